"""The Hessians of all the values at a point, in one batch and within the bounds."""

from functools import lru_cache

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..run import Run

_STEP = 4.0  # times the cube root of the noise, where rounding and the third derivative balance
_KINK = 0.1  # of a size: a slope that changes more within one step has a kink or a pole there


def hessian_cost(run: Run) -> int:
    """Evaluations of `fun` for one point."""
    n = run.evaluator.variables.n
    return n * (n + 3) // 2 if run.jacobian_cost else n


def hessians(run: Run, points: Points, J: Floats) -> Floats:
    """(points, values, n * n) second derivatives in z, given the first ones J. They are all NaN
    for a point near which the model fails or is not smooth."""
    evaluator, box = run.evaluator, run.evaluator.variables
    step = np.minimum(_STEP * evaluator.relative_noise ** (1 / 3), (box.upper - box.lower) / 5)
    steps = np.where(points.Z + 2 * step > box.upper, -step, step)
    H = _of_values(run, points, steps) if run.jacobian_cost else _of_slopes(run, points, J, steps)
    H = np.ascontiguousarray(H).reshape(*H.shape[:2], -1)
    H[~(np.abs(H).max(axis=2) * step.max() <= _KINK * evaluator.sizes).all(axis=1)] = np.nan
    return H


def _of_values(run: Run, points: Points, steps: Floats) -> Floats:
    """From a step in each variable, and in each pair."""
    (count, n), size = steps.shape, run.evaluator.layout.size
    i, j, moves = _pairs(n)
    V = run.evaluator.values((points.Z[:, None] + moves * steps[:, None]).reshape(-1, n))
    rises = (V.reshape(count, len(moves), -1) - points.V[:, None])[..., :size].transpose(0, 2, 1)
    second = rises[..., n:] - rises[..., i] - rises[..., j]
    H = np.empty((count, size, n, n))
    H[..., i, j] = H[..., j, i] = second / (steps[:, i] * steps[:, j])[:, None]
    return H


def _of_slopes(run: Run, points: Points, J: Floats, steps: Floats) -> Floats:
    """From a step in each variable. Values come first, since a user's `jac` may rely on that."""
    count, n = steps.shape
    moved = run.evaluator.points((points.Z[:, None] + np.eye(n) * steps[:, None]).reshape(-1, n))
    slopes, works = np.full((count * n, *J.shape[1:]), np.nan), moved.finite
    slopes[works] = run.jacobians(moved.Z[works], moved.V[works])
    H = (slopes.reshape(count, n, -1, n) - J[:, None]) / steps[..., None, None]
    return (H.transpose(0, 2, 1, 3) + H.transpose(0, 2, 3, 1)) / 2


@lru_cache(maxsize=1)
def _pairs(n: int) -> tuple[Indices, Indices, Floats]:
    """The pairs i <= j, and the steps that each move takes in each variable."""
    (i, j), singles = np.triu_indices(n), np.eye(n)
    return i, j, np.concatenate([singles, singles[i] + singles[j]])
