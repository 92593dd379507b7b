"""Which points of a front are neighbours, and where the front is known not to be."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.spacing import nearest, neighbours
from ..._pointsets.unchecked import nondominated_mask

ON_FACE = 3e-3
_LEAST_CURVE = 7  # fewer points than this line up by chance


@dataclass(frozen=True, slots=True)
class Mesh:
    """Edges from rows a to rows b. On a curve, `path` is the order of the points along it and the
    edges follow it."""

    a: Indices
    b: Indices
    lengths: Floats
    middles: Floats
    path: Indices | None

    def is_near(self, places: Floats, share: float) -> Mask:
        """The edges whose middle is within this share of their length from one of `places`."""
        if len(places) == 0:
            return np.zeros(len(self.a), bool)
        return nearest(self.middles, places)[1] <= share * self.lengths


def connect(U: Floats) -> Mesh:
    """U must be in order of its first column."""
    count, m = U.shape
    if m <= 2 or count == 1:
        return _along(U, np.arange(count))
    a, b = _edges(U)
    if count >= _LEAST_CURVE and len(a) < 1.2 * count:
        for path in np.argsort(U, axis=0).T:
            place = np.argsort(path)
            if (np.abs(place[a] - place[b]) <= 2).all():
                return _along(U, np.ascontiguousarray(path))
    codes = [a * count + b]
    for rim in _rims(U):
        if 1 < len(rim) < count:
            a, b = _edges(U[rim])
            codes.append(rim[a] * count + rim[b])
    a, b = np.divmod(np.unique(np.concatenate(codes)), count)
    return Mesh(a, b, _lengths(U[a] - U[b]), (U[a] + U[b]) / 2, None)


def _edges(U: Floats) -> tuple[Indices, Indices]:
    table = neighbours(U, 4 * U.shape[1])
    a, slot = np.nonzero(table > np.arange(len(U))[:, None])
    b = table[a, slot]
    mutual = (table[b] == a[:, None]).any(axis=1)
    return a[mutual], b[mutual]


def _rims(U: Floats) -> Iterator[Indices]:
    """Points on a rim are joined among themselves, or inner points would come between them.

    On a concave front an objective is at its least there, and on a convex one it does not matter.
    """
    for i, on_face in enumerate((U - U.min(axis=0) < ON_FACE).T):
        yield np.flatnonzero(on_face)
        yield np.flatnonzero(nondominated_mask(np.delete(U, i, axis=1)))


def _along(U: Floats, path: Indices) -> Mesh:
    V = U[path]
    return Mesh(path[:-1], path[1:], _lengths(V[1:] - V[:-1]), (V[1:] + V[:-1]) / 2, path)


def _lengths(D: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", D, D))
