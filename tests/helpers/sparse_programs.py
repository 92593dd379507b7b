"""Seeded quadratic programs for the sparse solver, and their answers by other means."""

from dataclasses import dataclass, replace

import daqp
import numpy as np
from scipy.optimize import linprog

from moocore._search.local.sparse.qp import SparseQP

CAP = 1e4


@dataclass(frozen=True)
class Quadratic:
    """Minimise g.x + x.H x / 2 with A x <= b, or = b in the rows `equal`, within the bounds."""

    H: np.ndarray
    g: np.ndarray
    A: np.ndarray
    b: np.ndarray
    equal: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def value(self, x):
        return self.g @ x + x @ self.H @ x / 2

    def violations(self, x):
        excess = self.A @ x - self.b
        return np.where(self.equal, abs(excess), np.maximum(excess, 0))

    def nearby(self, rng):
        """The same feasible set, with another objective."""
        return replace(self, g=self.g + 0.3 * rng.normal(size=len(self.g)) / len(self.g))

    def least(self):
        """By HiGHS for a linear program, and by DAQP otherwise."""
        if not self.H.any():
            return self._by_highs(self.g, self.A, np.c_[self.lower, self.upper]).fun
        limits = np.r_[self.upper, self.b], np.r_[self.lower, np.where(self.equal, self.b, -1e30)]
        kinds = np.zeros(len(limits[0]), np.intc)
        x, _, flag, _ = daqp.solve(self.H, self.g, self.A, *limits, kinds, primal_tol=1e-10)
        assert flag == 1
        return self.value(x)

    def least_violation(self):
        """Of the sum over the rows, by HiGHS."""
        rows, n = self.A.shape
        elastic = np.hstack([self.A, -np.eye(rows), np.eye(rows)])
        bounds = np.r_[np.c_[self.lower, self.upper], [[0, np.inf]] * (2 * rows)]
        return self._by_highs(np.r_[np.zeros(n), np.ones(2 * rows)], elastic, bounds).fun

    def _by_highs(self, costs, A, bounds):
        parts = A[~self.equal], self.b[~self.equal], A[self.equal], self.b[self.equal]
        found = linprog(costs, *parts, bounds)
        assert found.success
        return found


def quadratic(seed, curvature="convex", shape="generic"):
    """Rows have a largest entry of 1. `curvature` is convex, none or mixed; `shape` is generic,
    degenerate or infeasible."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(2, 40))
    rows = int(rng.integers(1, 2 * n))
    A = rng.normal(size=(rows, n)) * (rng.random((rows, n)) < 3 / n)
    A[np.arange(rows), rng.integers(n, size=rows)] = 1
    inside, slack = rng.normal(size=n) / 3, rng.exponential(0.3, rows)
    below, above = rng.uniform(0.1, 1, (2, n))
    equal = rng.random(rows) < 0.3 * min(n / rows, 1)
    if shape == "degenerate":
        A = np.sign(A)
        for row in np.flatnonzero(rng.random(rows) < 0.3)[1:]:
            A[row] = rng.choice([-1, 1]) * A[rng.integers(row)]
        slack, below = slack * (rng.random(rows) < 0.4), below * (rng.random(n) < 0.6)
    A /= abs(A).max(axis=1, keepdims=True)
    b = A @ inside + slack * ~equal
    if shape == "infeasible":
        A, b, equal = np.r_[A, -A[:1]], np.r_[b, -b[0] - rng.uniform(0.1, 1)], np.r_[equal, False]
    root = rng.normal(size=(n, n)) * (rng.random((n, n)) < 2 / n)
    mixed = np.clip(root + root.T, -1, 1)  # so that the damping is in the same units
    H = {"convex": root @ root.T + np.eye(n) / 5, "none": 0 * root, "mixed": mixed}
    g = rng.normal(size=n)
    return Quadratic(H[curvature] / n, g / n, A, b, equal, inside - below, inside + above)


def loaded(problem, qp=None, poll=lambda: None):
    """A solver with the problem loaded. A given `qp` must have had the same pattern."""
    (rows, n), H, A = problem.A.shape, np.triu(problem.H), problem.A
    places = (
        np.r_[np.nonzero(H)[0], n + np.nonzero(A)[0]],
        np.r_[np.nonzero(H)[1], np.nonzero(A)[1]],
    )
    qp = qp or SparseQP(places, (n, n, n + rows), poll, lambda entries: None)
    lower = np.r_[problem.lower, np.where(problem.equal, -np.inf, 0)]
    upper = np.r_[problem.upper, np.full(rows, np.inf)]
    terms, constants = np.r_[H[H != 0], A[A != 0]], np.r_[problem.g, -problem.b]
    qp.program.load(terms, constants, lower, upper, np.ones(n), 1.0, CAP)
    return qp
