"""Evidence that the objectives do not conflict at a point.

With no range to go by, a look is blind: each size is a thousandth of the objective's magnitude,
from which a descent resolves its last digits. One look is coarse enough for every objective to
notice, and one fine enough for each. If in both, every objective on its own leads back to the
point, then that point is best in all of them.
"""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.points import Points
from ..goals import Goal
from ..local import Aids, Settings, descend, end_weights, residuals
from ..run import Run
from .anchors import best_for, outermost
from .lengths import Probe

BLIND = 1e-3  # of an objective's magnitude
_SAME = 1e-3  # a difference in sizes, or a stationarity, that is none
_ALONE = 1e-9  # the share of the other objectives
_NEIGHBOURS, _NEIGHBOURHOOD = 6, 0.1


class Looks:
    """`unproven` marks the objectives that some look at the present point left in doubt."""

    def __init__(self, run: Run, like: Points):
        self._run, self._m = run, run.evaluator.layout.m
        self.unproven = np.zeros(self._m, bool)
        self._neighbours = like[:0]
        self._planned: list[bool] = []  # the looks still to make, last first; true for the fine one
        self._last: tuple[Floats, Floats] | None = None  # the point's objectives, and the sizes

    @property
    def _sizes(self) -> Floats:
        return self._run.evaluator.sizes[: self._m]

    @property
    def fine(self) -> bool:
        return self._planned[-1]

    def afar(self, point: Points) -> Points:
        """The point, and any that are lower in an objective, which may be level all around it."""
        evaluator = self._run.evaluator
        if not self._run.sparse:
            Probe(self._run, point, self._sizes, np.ones(self._m, bool)).visit_ends()
        seen = evaluator.history.best()
        if seen is None or not evaluator.feasible(seen.V).all():
            return point
        lower = np.flatnonzero((_SAME * self._sizes < point.F - seen.F).any(axis=1))
        return outermost(Points.join([point, seen[lower]]))

    def plan(self, point: Points) -> bool:
        """Returns false if this point has had all its looks."""
        last = self._last
        if last is None or (np.abs(point.F[0] - last[0]) > _SAME * last[1]).any():
            self._planned, self.unproven[:] = [True, False][: self._m], False
        return bool(self._planned)

    def variation(self, anchors: Points) -> Floats:
        """How much each objective changes over the frame, from the gentler of a few neighbours."""
        evaluator, variables = self._run.evaluator, self._run.evaluator.variables
        centres = anchors[np.arange(_NEIGHBOURS) % len(anchors)]
        steps = _NEIGHBOURHOOD * self._run.rng.uniform(-1, 1, centres.Z.shape)
        moved = evaluator.points(variables.step_within(centres.Z, steps))
        self._neighbours = moved[moved.finite]
        changes = np.sort(np.abs(moved.F - centres.F), axis=0)
        return np.nan_to_num(changes[len(self._neighbours) // 3]) / _NEIGHBOURHOOD

    def each_alone(
        self, origin: Points, improved: Points, settings: Settings, aids: Aids
    ) -> Points:
        """Make the next look at `origin`, which descents have just `improved`, and return its ends.

        Each objective is lowered from a neighbour, since the point may be a saddle or a corner, or
        else from any lower point that has been seen.
        """
        run, weights = self._run, end_weights(self._m, _ALONE)
        point = best_for(run, improved, np.ones((1, self._m)))
        ends = best_for(run, self._neighbours or improved, weights)
        seen = run.evaluator.history.best()
        assert seen is not None
        lowest = best_for(run, seen, weights)
        lower = np.diag(lowest.F) < point.F[0] - _SAME * self._sizes
        ends[lower] = lowest[lower]
        failures = run.evaluator.nfail
        descend(run, ends, Goal.weighted(weights), settings, aids=aids)
        returned = np.abs(np.diag(ends.F) - point.F[0]) <= _SAME * self._sizes
        # Where the model fails, descents may stop together anywhere along its edge.
        returned &= run.evaluator.nfail == failures
        if not returned.all():
            returned |= residuals(run, point[np.zeros(self._m, np.intp)], weights) <= _SAME
        # Descents that found lower values outside a constraint have not shown that none is inside.
        stayed = (origin.F[0] - point.F[0] <= _SAME * self._sizes).all()
        self.unproven |= ~(returned & stayed)
        if not self._planned.pop():
            self.unproven |= self._on_plateau(origin.F[0])
        self._last = origin.F[0], self._sizes
        return ends

    def _on_plateau(self, f: Floats) -> Mask:
        """Objectives that vary elsewhere but not here. Only a floor, such as zero, is a minimum."""
        level = np.count_nonzero(f == self._neighbours.F, axis=0) > 1
        return np.asarray(level & (f > 0) & (self._run.findings.sampled != f).any(axis=0))
