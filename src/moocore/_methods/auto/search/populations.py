"""The moves that need no gradient. The kernels `strategy` and `breeding` derive them."""

import numpy as np

from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.points import Points
from ...._kernels.methods.auto.breeding import children
from ...._kernels.methods.auto.strategy import Strategy
from ...._pointsets.fronts import thin
from ...._pointsets.unchecked import nondominated_mask, ranks
from ...._search.local import FIRST_SHARE, end_weights
from .. import tuning
from .archive import Archive


class Populations:
    def __init__(self, archive: Archive):
        self.archive, self.run, self._members, self._runs = archive, archive.run, archive.sample, 0

    def adapt(self) -> None:
        """One run of CMA-ES on a weighted sum: for the middle of the front, then for each end."""
        archive, evaluator, rng = self.archive, self.run.evaluator, self.run.rng
        box, m = evaluator.variables, archive.m
        if box.n > tuning.MOST_ADAPTED:
            return
        w = np.vstack([np.ones(m), end_weights(m, FIRST_SHARE)])[self._runs % (m + 1)]
        w, self._runs = w / w.sum() / archive.ranges.width, self._runs + 1
        size = int((4 + 3 * np.log(box.n)) * tuning.BROOD ** rng.random())
        deviations = tuning.DEVIATION * (box.sample_upper - box.sample_lower)
        strategy = Strategy(archive.spread.Z[(archive.spread.F @ w).argmin()], deviations, size)
        for _ in range(min(np.multiply(tuning.LONGEST_RUN, (box.n, 1))) // size):
            points = archive.evaluate(strategy.ask(rng.standard_normal((size, box.n))))
            violation = np.maximum(evaluator.violation(points.V), FEASIBLE)
            if strategy.tell(points.Z, points.F @ w, violation) < tuning.SETTLED:
                break

    def cross(self) -> None:
        self._breed(turned=False)

    def turn(self) -> None:
        self._breed(turned=True)

    def mix(self, points: Points) -> None:
        """Children with half of their variables from each of two of these points."""
        first, second = self.run.rng.choice(points.Z, (2, tuning.POPULATION))
        self.archive.evaluate(first + (self.run.rng.random(first.shape) < 0.5) * (second - first))

    def _breed(self, turned: bool) -> None:
        self._members = Points.join([self._members, self.archive.spread])
        for _ in range(2):
            parents = self._survivors(self._members)
            U, seed = self.archive.ranges.scaled(parents.F), int(self.run.rng.integers(1 << 62))
            Z = children(parents.Z, U, tuning.POPULATION, turned, seed, *tuning.BREEDING)
            self._members = Points.join([parents, self.archive.evaluate(Z)])

    def _survivors(self, points: Points) -> Points:
        """The best by violation, rank and spread. Some places go to infeasible points that no
        other beats in violation and objectives together, since they show what lies beyond."""
        points = points[np.unique(points.V.sum(axis=1), return_index=True)[1]]
        points, size = points[points.finite], tuning.POPULATION
        F, violation = points.F, np.maximum(self.run.evaluator.violation(points.V), FEASIBLE)
        outside, rank = violation > FEASIBLE, len(F) + violation.argsort().argsort()
        rank[~outside] = ranks(F[~outside])
        beyond = np.flatnonzero(outside & nondominated_mask(np.column_stack([F, violation])))
        rank[beyond[thin(F[beyond], tuning.INFEASIBLE)]] = -1
        last = np.sort(rank)[:size][-1]
        rows, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        return points[np.append(rows, tied[thin(F[tied], size - len(rows))])]
