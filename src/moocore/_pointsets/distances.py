"""How far a set falls short of a reference front. Smaller is better; an empty set scores inf."""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets.nearest import epsilon, least_costs
from .._kernels.pointsets.points import all_finite
from .inputs import Senses, require_finite, signs_of, with_reference_set


def igd(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The mean, over the rows of `ref`, of the Euclidean distance to the nearest point."""
    return _mean_distance(*_minimised(points, ref, maximize, maximise), "squared distance")


def igd_plus(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """As `igd`, but a distance counts only the objectives in which the point is the worse."""
    return _mean_distance(*_minimised(points, ref, maximize, maximise), "squared excess")


def epsilon_additive(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least amount by which the points must all improve to match every row of `ref`."""
    return epsilon(*_minimised(points, ref, maximize, maximise), False)


def epsilon_mult(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least factor by which the points must all improve to match every row of `ref`.

    All values must be positive.
    """
    return epsilon(*_minimised(points, ref, maximize, maximise, positive=True), True)


def _mean_distance(F: np.ndarray, R: np.ndarray, cost: str) -> float:
    return float(np.sqrt(least_costs(F, R, cost, thread_count())).sum()) / len(R)


def _minimised(
    points: ArrayLike,
    ref: ArrayLike,
    maximize: Senses,
    maximise: Senses | None,
    *,
    positive: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    F, R = with_reference_set(points, ref)
    require_finite(R, "ref")
    if positive:
        _require_positive(F, "points")
        _require_positive(R, "ref")
    signs = signs_of(maximize, maximise, F.shape[1])
    return (F, R) if signs is None else (F * signs, R * signs)


def _require_positive(F: np.ndarray, name: str) -> None:
    if not all_finite(F, positive=True) and (F <= 0).any():
        raise ValueError(
            f"{name} is not positive in row {(F <= 0).any(axis=1).argmax()}; "
            "shift the objectives, or use epsilon_additive"
        )
