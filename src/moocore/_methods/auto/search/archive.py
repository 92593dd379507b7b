"""The one archive that every move feeds, and the hypervolume by which moves are judged."""

from collections.abc import Iterator
from functools import cached_property
from itertools import cycle

import numpy as np

from ...._arrays import Floats
from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.points import Points
from ...._pointsets.fronts import thin
from ...._pointsets.unchecked import nondominated_mask, ranks
from ...._search.local import end_weights
from ...._search.run import Run
from ...._search.volumes import Gauge, Ranges, draw_rays
from .. import tuning


class Archive:
    """As of the last `update`, `points` are the nondominated ones of all evaluated, or the
    least infeasible. `spread` is an even choice of them, and `ranges` are their own. `members`
    are a population, for which every evaluated point competes, whichever move it came from.
    Gains are measured on what has been `reached`, which here is `points`."""

    def __init__(self, run: Run, sample: Points):
        self.run, self.evaluator, self.sample = run, run.evaluator, sample
        self.m, self.members = run.evaluator.layout.m, sample
        self.spacing = run.n_points ** (-1 / max(self.m - 1, 1))  # of the points to be returned
        self.resolution = tuning.RESOLUTION * self.spacing

    def evaluate(self, Z: Floats) -> Points:
        box = self.evaluator.variables
        points = self.evaluator.points(np.clip(Z, box.lower, box.upper))
        self.run.end_round()
        return points

    def update(self) -> None:
        latest = self._latest()
        self.points = self.reached = points = self.evaluator.history.best() or self.sample
        self.feasible = bool(self.evaluator.feasible(points.V).all())
        self.spread = points[thin(points.F, tuning.POPULATION)]
        ranges, sizes = Ranges.of(self.spread.F), self.evaluator.sizes[: self.m]
        width = np.maximum(ranges.width, tuning.FLAT * sizes) if len(points) > self.m else sizes
        self.ranges = ranges._replace(width=width)
        self.members = self._survivors(Points.join([self.members, *latest, self.spread]))

    def _latest(self) -> list[Points]:
        return self.evaluator.history.latest()

    def _keys(self, points: Points) -> Floats:
        """Equal for copies."""
        return points.V @ np.log(2 + np.arange(points.V.shape[1]))

    def _survivors(self, points: Points) -> Points:
        """The best by violation, rank and spread, once each. Some places go to infeasible points
        that none beats in violation and objectives together, since they show what lies beyond."""
        keys, size = self._keys(points), tuning.POPULATION
        points = points[points.finite][np.unique(keys[points.finite], return_index=True)[1]]
        F, violation = points.F, np.maximum(self.evaluator.violation(points.V), FEASIBLE)
        outside, rank = violation > FEASIBLE, len(F) + violation.argsort().argsort()
        rank[~outside] = ranks(F[~outside])
        beyond = np.flatnonzero(outside & nondominated_mask(np.column_stack([F, violation])))
        rank[beyond[thin(F[beyond], tuning.INFEASIBLE)]] = -1
        last = np.sort(rank)[:size][-1]
        rows, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        return points[np.append(rows, tied[thin(F[tied], size - len(rows))])]

    def aims(self, middles: int = 1) -> Iterator[tuple[Floats, Points]]:
        """Weights, and the best point for them: for so many nearly even sums, then for each end."""
        for w in cycle([None] * middles + [*end_weights(self.m, tuning.SLIGHT)]):
            w = 1 + self.run.rng.random(self.m) if w is None else w
            w = w / w.sum() / self.ranges.width
            yield w, self.spread[(self.spread.F @ w).argsort()[:1]]

    def lead_over(self, others: Points) -> float:
        """The share of the hypervolume that `others` lack, or of their violation that has gone."""
        if self.feasible and self.evaluator.feasible(others.V).any():
            F, ranges = self.reached.F, self.ranges
            if len(F) <= self.m:  # too few to have ranges of their own
                width = np.ptp([*F, *others.F], axis=0) + tuning.FLAT * ranges.width
                ranges = ranges._replace(width=width)
            return Gauge(ranges, F, self._rays).lacking_in(others.F)
        ours, theirs = (self.evaluator.violation(p.V).min() for p in (self.reached, others))
        return float(1 - ours / theirs) if theirs else 0.0

    def mark(self) -> Points:
        """What later progress is measured from."""
        return self.spread

    def has_passed(self, mark: Points) -> bool:
        """Whether there has been progress that would show in `n_points` points."""
        return self.lead_over(mark) - self.lead_over(self.spread) > self.resolution

    @cached_property
    def _rays(self) -> Floats:
        return draw_rays(self.run.rng, self.m, tuning.RAYS)
