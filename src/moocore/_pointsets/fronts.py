"""Choosing among points by their objectives."""

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.pointsets.extents import in_units, ranges
from .._kernels.pointsets.spacing import farthest_first
from .unchecked import thin_by_crowding


def normalised(F: Floats, by: Floats | None = None) -> Floats:
    """F in units that put the rows of `by`, or its own, between 0 and 1."""
    F = np.ascontiguousarray(F, np.float64)
    low, high = ranges(F if by is None else np.ascontiguousarray(by, np.float64))
    width = high - low
    width[width == 0] = 1.0
    return in_units(F, low, width)


def thin(F: Floats, keep: int) -> Indices:
    """The rows of at most `keep` well-spread points, among them each objective's best.

    Crowding distance measures spacing only along a curve, so surfaces are thinned by distance.
    """
    if len(F) <= keep:
        return np.arange(len(F))
    if F.shape[1] <= 2:
        return thin_by_crowding(F, keep)
    U = normalised(F)
    best = (U + 1e-3 * U.sum(axis=1, keepdims=True)).argmin(axis=0)
    ends = np.array(sorted({*best.tolist()})[:keep], np.intp)
    rows = np.concatenate([ends, farthest_first(U, U.take(ends, 0), keep - len(ends), 0.0)[0]])
    rows.sort()
    return rows
