"""The moves that need no gradient. The kernels `strategy` and `breeding` derive them."""

import numpy as np

from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.points import Points
from ...._kernels.methods.auto.breeding import children
from ...._kernels.methods.auto.strategy import Strategy
from .. import tuning
from .archive import Archive


class Populations:
    def __init__(self, archive: Archive):
        self.archive, self.run, self._aims = archive, archive.run, archive.aims()

    def adapt(self) -> None:
        """One run of CMA-ES on a weighted sum."""
        archive, evaluator, rng = self.archive, self.run.evaluator, self.run.rng
        box, (w, origin) = evaluator.variables, next(self._aims)
        size = int((4 + 3 * np.log(box.n)) * tuning.BROOD ** rng.random())
        deviations = tuning.DEVIATION * (box.sample_upper - box.sample_lower)
        strategy = Strategy(origin.Z[0], deviations, size)
        for _ in range(min(np.multiply(tuning.LONGEST_RUN, (box.n, 1))) // size):
            points = archive.evaluate(strategy.ask(rng.standard_normal((size, box.n))))
            violation = np.maximum(evaluator.violation(points.V), FEASIBLE)
            if strategy.tell(points.Z, points.F @ w, violation) < tuning.SETTLED:
                break

    def breed(self) -> None:
        """Two generations of differential evolution. The archive has yet to take in the last."""
        self._generation()
        self.archive.update()
        self._generation()

    def _generation(self) -> None:
        members, seed = self.archive.members, int(self.run.rng.integers(1 << 62))
        U = self.archive.ranges.scaled(members.F)
        self.archive.evaluate(children(members.Z, U, tuning.POPULATION, seed, *tuning.BREEDING))

    def mix(self, front: Points) -> None:
        """Cross any two points half and half. Then breed from the ends, for what is just beyond."""
        archive, pairs = self.archive, self.run.rng.choice(front.Z, (2, tuning.POPULATION))
        archive.evaluate(np.where(self.run.rng.random(pairs[0].shape) < 0.5, *pairs))
        archive.update()
        archive.members = archive.spread[archive.spread.F.argmin(axis=0)]
        self.breed()
