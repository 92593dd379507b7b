"""Clarabel, which keeps its symbolic factorisation between weights. It has no warm start."""

import clarabel
import numpy as np
from scipy import sparse

from ._sweeps import Solution


class Clarabel:
    """It multiplies the objective by `gain`. Further `options` are Clarabel's own settings."""

    name = "Clarabel"

    def __init__(self, program, gain=1.0, **options):
        self._program, self._gain = program, gain
        settings = clarabel.DefaultSettings()
        # Presolve would forbid updates.
        for name, value in ({"verbose": False, "presolve_enable": False} | options).items():
            setattr(settings, name, value)
        n, weights = len(program.bounds), np.ones(2)
        P = sparse.csc_matrix(program.hessian(np.zeros(n), weights))
        self._solver = clarabel.DefaultSolver(
            P, weights @ program.slopes, *_conic_form(program), settings
        )

    def minimum(self, weights, start):
        program = self._program
        if start is not None:
            weights = self._gain * weights
        self._solver.update(P=2 * weights @ program.squares, q=weights @ program.slopes)
        answer = self._solver.solve()
        x, solved = np.array(answer.x), answer.status == clarabel.SolverStatus.Solved
        return Solution(program.values(x), x, solved, answer.iterations)


def _conic_form(program):
    """A, b and the cones that hold b - A x: the equalities, then every finite limit and bound."""
    rows = sparse.vstack([program.rows, sparse.eye(len(program.bounds))], format="csr")
    lower, upper = np.vstack([program.limits, program.bounds]).T
    equal = lower == upper
    below, above = np.isfinite(upper) & ~equal, np.isfinite(lower) & ~equal
    A = sparse.csc_matrix(sparse.vstack([rows[equal], rows[below], -rows[above]]))
    b = np.r_[upper[equal], upper[below], -lower[above]]
    return A, b, [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(len(b) - equal.sum())]
