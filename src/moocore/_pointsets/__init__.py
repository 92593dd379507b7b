"""Functions on sets of objective vectors, one point a row."""

import numpy as np
from numpy.typing import ArrayLike

from . import unchecked


def _points(points: ArrayLike) -> np.ndarray:
    F = np.ascontiguousarray(points, dtype=float)
    if F.ndim != 2 or not F.shape[1] or np.isnan(F).any():
        raise ValueError("points must have shape (points, objectives) and hold no NaN")
    return F


def pareto_rank(points: ArrayLike) -> np.ndarray:
    """The front of each point, from 0."""
    return unchecked.ranks(_points(points))


def is_nondominated(points: ArrayLike, *, keep_weakly: bool = False) -> np.ndarray:
    """Mark the points that no other dominates."""
    F = _points(points)
    return unchecked.ranks(F) == 0 if keep_weakly else unchecked.nondominated_mask(F)


def crowding_distance(points: ArrayLike) -> np.ndarray:
    """The sum over objectives of (next - previous) / range."""
    return unchecked.crowding(_points(points))


def _volume(F: np.ndarray) -> float:
    """The volume dominated by F below the origin."""
    if F.shape[1] == 1:
        return -F.min(initial=0.0)
    F = F[np.argsort(F[:, -1])]
    heights = np.diff(F[:, -1], append=0.0)
    if F.shape[1] == 2:
        return float(-np.minimum.accumulate(F[:, 0]) @ heights)
    return float(sum(_volume(F[: i + 1, :-1]) * height for i, height in enumerate(heights)))


def hypervolume(points: ArrayLike, ref: ArrayLike) -> float:
    """The volume that the points dominate below `ref`."""
    F = _points(points) - np.asarray(ref, dtype=float)
    F = F[(F < 0).all(axis=1)]
    return float(_volume(F[unchecked.nondominated_mask(F)]))


def hv_contributions(
    points: ArrayLike, ref: ArrayLike, *, ignore_dominated: bool = True
) -> np.ndarray:
    """The hypervolume lost by removing each point alone."""
    F = _points(points)
    front = unchecked.ranks(F) == 0
    counted = front if ignore_dominated else np.ones(len(F), bool)
    total, lost = hypervolume(F, ref), np.zeros(len(F))
    for i in np.flatnonzero(front):
        lost[i] = total - hypervolume(F[counted & (np.arange(len(F)) != i)], ref)
    return lost
