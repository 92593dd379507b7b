"""Convex quadratic problems, and a solver for many of their scalarisations at once.

The solver shares nothing with the package. It is a primal-dual interior-point method for

    minimise t  subject to  mix @ objectives(u) <= levels + t * direction  and the constraints,

which covers weighted sums (one row in `mix`) and goals (the identity). A front takes hundreds of
these, and solving them side by side is what keeps judging cheaper than the run that is judged.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, null_space

_ACCURACY = 1e-9  # of the duality gap and of the constraints
_DUAL_ACCURACY = 1e-6  # enters the optimal value squared
_MOST_ITERATIONS = 200
_EASED = 100  # both accuracies, late on: rounding keeps a degenerate problem from reaching them
_TO_BOUNDARY = 0.99
_LEAST_CENTRING = 0.1
_LEAST_GAP = _ACCURACY / 100  # any lower, and a slack may vanish before the other errors do
_RIDGE = 1e-14  # of the diagonal: a linear problem's Newton matrix tends to a singular one


@dataclass(frozen=True)
class Quadratics:
    """Function k is d @ curvatures[k] @ d + slopes[k] @ d + levels[k], with d = u - centres[k]."""

    centres: np.ndarray
    curvatures: np.ndarray
    slopes: np.ndarray
    levels: np.ndarray

    @classmethod
    def bowls(cls, centres, curvatures, level=0.0):
        return cls(centres, curvatures, np.zeros_like(centres), np.full(len(centres), level))

    @classmethod
    def planes(cls, slopes, limits):
        k, n = slopes.shape
        return cls(np.zeros((k, n)), np.zeros((k, n, n)), slopes, np.zeros(k) - limits)

    @classmethod
    def stacked(cls, parts):
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def values(self, U):
        D = U - self.centres[:, None]
        return ((D @ self.curvatures + self.slopes[:, None]) * D).sum(axis=2).T + self.levels

    def gradients(self, U):
        D = U - self.centres[:, None]
        return (2 * D @ self.curvatures + self.slopes[:, None]).swapaxes(0, 1)


@dataclass(frozen=True)
class Convex:
    """Each inequality is <= 0, and `equalities @ u` is as at `inside`, a strictly feasible point.

    `lower` and `upper` are the bounds that belong to the problem; the others are infinite.
    """

    objectives: Quadratics
    inequalities: tuple[Quadratics, ...]
    equalities: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    inside: np.ndarray

    @property
    def is_linear(self):
        return not self.objectives.curvatures.any()

    def limits(self):
        """The inequalities and the finite bounds together."""
        axes, ends = np.eye(len(self.inside)), np.r_[-self.lower, self.upper]
        bounds = Quadratics.planes(np.r_[-axes, axes][ends < np.inf], ends[ends < np.inf])
        return Quadratics.stacked([*self.inequalities, bounds])

    def violation(self, U):
        off_plane = abs((U - self.inside) @ self.equalities.T)
        return np.c_[self.limits().values(U), off_plane].max(axis=1, initial=0)

    def weighted_optima(self, weights):
        ones = np.ones((len(weights), 1))
        weights = weights / weights.sum(axis=1, keepdims=True)
        return _Scalarised(self, weights[:, None], 0 * ones, ones).solve()

    def goal_optima(self, levels, direction):
        """For each row, the point that gets furthest below `levels`, against `direction`."""
        count, m = levels.shape
        direction = np.broadcast_to(direction, levels.shape)
        direction = direction / direction.max(axis=1, keepdims=True)
        return _Scalarised(self, np.tile(np.eye(m), (count, 1, 1)), levels, direction).solve()


class _Scalarised:
    """Constraint values are `mix @ functions(u) - levels - t * direction`, and z is (u, t)."""

    def __init__(self, problem, mix, levels, direction):
        limits = problem.limits()
        (count, goals, m), k = mix.shape, len(limits.levels)
        self.functions = Quadratics.stacked([problem.objectives, limits])
        self.mix = np.zeros((count, goals + k, m + k))
        self.mix[:, :goals, :m], self.mix[:, goals:, m:] = mix, np.eye(k)
        self.levels, self.direction = (np.pad(a, [(0, 0), (0, k)]) for a in (levels, direction))
        self.start = np.append(problem.inside, 0.0)
        # Steps stay in the equalities' plane; the row of zeros is for problems with none.
        self.basis = block_diag(null_space(np.r_[problem.equalities, [0 * problem.inside]]), 1.0)

    def solve(self):
        rows = np.arange(len(self.mix))
        Z = np.tile(self.start, (len(rows), 1))
        slack, dual = np.ones((2, *self.levels.shape))
        length = np.ones((len(rows), 1))
        for iteration in range(_MOST_ITERATIONS):
            eased = 1 if 2 * iteration < _MOST_ITERATIONS else _EASED
            values, A = self._linearised(rows, Z[rows])
            done = (
                ((slack * dual).sum(axis=1) < eased * _ACCURACY)
                & (abs(values + slack).max(axis=1) < eased * _ACCURACY)
                & (abs(self._lagrangian_slope(A, dual)).max(axis=1) < eased * _DUAL_ACCURACY)
            )
            if done.all():
                return Z[:, :-1]
            state = rows, values, A, slack, dual, length
            rows, values, A, slack, dual, length = (array[~done] for array in state)
            # A short step means that the last one strayed from the central path.
            centring = np.maximum(_LEAST_CENTRING, (1 - length) ** 2)
            target = centring * (slack * dual).mean(axis=1, keepdims=True)
            target = np.maximum(target, _LEAST_GAP / slack.shape[1])
            step, d_slack, d_dual = self._newton(rows, values, A, slack, dual, target)
            fall = np.c_[-d_slack / slack, -d_dual / dual].max(axis=1, keepdims=True)
            length = _TO_BOUNDARY / np.maximum(fall, _TO_BOUNDARY)
            Z[rows] += length * step
            slack, dual = slack + length * d_slack, dual + length * d_dual
        raise ArithmeticError("the reference solver did not converge")

    def _linearised(self, rows, Z):
        U, mix, direction = Z[:, :-1], self.mix[rows], self.direction[rows]
        values = (mix @ self.functions.values(U)[..., None])[..., 0]
        A = np.dstack([mix @ self.functions.gradients(U), -direction])
        return values - self.levels[rows] - Z[:, -1:] * direction, A @ self.basis

    def _lagrangian_slope(self, A, dual):
        return self.basis[-1] + (dual[:, None] @ A)[:, 0]

    def _newton(self, rows, values, A, slack, dual, target):
        curvatures = 2 * self.basis[:-1].T @ self.functions.curvatures @ self.basis[:-1]
        H = np.tensordot((dual[:, None] @ self.mix[rows])[:, 0], curvatures, 1)
        H += A.swapaxes(1, 2) @ (A * (dual / slack)[..., None])
        H *= 1 + _RIDGE * np.eye(H.shape[1])
        slope = self._lagrangian_slope(A, (target + dual * (values + slack)) / slack)
        step = -np.linalg.solve(H, slope[..., None])
        d_slack = -values - slack - (A @ step)[..., 0]
        return step[..., 0] @ self.basis.T, d_slack, (target - dual * d_slack) / slack - dual
