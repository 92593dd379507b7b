"""The rays that spread points over the front, and where to put more of them."""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._kernels.pointsets.spacing import farthest_first
from ..._pointsets.fronts import normalised, thin
from ..._pointsets.unchecked import nondominated_mask
from ..._search.goals import Goal
from ..._search.run import Run

_CANDIDATES = 10  # for each ray on a surface
_BEHIND = 0.02  # how far behind the ideal point a fan of rays starts
_SAME_PLACE = 1e-4
_BLOCK = 256  # rows of a table of distances


class Rays:
    """A ray is known by its place: where it crosses the simplex whose corners are the ideal point
    with one entry at the nadir's, as shares of those corners.

    Parallel rays space a curve most evenly. They would miss the rim of a surface that bulges, so
    beyond two objectives the rays fan out from the ideal point.
    """

    def __init__(self, run: Run, anchors: Points):
        self._sizes = run.evaluator.sizes[: run.evaluator.layout.m]
        self._ideal = anchors.F.min(axis=0) / self._sizes
        ranges = np.ptp(anchors.F, axis=0) / self._sizes
        self._ranges = np.where(ranges > 1e-6 * ranges.max(), ranges, 1.0)

    def goal(self, places: Floats) -> Goal:
        r = self._ranges * (places + _BEHIND if places.shape[1] > 2 else np.ones_like(places))
        return Goal.aimed(self._ideal + places * self._ranges, r / r.max(axis=1, keepdims=True))

    def places(self, points: Points) -> Floats:
        """Of the rays on which these points lie."""
        U, m = (points.F / self._sizes - self._ideal) / self._ranges, len(self._sizes)
        if m <= 2:
            return U + (1 - U.sum(axis=1, keepdims=True)) / m
        U = np.maximum(U, 0) + _BEHIND
        return U * ((1 + m * _BEHIND) / U.sum(axis=1, keepdims=True)) - _BEHIND


def even_places(run: Run, count: int) -> Floats:
    """In an order of which every beginning is evenly spread too."""
    places = _even_simplex(run, count, run.evaluator.layout.m)
    first = places[:, :1].argmax(axis=0)
    rest = np.delete(places, first, axis=0)
    return np.concatenate([places[first], rest[farthest_first(rest, places[first], count, -1)[0]]])


def matched(starts: Points, places: Floats) -> Points:
    """A start for each place, from its own side of the front, so that it need not travel far."""
    rows = np.empty(len(places), np.intp)
    rows[_sweep_order(places)] = _sweep_order(normalised(starts.F))
    return starts[rows]


def distinct(places: Floats) -> Indices:
    return np.append(0, farthest_first(places, places[:1], len(places), _SAME_PLACE)[0])


def places_between(places: Floats, tried: Floats, count: int) -> Floats:
    """Midpoints of near neighbours, as far as may be from them and from the rays `tried`.

    So a gap that a ray has already fallen through is not tried again.
    """
    middles = (places[:, None] + places[neighbours(places, 2 * places.shape[1])]) / 2
    candidates, taken = middles.reshape(-1, places.shape[1]), np.concatenate([places, tried])
    return candidates[farthest_first(candidates, taken, count, _SAME_PLACE)[0]]


def neighbours(U: Floats, count: int) -> Indices:
    """Each row itself and up to `count` nearest others, in no order."""
    count, near = min(count, len(U) - 1), []
    for start in range(0, len(U), _BLOCK):
        squares = ((U[start : start + _BLOCK, None] - U) ** 2).sum(axis=2)
        near.append(np.argpartition(squares, count, axis=1)[:, : count + 1])
    return np.concatenate(near)


def front_of(points: Points) -> Points:
    return points[nondominated_mask(points.F)]


def _even_simplex(run: Run, count: int, m: int) -> Floats:
    if m == 1 or count == 1:
        return np.full((count, m), 1 / m)
    if m == 2:
        return np.linspace([0.0, 1.0], [1.0, 0.0], count)
    candidates = np.vstack([np.eye(m), run.rng.dirichlet(np.ones(m), _CANDIDATES * count)])
    return candidates[thin(candidates, count)]


def _sweep_order(U: Floats) -> Indices:
    """By the first objective's lead over the mean; on a surface, in strips by the second's."""
    lead = U - U.mean(axis=1, keepdims=True)
    order = np.argsort(lead[:, 0])
    if U.shape[1] <= 2:
        return order
    strips = np.arange(len(U)) // math.isqrt(len(U))
    return order[np.lexsort((lead[order, 1], strips))]
