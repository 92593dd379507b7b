"""Ranking, filtering and crowding."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import crowding, dominance
from .inputs import Senses, as_matrix, minimised


def pareto_rank(
    points: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> np.ndarray:
    """The front of each point: 0 if nondominated, 1 if only rank 0 dominates it, and so on.

    `points` has one row for each point. Duplicates share a rank. `maximize`, also spelt
    `maximise`, is one bool or one for each objective.
    """
    return dominance.ranks(minimised(points, maximize, maximise), thread_count())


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
    return dominance.nondominated(F, keep_weakly, thread_count())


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
    return crowding.distances(as_matrix(points), thread_count())
