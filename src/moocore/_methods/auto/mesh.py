"""Which points of a front are neighbours, and where the front is known not to be."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.methods.auto.mesh import neighbours
from ..._kernels.pointsets.extents import ranges
from ..._kernels.pointsets.spacing import nearest
from ..._pointsets.unchecked import nondominated_mask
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
    a, b = neighbours(U, every, tuning.NEIGHBOURS_PER_OBJECTIVE * m)
    if count >= tuning.LEAST_CURVE and len(a) < tuning.CURVE_EDGES * count:
        for path in np.argsort(U, axis=0).T:
            place = np.argsort(path)
            if (np.abs(place[a] - place[b]) <= tuning.CURVE_SKIP).all():
                return _along(U, np.ascontiguousarray(path))
    if count >= tuning.LEAST_SMOOTH:
        for path in np.argsort(U, axis=0).T:
            if _is_smooth(U.take(path, 0)):
                return _along(U, np.ascontiguousarray(path))
    codes = [a * count + b]
    for rim in _rims(U):
        if 1 < len(rim) < count:
            a, b = neighbours(U, rim, tuning.NEIGHBOURS_PER_OBJECTIVE * m)
            codes.append(a * count + b)
    ordered = np.sort(np.concatenate(codes))
    a, b = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], count)
    return _between(U, a, b, None)


def _is_smooth(U: Floats) -> bool:
    """Whether these points, in order, never turn back. Across a surface they would zigzag."""
    steps = U[1:] - U[:-1]
    return bool(np.einsum("ij,ij->i", steps[1:], steps[:-1]).min() > -(tuning.ON_RIM**2))


def _rims(U: Floats) -> Iterator[Indices]:
    """Points on a rim are joined among themselves, or inner points would come between them.

    On a concave front an objective is at its least there, and on a convex one it does not matter.
    """
    at_least = (U - ranges(U)[0] < tuning.ON_RIM).T
    for i, others in enumerate(~np.eye(len(at_least), dtype=bool)):
        yield at_least[i].nonzero()[0]
        yield nondominated_mask(U.compress(others, axis=1)).nonzero()[0]


def _along(U: Floats, path: Indices) -> Mesh:
    return _between(U, path[:-1], path[1:], path)


def _between(U: Floats, a: Indices, b: Indices, path: Indices | None) -> Mesh:
    A, B = U.take(a, 0), U.take(b, 0)
    D = A - B
    return Mesh(a, b, np.sqrt(np.einsum("ij,ij->i", D, D)), (A + B) / 2, path)
