"""Point-set functions for the solvers: F is finite, C-contiguous float64, (N, m), minimised."""

import numpy as np

from .._kernels.sets import first


def nondominated_mask(F: np.ndarray) -> np.ndarray:
    """Mark the nondominated rows, and only the first copy of a duplicate."""
    order = np.lexsort(F.T[::-1])
    mask = np.empty(len(F), bool)
    mask[order] = first.sorted_mask(F[order])
    return mask


def ranks(F: np.ndarray) -> np.ndarray:
    """Pareto ranks from 0; duplicates share one."""
    order = np.lexsort(F.T[::-1])
    rank = np.empty(len(F), np.intp)
    rank[order] = first.sorted_ranks(F[order])
    return rank


def crowding(F: np.ndarray) -> np.ndarray:
    """Crowding distances, infinite at the ends of each objective that varies."""
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column, kind="stable")
        values = column[order]
        if len(F) and values[-1] > values[0]:
            distance[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
            distance[order[[0, -1]]] = np.inf
    return distance


def thin_by_crowding(F: np.ndarray, keep: int) -> np.ndarray:
    """Sorted indices of the `keep` rows left by dropping the most crowded one at a time."""
    return np.arange(len(F)) if keep >= len(F) else first.thin(F, max(keep, 0))
