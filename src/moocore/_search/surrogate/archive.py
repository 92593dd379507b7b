"""Everything that was evaluated, and the best of it."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._arrays.conversion import as_array
from ..._evaluation.points import Points
from ..._evaluation.scales import Scales
from ..._pointsets.fronts import thin
from ..._pointsets.unchecked import nondominated_mask
from ..run import Run
from ..scaling.mixed import find_penalties
from ..scaling.sample import typical_sizes
from ..scaling.sentinels import learn_sentinels, release_sentinels
from . import tuning

_HUGE = 1e150  # so that differences and squares stay finite
_ENOUGH_FOR_SIZES = 8
_NEAREST_TO_FEASIBLE = 3
_OF_TERMS = 1e-3  # the size of a linear constraint, which every point obeys to rounding


class Archive:
    """A row for each point. V is laid out as `Layout` says, and is NaN where a point failed.

    `smooth` holds the objectives without their noise, as far as the models can tell. `working`,
    `feasible` and `front` are rows; the last is thinned to a bounded count.
    """

    spread: Floats  # of each value, over the first sample

    def __init__(self, run: Run):
        self.run = run
        self.Z = np.empty((0, run.evaluator.variables.n))
        self.V = self.smooth = self._returned = np.empty((0, 1))
        self.working = self.feasible = self.front = np.empty(0, np.intp)
        self.noisy: set[int] = set()  # objectives

    def __len__(self) -> int:
        return len(self.Z)

    def evaluate(self, Z: Floats) -> None:
        """As many of Z as the budget allows."""
        evaluator, known = self.run.evaluator, len(self.working)
        Z = Z[: int(min(len(Z), evaluator.remaining))]
        V = evaluator.values(Z)
        F = np.clip(V[:, : evaluator.layout.m if evaluator.ready else 1], -_HUGE, _HUGE)
        # Until something works, a point has no columns for its values.
        self._returned, self.smooth = (
            np.concatenate([np.broadcast_to(old, (len(old), new.shape[1])), new])
            for old, new in ((self._returned, V), (self.smooth, F))
        )
        self.Z = np.concatenate([self.Z, Z])
        self._strike()
        if len(self.working):
            if known < max(_ENOUGH_FOR_SIZES, len(Z)) or len(self) <= tuning.LEAST_DESIGN:
                self._measure()
            self._judge_sentinels()
            self.run.findings.sampled = self.points(self.working).F

    def values(self, rows: Indices) -> Floats:
        """The objectives and constraints, as the models see them."""
        return np.clip(self.V[rows, : self.run.evaluator.layout.size], -_HUGE, _HUGE)

    def points(self, rows: Indices) -> Points:
        return Points.unexamined(self.Z[rows], self.V[rows], self.run.evaluator.layout.m)

    def leaders(self) -> Indices:
        """The front, or else the few points that are nearest to being feasible."""
        if len(self.front):
            return self.front
        layout = self.run.evaluator.layout
        C = self.values(self.working)[:, layout.m :] / self.spread[layout.m :]
        C[:, : layout.p] = np.maximum(C[:, : layout.p], 0)
        return self.working[np.argsort(np.abs(C).sum(axis=1), kind="stable")[:_NEAREST_TO_FEASIBLE]]

    def resize(self, sizes: Floats) -> None:
        self.run.evaluator.set_scales(Scales(sizes, self.spread, 0 * sizes))

    def sort_out(self) -> None:
        evaluator = self.run.evaluator
        within_limits = (self.V[:, evaluator.layout.limit_rows] <= 0).all(axis=1)
        self.feasible = rows = np.flatnonzero(evaluator.feasible(self.V) & within_limits)
        rows = rows[nondominated_mask(self.smooth[rows])]
        self.front = rows[thin(self.smooth[rows], tuning.MOST_LEADERS)]

    def _measure(self) -> None:
        """A sample's sizes may be a wall's, so no inequality is given more than the user's unit."""
        evaluator, layout = self.run.evaluator, self.run.evaluator.layout
        self.spread = typical_sizes(self.values(self.working), layout.m)
        sizes, inequalities = self.spread.copy(), slice(layout.m, layout.m + layout.p)
        sizes[inequalities] = np.minimum(sizes[inequalities], 1)
        variables = evaluator.variables
        lengths = np.abs(variables.to_user(self.Z)).max(axis=0)
        lengths[variables.free] += variables.scale
        terms = (np.abs(as_array(evaluator.model.matrix)) * lengths).sum(axis=1)
        sizes[layout.linear.rows] = np.maximum(_OF_TERMS * terms[layout.linear.columns], 1e-290)
        self.resize(sizes)
        self.run.findings.checked = True

    def _strike(self) -> None:
        self.V = self._returned.copy()
        self.run.evaluator.strike_sentinels(self.V)
        self.working = np.flatnonzero(~np.isnan(self.V[:, 0]))

    def _judge_sentinels(self) -> None:
        """Only points that share no coordinate are evidence: others may be equal by right."""
        run, m = self.run, self.run.evaluator.layout.m
        finite = ~np.isnan(self._returned[:, 0])
        F, Z = self._returned[finite, :m], self.Z[finite]
        if run.evaluator.variables.n_discrete:
            self.sort_out()
            if len(self.front) and find_penalties(
                run, self.points(self.front), self.points(self.working)
            ):
                self._strike()
                self._measure()
        elif (np.diff(np.sort(F, axis=0), axis=0) == 0).any():
            firsts = np.concatenate([np.unique(z, return_index=True)[1] for z in Z.T])
            if learn_sentinels(run, F[np.bincount(firsts, minlength=len(Z)) == len(Z.T)], F):
                self._strike()
                self._measure()
        self.sort_out()
        if run.evaluator.sentinels and len(self.front):
            best = self.smooth[self.front]
            if release_sentinels(run, best.min(axis=0), best.max(axis=0)):
                self._strike()
                run.evaluator.history.add(self.Z, self.V)
                self.sort_out()
