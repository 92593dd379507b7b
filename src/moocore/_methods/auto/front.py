"""The front found so far, and the one way in which points are added to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._evaluation.scales import restate
from ..._kernels.common.rows import join_rows, take_rows
from ..._kernels.pointsets.extents import cells, ranges
from ..._pointsets.unchecked import nondominated_mask
from ..._search.goals import Goal
from ..._search.local import Aids, Settings, descend
from ..._search.local.atlas import Atlas
from ..._search.local.curvature import Store
from ..._search.run import Run
from ..._search.scaling import fit
from . import tuning
from .kinks import KinkWatch, pull_inside
from .mesh import Mesh, connect


@dataclass(frozen=True, slots=True)
class Attempts:
    """Evaluated starting points, with their subproblems and the slots whose curvature they
    inherit, in the proportions `shares`."""

    points: Points
    goal: Goal
    slots: Indices
    shares: Floats

    def __getitem__(self, rows: Indices) -> "Attempts":
        return Attempts(self.points[rows], self.goal[rows], self.slots[rows], self.shares[rows])

    @classmethod
    def join(cls, groups: Sequence["Attempts"]) -> "Attempts":
        groups = [group for group in groups if len(group.slots)] or groups
        if len(groups) == 1:
            return groups[0]
        return cls(
            Points.join([group.points for group in groups]),
            Goal.join([group.goal for group in groups]),
            np.concatenate([group.slots for group in groups]),
            np.concatenate([group.shares for group in groups]),
        )


class Front:
    """Feasible, nondominated points in order of the first objective, each with its curvature.

    U holds their objectives in typical sizes. Z holds their variables after the step that each had
    no need to take: those are not evaluated, but are the better source of predictions. `spare`
    evaluations are kept back from every descent, and `short` records that this cut one short.
    """

    def __init__(self, run: Run, like: Points):
        self.run, self.m = run, run.evaluator.layout.m
        self.points, self.polished = like[:0], np.empty(0, bool)
        self.U = np.empty((0, self.m))
        self.spare, self.short, self._kinks = 0.0, False, KinkWatch(run)
        self._store, self._slots = Store(run), np.empty(0, np.intp)
        self._atlas, self.Z = Atlas.if_useful(run), self.points.Z
        self._meshed: tuple[Floats, Mesh] | None = None

    def __len__(self) -> int:
        return len(self.points)

    @property
    def mesh(self) -> Mesh:
        if self._meshed is None or self._meshed[0] is not self.U:
            self._meshed = self.U, connect(self.U)
        return self._meshed[1]

    @property
    def sizes(self) -> Floats:
        return self.run.evaluator.sizes[: self.m]

    @property
    def ideal(self) -> Floats:
        return ranges(self.U)[0]

    @property
    def widths(self) -> Floats:
        low, high = ranges(self.U)
        return high - low

    @property
    def flat(self) -> Mask:
        """The objectives that hardly vary."""
        return self.widths < tuning.FLAT

    @property
    def collapsed(self) -> bool:
        return bool(self.flat.any())

    @property
    def shrunk(self) -> bool:
        """Whether the ends that gave some objective its scale have since been beaten by far."""
        return any(tuning.FLAT < width < tuning.SHRUNK for width in self.widths)

    @property
    def hollow(self) -> bool:
        """Whether a surface is all rim. Beyond three objectives, any outline may be."""
        return self.m == 3 and not (self.U - self.ideal > tuning.OFF_RIM).all(axis=1).any()

    @property
    def on_rim(self) -> Mask:
        """The points at which some objective has no weight, as far as their accuracy shows."""
        shares = self.points.weights * self.sizes
        none = np.clip(self.points.stationarity, *tuning.NO_WEIGHT)
        return shares.min(axis=1) < none * shares.sum(axis=1)

    def affords(self, evaluations: int) -> bool:
        return evaluations <= self.run.evaluator.remaining - self.spare

    def scaled(self, points: Points) -> Floats:
        return points.V[:, : self.m] / self.sizes

    def refresh(self) -> None:
        """Follow sizes that were set elsewhere."""
        self.U = self.scaled(self.points)

    def tidy(self) -> None:
        """Free the curvature of lost points. Attempts that were made before are void."""
        self._slots = self._store.keep(self._slots)

    def rescale(self) -> float:
        """Measure the objectives by their ranges here. Returns the largest factor of change."""
        run, before = self.run, self.sizes
        anchors = fit(run, self.points)
        converged = self.points.stationarity <= run.tol
        restate(self.points, before, self.sizes)
        self.polished = self.polished & ~(converged & (self.points.stationarity > run.tol))
        self.U = self.scaled(self.points)
        if anchors is not None:
            self._adopt(anchors)
        change = (before / self.sizes).tolist()
        growth = math.exp(sum(map(math.log, change)) / self.m)
        least, most = tuning.STEADY_GROWTH
        if not least < growth < most:
            self._store.scale(growth)
        return max(max(change), 1 / min(change))

    def _adopt(self, anchors: Points) -> None:
        """Take in better ends. A constraint may have become stricter while they were sought."""
        kept = self.run.evaluator.feasible(self.points.V)
        self.points, self.polished = self.points[kept], self.polished[kept]
        self._slots, self.Z = self._slots[kept], self.Z[kept]
        self.add(self.afresh(anchors, Goal.weighted(np.ones(anchors.weights.shape))))

    def afresh(self, points: Points, goal: Goal) -> Attempts:
        """Attempts from points that have no curvature."""
        shape = len(points), tuning.MOST_PARENTS
        return Attempts(points, goal, np.zeros(shape, np.intp), np.zeros(shape))

    def onwards(self, rows: Indices, goal: Goal) -> Attempts:
        """Attempts from copies of the front's own points."""
        return self.between(self.points[rows], rows[:, None], 1.0, goal)

    def between(
        self, points: Points, parents: Indices, shares: Floats | float, goal: Goal
    ) -> Attempts:
        """Attempts from predicted points, which inherit the curvature of their parents."""
        attempts, count = self.afresh(points, goal), parents.shape[1]
        attempts.slots[:, :count], attempts.shares[:, :count] = self._slots[parents], shares
        return attempts

    def solve(self, attempts: Attempts, settings: Settings, *, last: bool = False) -> Mask:
        """Descend, and take in the results. Returns which of them were good enough to keep.
        Hardly anything is predicted from the `last` points, so they are not refined."""
        points, run = attempts.points, self.run
        slots, memory = self._store.inherit(attempts.slots, attempts.shares)
        ahead = np.zeros(points.Z.shape)
        aids = Aids(self._atlas, ahead=None if last or run.large else ahead)
        if not descend(run, points, attempts.goal, settings, memory, spare=self.spare, aids=aids):
            self.short = True
        self._kinks.watch(points, settings.tol)
        if run.findings.kinked:
            inside = self.points or points[run.evaluator.feasible(points.V)]
            if inside:
                pull_inside(run, points, inside.Z.mean(axis=0), self.spare)
        return self._merge(points, slots, points.Z + ahead, polished=settings.tol <= run.tol)

    def try_out(self, attempts: Attempts, settings: Settings, *, homing: bool = False) -> None:
        """Descend, but leave the front as it is: loose points would make poor parents. Those that
        are `homing` in on the front may use the curvature that was measured there."""
        memory = self._store.inherit(attempts.slots, attempts.shares)[1]
        aids = Aids(self._atlas, grows=False) if homing else None
        descend(
            self.run, attempts.points, attempts.goal, settings, memory, spare=self.spare, aids=aids
        )

    def add(self, attempts: Attempts) -> None:
        """Take in the starting points as they are."""
        slots = self._store.inherit(attempts.slots, attempts.shares)[0]
        self._merge(attempts.points, slots, attempts.points.Z, polished=False)

    def _merge(self, points: Points, slots: Indices, Z: Floats, *, polished: bool) -> Mask:
        merged, old = Points.join([self.points, points]), len(self)
        flags = np.full(len(points), polished)
        flags, slots, Z = join_rows([(self.polished, self._slots, self.Z), (flags, slots, Z)])
        # Of two copies the first is kept: let that be the one that is more accurate.
        order, U = np.lexsort((merged.stationarity, ~flags)), self.scaled(merged)
        usable = self.run.evaluator.feasible(merged.V)
        usable[:old] = True
        order = order[usable[order]]
        if len(order):
            order = order[nondominated_mask(U.take(order, 0))]
            coarse = cells(U.take(order, 0), tuning.SAME_POINT, tuning.STEEPEST_TRADE)
            order = order[nondominated_mask(coarse)]
            order = order[U[:, 0].take(order).argsort(kind="stable")]
        self.points = merged[order]
        self.polished, self._slots, self.Z, self.U = take_rows(order, flags, slots, Z, U)
        kept = np.zeros(len(U), bool)
        kept[order] = True
        return kept[old:]


def rough(
    run: Run, settle: float = tuning.ROUGH_SETTLE, max_iter: int = tuning.ROUGH_STEPS
) -> Settings:
    """Settings for points that only show the way."""
    tol = max(run.tol * tuning.ROUGH_MARGIN, tuning.ROUGH_TOL)
    return Settings(tol, tol, settle, max_iter, stragglers=tuning.ROUGH_STRAGGLERS)


def fine(run: Run, settle: float, max_iter: int = tuning.FINE_STEPS) -> Settings:
    """Settings for points that may be returned."""
    return Settings(run.tol, run.tol, settle, max_iter, stragglers=tuning.FINE_STRAGGLERS)
