"""A problem as a careful user would hand it to a peer: in the unit box, with values near one."""

import numpy as np

from ..problems._library import sampling

N_POINTS = 100
BUDGET = 25_000
FEASIBLE = 1e-8
HUGE = 1e12


class ScaledProblem:
    """Counts evaluations. The first batch, which must be a random sample, sets the scales."""

    def __init__(self, problem, per_point=False):
        self.problem, self.per_point = problem, per_point
        self.n_var, self.n_obj = problem.n_var, problem.n_obj
        self.n_constraints = problem.n_constraints
        self.lower, self.upper = problem.bounds.T
        self.width = self.upper - self.lower
        self.objective_scale = self.constraint_scale = None
        self.nfev = self.njev = 0

    @property
    def box(self):
        """The bounds that the peer sees."""
        return np.zeros(self.n_var), np.ones(self.n_var)

    def points(self, U):
        return np.clip(self.lower + U * self.width, self.lower, self.upper)

    def values(self, U):
        """Objectives, and constraints that are feasible when not negative."""
        self.nfev += len(U)
        return self._values(U)

    def jacobians(self, u):
        """Both Jacobians at one point, with infinite slopes cut to steep ones."""
        self.njev += 1
        x = self.points(u)
        J = self.problem.jac(x) * self.width / self.objective_scale[:, None]
        A = np.empty((0, self.n_var))
        if self.n_constraints:
            A = self.problem.constraints[0]["jac"](x) * self.width / self.constraint_scale[:, None]
        return tuple(np.where(np.isinf(M), np.copysign(1e8, M), M) for M in (J, A))

    def front(self, U):
        """The feasible, nondominated points among U, in the problem's own variables."""
        F, C = self._values(U)
        usable = (C >= -FEASIBLE).all(axis=1) & (F < HUGE).all(axis=1)
        return self.points(U[usable][sampling.nondominated(F[usable])])

    def _call(self, function, X):
        return np.array([function(x) for x in X]) if self.per_point else function(X)

    def observe(self, X):
        """Objectives and constraints in the problem's own units."""
        F = self._call(self.problem.fun, X)
        C = self._call(self.problem.constraints[0]["fun"], X) if self.n_constraints else F[:, :0]
        return F, C

    def _values(self, U):
        F, C = self.observe(self.points(U))
        if self.objective_scale is None:
            self.objective_scale = _typical_size(F - np.median(F, axis=0))
            self.constraint_scale = _typical_size(C)
        return np.minimum(F / self.objective_scale, HUGE), np.clip(
            C / self.constraint_scale, -HUGE, HUGE
        )


class PlainProblem(ScaledProblem):
    """The problem in its own box and units. Scaling would add a tenth to MODE's time."""

    @property
    def box(self):
        return self.lower.copy(), self.upper.copy()

    def points(self, U):
        return U

    def _values(self, U):
        return self.observe(U)


def _typical_size(values):
    # Where most values are nearly equal, as in DTLZ4, the median says nothing about the range.
    sizes = np.abs(values)
    return np.maximum(np.median(sizes, axis=0), 0.01 * np.quantile(sizes, 0.99, axis=0)) + 1e-300
