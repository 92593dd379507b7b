"""How far a set falls short of a reference front. Smaller is better; an empty set scores inf."""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.sets.nearest import least_costs
from .._threads import thread_count
from .inputs import Senses, reject_infinity, signs_of, with_reference_set


def igd(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The mean, over the rows of `ref`, of the Euclidean distance to the nearest point."""
    squares = _least_costs(points, ref, "squared distance", maximize, maximise)
    return float(np.sqrt(squares).sum()) / len(squares)


def igd_plus(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """As `igd`, but a distance counts only the objectives in which the point is the worse."""
    squares = _least_costs(points, ref, "squared excess", maximize, maximise)
    return float(np.sqrt(squares).sum()) / len(squares)


def epsilon_additive(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least amount by which the points must all improve to match every row of `ref`."""
    return float(_least_costs(points, ref, "difference", maximize, maximise).max())


def epsilon_mult(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The least factor by which the points must all improve to match every row of `ref`.

    All values must be positive.
    """
    return float(_least_costs(points, ref, "ratio", maximize, maximise).max())


def _least_costs(
    points: ArrayLike, ref: ArrayLike, cost: str, maximize: Senses, maximise: Senses | None
) -> np.ndarray:
    F, R = with_reference_set(points, ref)
    reject_infinity(R, "ref")
    if cost == "ratio":
        _require_positive(F, "points")
        _require_positive(R, "ref")
    signs = signs_of(maximize, maximise, F.shape[1])
    if signs is not None:
        F, R = F * signs, R * signs
    return least_costs(F, R, cost, thread_count())


def _require_positive(F: np.ndarray, name: str) -> None:
    if F.min(initial=1.0) <= 0:
        raise ValueError(
            f"{name} is not positive in row {(F <= 0).any(axis=1).argmax()}; "
            "shift the objectives, or use epsilon_additive"
        )
