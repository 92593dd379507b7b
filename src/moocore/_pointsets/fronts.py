"""Choosing among points by their objectives."""

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.pointsets.spacing import farthest_first
from .unchecked import thin_by_crowding


def normalised(F: Floats, by: Floats | None = None) -> Floats:
    """F in units that put the rows of `by`, or its own, between 0 and 1."""
    by = F if by is None else by
    low = by.min(axis=0)
    width = by.max(axis=0) - low
    return (F - low) / np.where(width > 0, width, 1.0)


def thin(F: Floats, keep: int) -> Indices:
    """The rows of at most `keep` well-spread points, among them each objective's best.

    Crowding distance measures spacing only along a curve, so surfaces are thinned by distance.
    """
    if len(F) <= keep:
        return np.arange(len(F))
    if F.shape[1] <= 2:
        return thin_by_crowding(F, keep)
    U = normalised(F)
    ends = np.unique(np.argmin(U + 1e-3 * U.sum(axis=1, keepdims=True), axis=0))[:keep]
    return np.sort(np.concatenate([ends, farthest_first(U, U[ends], keep - len(ends), 0.0)[0]]))
