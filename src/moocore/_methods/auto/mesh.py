"""Which points of a front are neighbours, and where the front is known not to be."""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.common.rows import join_rows
from ..._kernels.methods.auto.mesh import is_smooth, measure_edges, neighbours, rims
from ..._kernels.pointsets.spacing import nearest
from . import tuning


@dataclass(frozen=True, slots=True)
class Mesh:
    """Edges from rows a to rows b. On a curve, `path` is the order of the points along it and the
    edges follow it."""

    a: Indices
    b: Indices
    lengths: Floats
    middles: Floats
    path: Indices | None

    @property
    def typical_length(self) -> float:
        return float(np.sort(self.lengths)[len(self.lengths) // 2])

    def is_near(self, places: Floats, share: float) -> Mask:
        """The edges whose middle is within this share of their length from one of `places`."""
        if len(places) == 0:
            return np.zeros(len(self.a), bool)
        return nearest(self.middles, places)[1] <= share * self.lengths


def connect(U: Floats) -> Mesh:
    """U must be in order of its first column."""
    count, m = U.shape
    every = np.arange(count, dtype=np.intp)
    if m <= 2 or count == 1:
        return _along(U, every)
    most = tuning.NEIGHBOURS_PER_OBJECTIVE * m
    paths = np.ascontiguousarray(U.T.argsort(axis=1))
    a, b = neighbours(U, every, most)
    if count >= tuning.LEAST_CURVE and len(a) < tuning.CURVE_EDGES * count:
        for path in paths:
            place = path.argsort()
            if np.abs(place[a] - place[b]).max(initial=0) <= tuning.CURVE_SKIP:
                return _along(U, path)
    if count >= tuning.LEAST_SMOOTH:
        for path in paths:
            if is_smooth(U, path, tuning.ON_RIM**2):
                return _along(U, path)
    edges = [(a, b), *(neighbours(U, rim, most) for rim in rims(U, tuning.ON_RIM))]
    a, b = join_rows(edges)
    codes = a * count + b
    codes.sort()
    a, b = np.divmod(codes[np.append(True, codes[1:] > codes[:-1])[: len(codes)]], count)
    return between(U, a, b)


def _along(U: Floats, path: Indices) -> Mesh:
    return between(U, path[:-1], path[1:], path)


def between(U: Floats, a: Indices, b: Indices, path: Indices | None = None) -> Mesh:
    return Mesh(a, b, *measure_edges(U, a, b), path)
