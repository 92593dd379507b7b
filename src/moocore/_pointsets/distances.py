"""How far a set falls short of a reference front. Smaller is better; an empty set scores inf."""

import math
import sys
from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets.nearest import epsilon, least_costs
from .._kernels.pointsets.points import NaNRow, all_finite, all_positive
from .inputs import Senses, signs_of, with_reference_set
from .missing import known_rows


def igd(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The mean, over the rows of `ref`, of the Euclidean distance to the nearest point."""
    return _unless_nan(
        _mean_distance, *_minimised(points, ref, maximize, maximise), "squared distance"
    )


def igd_plus(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """As `igd`, but a distance counts only the objectives in which the point is the worse."""
    return _unless_nan(
        _mean_distance, *_minimised(points, ref, maximize, maximise), "squared excess"
    )


def avg_hausdorff_dist(
    points: ArrayLike,
    ref: ArrayLike,
    *,
    p: float = 1,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """The larger of two `p`-th power means: of the distances from `ref` to the points, and back."""
    if not (isinstance(p, Real) and float(p) > 0):
        raise ValueError(f"p must be a positive number, not {p!r}")
    return _unless_nan(_hausdorff, *_minimised(points, ref, maximize, maximise), float(p))


def epsilon_additive(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least amount by which the points must all improve to match every row of `ref`."""
    return _unless_nan(epsilon, *_minimised(points, ref, maximize, maximise), False)


def epsilon_mult(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least factor by which the points must all improve to match every row of `ref`.

    All values must be positive.
    """
    return _unless_nan(epsilon, *_minimised(points, ref, maximize, maximise, positive=True), True)


def _unless_nan(measure: Callable[..., float], F: np.ndarray, R: np.ndarray, how: object) -> float:
    try:
        return measure(F, R, how)
    except NaNRow:
        known_rows(F, "the distance is NaN")
        known_rows(R, "the distance is NaN", "ref")
        return math.nan


def _distances(F: np.ndarray, R: np.ndarray, cost: str) -> np.ndarray:
    if not all_finite(R):  # so that equal infinities differ by 0; other differences overflow
        F, R = (values.clip(-sys.float_info.max, sys.float_info.max) for values in (F, R))
    return np.sqrt(least_costs(F, R, cost, thread_count()))


def _mean_distance(F: np.ndarray, R: np.ndarray, cost: str) -> float:
    return _power_mean(_distances(F, R, cost), 1)


def _hausdorff(F: np.ndarray, R: np.ndarray, p: float) -> float:
    there = _power_mean(_distances(F, R, "squared distance"), p)
    return max(there, _power_mean(_distances(R, F, "squared distance"), p)) if len(F) else there


def _power_mean(distances: np.ndarray, p: float) -> float:
    if p == 1:
        return float(distances.sum()) / len(distances)
    largest = float(distances.max())  # the unit, which keeps a high power in range
    if not 0 < largest < math.inf:
        return largest
    return largest * (float(((distances / largest) ** p).sum()) / len(distances)) ** (1 / p)


def _minimised(
    points: ArrayLike,
    ref: ArrayLike,
    maximize: Senses,
    maximise: Senses | None,
    *,
    positive: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    F, R = with_reference_set(points, ref)
    if positive:
        _require_positive(F, "points")
        _require_positive(R, "ref")
    signs = signs_of(maximize, maximise, F.shape[1])
    return (F, R) if signs is None else (F * signs, R * signs)


def _require_positive(F: np.ndarray, name: str) -> None:
    if not all_positive(F) and (F <= 0).any():
        raise ValueError(
            f"{name} is not positive in row {(F <= 0).any(axis=1).argmax()}; "
            "shift the objectives, or use epsilon_additive"
        )
