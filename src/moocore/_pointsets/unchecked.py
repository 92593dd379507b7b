"""Point-set functions for the solvers: F is finite, C-contiguous float64, (N, m), minimised."""

import numpy as np

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import crowding as crowding_kernels
from .._kernels.pointsets import dominance


def nondominated_mask(F: np.ndarray) -> np.ndarray:
    """Mark the nondominated rows, and only the first copy of a duplicate."""
    return dominance.nondominated(F, False, thread_count())


def ranks(F: np.ndarray) -> np.ndarray:
    """Pareto ranks from 0; duplicates share one."""
    return dominance.ranks(F, thread_count())


def crowding(F: np.ndarray) -> np.ndarray:
    """Crowding distances, infinite at the ends of each objective that varies."""
    return crowding_kernels.distances(F, thread_count())


def thin_by_crowding(F: np.ndarray, keep: int) -> np.ndarray:
    """Sorted indices of the `keep` rows left by dropping the most crowded one at a time.

    The ends go last, and each objective's best point after its worst. Of equals, the later goes.
    """
    return crowding_kernels.thin(F, keep, thread_count())
