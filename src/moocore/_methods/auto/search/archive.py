"""The one archive that every move feeds, and the hypervolume by which moves are judged."""

from functools import cached_property

import numpy as np

from ...._arrays import Floats
from ...._evaluation.points import Points
from ...._pointsets.fronts import thin
from ...._search.run import Run
from ...._search.volumes import Gauge, Ranges, draw_rays
from .. import tuning


class Archive:
    """As of the last `update`, `points` are the nondominated ones of all evaluated, or the
    least infeasible. `spread` is an even choice of them, and `ranges` are their own."""

    def __init__(self, run: Run, sample: Points):
        self.run, self.evaluator, self.sample = run, run.evaluator, sample
        self.m = run.evaluator.layout.m
        self.spacing = run.n_points ** (-1 / max(self.m - 1, 1))  # of the points to be returned
        self.resolution = tuning.RESOLUTION * self.spacing

    def evaluate(self, Z: Floats) -> Points:
        box = self.evaluator.variables
        points = self.evaluator.points(np.clip(Z, box.lower, box.upper))
        self.run.end_round()
        return points

    def update(self) -> None:
        self.points = points = self.evaluator.history.best() or self.sample
        self.feasible = bool(self.evaluator.feasible(points.V).all())
        self.spread = points[thin(points.F, tuning.POPULATION)]
        ranges, sizes = Ranges.of(self.spread.F), self.evaluator.sizes[: self.m]
        width = np.maximum(ranges.width, tuning.FLAT * sizes) if len(points) > self.m else sizes
        self.ranges = ranges._replace(width=width)

    def draw(self, count: int) -> Points:
        return self.spread[self.run.rng.integers(len(self.spread), size=count)]

    def lead_over(self, others: Points) -> float:
        """The share of the hypervolume that `others` lack, or of their violation that has gone."""
        if self.feasible and self.evaluator.feasible(others.V).any():
            F, ranges = self.points.F, self.ranges
            if len(F) <= self.m:  # too few to have ranges of their own
                width = np.ptp([*F, *others.F], axis=0) + tuning.FLAT * ranges.width
                ranges = ranges._replace(width=width)
            return Gauge(ranges, F, self._rays).lacking_in(others.F)
        ours, theirs = (self.evaluator.violation(p.V).min() for p in (self.points, others))
        return float(1 - ours / theirs) if theirs else 0.0

    @cached_property
    def _rays(self) -> Floats:
        return draw_rays(self.run.rng, self.m, tuning.RAYS)
