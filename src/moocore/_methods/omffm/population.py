"""A local solution on each ray, and how one that has escaped helps its neighbours."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.pointsets.spacing import nearest
from ..._pointsets.unchecked import nondominated_mask
from ..._search.local import restore
from ..._search.local.curvature import blank_memory
from ..._search.run import Run
from .budget import Budget
from .local import SETTLE, attainment, local_phase
from .settings import Options
from .spreading import Rays
from .trigger import Trigger

_NEIGHBOURLY = 1.5  # times the spacing of the rays
_OFF_RAY = 1e-3  # in place
_KICK = 1e-3  # in z


class Population:
    """Row k of `points` is the best solution so far for the ray at row k of `places`, and row k of
    `memory` its curvature. The anchors come first."""

    def __init__(self, run: Run, options: Options, budget: Budget, anchors: Points):
        self._run, self._options, self._budget = run, options, budget
        self._trigger = Trigger(run.evaluator, slice(0, run.evaluator.layout.m))
        self.rays, self._anchors = Rays(run, anchors), len(anchors)
        self.points, self.places = anchors, self.rays.places(anchors)
        self.memory = blank_memory(run, len(anchors))

    def __len__(self) -> int:
        return len(self.places)

    def efficient(self) -> Indices:
        return np.flatnonzero(nondominated_mask(self.points.F))

    def add(self, places: Floats, starts: Points | None = None) -> Indices:
        """Descend along new rays, by default from the nearest efficient points; gives the rows."""
        if starts is None:
            donors = self.efficient()
            donors = donors[nearest(places, self.rays.places(self.points[donors]))[0]]
            starts, memory = self._follow(donors, places)
        else:
            memory = blank_memory(self._run, len(starts))
            self._descend(starts, places, memory)
        self.points = Points.join([self.points, starts])
        self.places = np.vstack([self.places, places])
        self.memory = np.vstack([self.memory, memory])
        return np.arange(len(self) - len(places), len(self))

    def pass_on(self, donors: Indices, spacing: float) -> None:
        """Neighbours that lag behind a donor descend from it, and keep the result if it is better.

        Those pass it on in turn, each time twice as far.
        """
        reach = _NEIGHBOURLY * spacing
        waiting = np.setdiff1d(np.arange(self._anchors, len(self)), donors)
        while len(donors) and len(waiting):
            which, distances = nearest(self.places[waiting], self.places[donors])
            offered = distances <= max(reach, distances.min())
            offered &= self._lag(self.points[waiting], self.points[donors[which]])
            count = self._budget.affordable(int(offered.sum()), self._budget.descent)
            donors = self._adopt(waiting[offered][:count], donors[which[offered][:count]])
            reach, waiting = 2 * reach, np.setdiff1d(waiting, donors)

    def _lag(self, points: Points, donors: Points) -> Mask:
        """On one smooth front, the chord between two points is nearly normal to the mean of their
        weights. So a donor that is lower by those weights is on a better front."""
        sizes = self._trigger.sizes
        normals = sum(_unit_rows(each.weights * sizes) for each in (points, donors)) / 2
        rises = (normals * self._trigger.rises(donors.V, points.V)).sum(axis=1)
        return (rises < -self._trigger.least_gain) | self._trigger.fires(donors.V, points.V)

    def _adopt(self, rows: Indices, donors: Indices) -> Indices:
        """Returns the rows that did."""
        offers, memory = self._follow(donors, self.places[rows])
        better = self._better(offers, self.points[rows], self.places[rows])
        better |= self._trigger.fires(offers.V, self.points.V[rows])
        self.points[rows[better]], self.memory[rows[better]] = offers[better], memory[better]
        return rows[better]

    def _follow(self, donors: Indices, places: Floats) -> tuple[Points, Floats]:
        """Solutions for these rays, and their curvature, by descents from the donors.

        An edge of a concave front can be a maximum for the rays beside it, where no step is taken.
        So a point that misses its ray tries again from a little way off.
        """
        run, points, memory = self._run, self.points[donors], self.memory[donors]
        self._descend(points, places, memory)
        rows = np.flatnonzero(np.abs(self.rays.places(points) - places).max(axis=1) > _OFF_RAY)
        steps = _KICK * run.direction(points.Z[rows].shape)
        kicked = run.evaluator.points(run.evaluator.variables.step_within(points.Z[rows], steps))
        restore(run, kicked)
        inside = run.evaluator.feasible(kicked.V)
        kicked, rows = kicked[inside], rows[inside]
        learnt = memory[rows]
        self._descend(kicked, places[rows], learnt)
        better = self._better(kicked, points[rows], places[rows])
        points[rows[better]], memory[rows[better]] = kicked[better], learnt[better]
        return points, memory

    def _descend(self, points: Points, places: Floats, memory: Floats) -> None:
        local_phase(self._run, self._options, self._budget, points, self.rays.goal(places), memory)

    def _better(self, points: Points, others: Points, places: Floats) -> Mask:
        goal = self.rays.goal(places)
        return attainment(self._run, points, goal) < attainment(self._run, others, goal) - SETTLE


def _unit_rows(W: Floats) -> Floats:
    return W / np.maximum(np.linalg.norm(W, axis=1, keepdims=True), np.finfo(float).tiny)
