"""The simplex method of HiGHS, which keeps its basis from one solve to the next."""

import highspy
import numpy as np

from ._sweeps import Solution


class Highs:
    """It multiplies the objective by `gain`. Further `options` are those of HiGHS."""

    name = "HiGHS"

    def __init__(self, program, gain=1.0, **options):
        self._program, self._gain, rows = program, gain, program.rows
        self._columns = np.arange(len(program.bounds), dtype=np.int32)
        self._highs = highs = highspy.Highs()
        for name, value in ({"output_flag": False, "threads": 1} | options).items():
            highs.setOptionValue(name, value)
        highs.addVars(len(self._columns), *program.bounds.T.copy())
        lower, upper = program.limits.T.copy()
        highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def minimum(self, weights, start):
        self._set_costs(weights if start is None else self._gain * weights)
        return self._solution()

    def crossing(self, weights, level, start):
        weights, level = self._gain * weights, self._gain * level
        if start is None:
            self._set_costs(weights)
            row = (weights * [1, -1]) @ self._program.slopes
            self._highs.addRow(level, level, len(row), self._columns, row)
        self._highs.changeRowBounds(len(self._program.limits), level, level)
        return self._solution()

    def _set_costs(self, weights):
        costs = weights @ self._program.slopes
        self._highs.changeColsCost(len(costs), self._columns, costs)

    def _solution(self):
        highs = self._highs
        highs.run()
        x = np.array(highs.getSolution().col_value)
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return Solution(self._program.values(x), x, solved, highs.getInfo().simplex_iteration_count)
