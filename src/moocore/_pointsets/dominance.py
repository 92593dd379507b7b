"""Ranking, filtering and crowding."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import crowding, dominance
from .._kernels.pointsets.points import NaNRow, has_nan
from .inputs import Senses, as_matrix, minimised
from .missing import known_rows, on_known_rows

NEVER_MARKED = "such rows count as dominated"
_FIRST_LOOK = 16  # rows
_GROWTH = 8


def pareto_rank(
    points: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> np.ndarray:
    """The front of each point: 0 if nondominated, 1 if only rank 0 dominates it, and so on.

    `points` has one row for each point. Duplicates share a rank; rows with NaN come last.
    `maximize`, also spelt `maximise`, is one bool or one for each objective.
    """
    F = minimised(points, maximize, maximise)
    try:
        return dominance.ranks(F, thread_count())
    except NaNRow:
        known = known_rows(F, "such rows rank last")
    ranks = dominance.ranks(F[known], thread_count())
    result = np.full(len(F), ranks.max(initial=-1) + 1)
    result[known] = ranks
    return result


def is_nondominated(
    points: ArrayLike,
    *,
    keep_weakly: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """A mask of the points that no other dominates.

    Of equal points only the first is marked, or all of them with `keep_weakly`.
    """
    F = minimised(points, maximize, maximise)
    try:
        return dominance.nondominated(F, keep_weakly, thread_count())
    except NaNRow:
        return on_known_rows(partial(is_nondominated, keep_weakly=keep_weakly), F, NEVER_MARKED)


def any_dominated(
    points: ArrayLike,
    *,
    keep_weakly: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> bool:
    """Whether `is_nondominated` would leave some point unmarked."""
    F = minimised(points, maximize, maximise)
    rows = _FIRST_LOOK + 2 * math.isqrt(len(F))  # if many are dominated, the first few show it
    if dominance.has_dominated_pair(F, rows, keep_weakly):
        return True
    if rows >= len(F) and not has_nan(F):
        return False
    while (rows := _GROWTH * rows) <= len(F) // 4:
        if not is_nondominated(F[:rows], keep_weakly=keep_weakly).all():
            return True
    return bool(np.count_nonzero(is_nondominated(F, keep_weakly=keep_weakly)) < len(F))


def filter_dominated(
    points: Any,
    *,
    keep_weakly: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> Any:
    """The rows that `is_nondominated` marks, in their order.

    An array keeps its dtype and a pandas data frame its labels; anything else becomes an array.
    """
    mask = is_nondominated(points, keep_weakly=keep_weakly, maximize=maximize, maximise=maximise)
    return points.loc[mask] if hasattr(points, "loc") else np.asarray(points)[mask]


def crowding_distance(points: ArrayLike) -> np.ndarray:
    """For each point of one front, the sum over objectives of (next - previous) / range.

    It is infinite at the ends of each objective, and a constant objective adds nothing. Equal
    values are taken in the order of their rows. The range is that of the finite values.
    """
    F = as_matrix(points)
    try:
        return crowding.distances(F, thread_count())
    except NaNRow:
        return on_known_rows(crowding_distance, F, "such rows get a distance of 0")
