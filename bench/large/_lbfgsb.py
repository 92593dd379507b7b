"""SciPy's L-BFGS-B on a loss with a ridge."""

import numpy as np
from scipy.optimize import minimize

from ._sweeps import Solution


class Lbfgsb:
    """`options` are SciPy's."""

    name = "L-BFGS-B"

    def __init__(self, program, **options):
        self._program, self._options = program, {"gtol": 1e-6, "ftol": 0} | options

    def minimum(self, weights, start):
        program, (on_loss, on_length) = self._program, weights / weights.sum()

        def weighted(x):
            value = on_loss * program.loss(x) + on_length * (x @ x)
            return value, on_loss * program.gradient(x) + 2 * on_length * x

        x0 = program.guess if start is None else start
        answer = minimize(weighted, x0, jac=True, method="L-BFGS-B", options=self._options)
        x = answer.x
        return Solution(np.array([program.loss(x), x @ x]), x, answer.success, answer.nit)
