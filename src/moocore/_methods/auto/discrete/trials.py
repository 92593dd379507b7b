"""Trying an assignment: one evaluation, or a descent if some variables are continuous."""

import numpy as np

from ...._arrays import Floats, Mask
from ...._evaluation.points import Points
from ...._kernels.pointsets.spacing import nearest
from ...._kernels.search.sqp.population import Role
from ...._search.goals import Goal
from ...._search.local import Settings
from ...._search.scaling import mixed
from ...._search.scaling.anchors import outermost
from .. import tuning as shared
from ..front import Attempts, Front, rough
from . import tuning
from .marks import Marks
from .record import Candidates, Record


class Trials:
    """For a problem whose variables are all discrete."""

    def __init__(self, record: Record):
        self.record, self.lattice, self.run = record, record.lattice, record.run

    @property
    def centres(self) -> Points | None:
        """The points that models should be centred on, if not any of the archive's."""
        return None

    def untried(self, candidates: Candidates, most: int = tuning.TURN) -> Candidates:
        """The first of those that are admitted and new."""
        candidates = candidates.only(np.flatnonzero(self.is_untried(candidates))[: 2 * most])
        Z, admitted = self.lattice.admit(candidates.Z)
        candidates = Candidates(Z, candidates.aims).only(np.flatnonzero(admitted))
        return candidates.only(np.flatnonzero(self.is_untried(candidates))[:most])

    def is_untried(self, candidates: Candidates) -> Mask:
        return self.lattice.is_new(candidates.Z)

    def run_on(self, candidates: Candidates) -> None:
        if len(candidates.Z):
            self.go_on_from(self.record.evaluate(candidates.Z), candidates.aims)

    def go_on_from(self, points: Points, aims: Floats, most: int = tuning.DESCENTS) -> None:
        """An evaluated point is all that its assignment has to give."""


class Descents(Trials):
    """An assignment is then a piece of front, and is tried once for each stretch of aims.

    `front` holds the points at which descents have ended.
    """

    def __init__(self, record: Record):
        super().__init__(record)
        self.front = Front(self.run, record.sample)
        self._marks, self._level = Marks(record), np.zeros(record.m, bool)
        self._dropped: list[tuple[Points, Floats]] = []

    @property
    def centres(self) -> Points | None:
        return self.front.points or None

    @property
    def roughly(self) -> Settings:
        """The first descents have no curvature, and need more steps."""
        steps = tuning.TRIAL_STEPS if len(self.front) else shared.ROUGH_STEPS
        tol = max(rough(self.run).tol, tuning.TRIAL_TOL)
        return rough(self.run, max_iter=steps)._replace(tol=tol, polish=tuning.TRIAL_POLISH * tol)

    def is_untried(self, candidates: Candidates) -> Mask:
        return self._marks.are_untried(candidates)

    def go_on_from(self, points: Points, aims: Floats, most: int = tuning.DESCENTS) -> None:
        """The best of these evaluated points take a step. Those go on which another such step
        would bring to the front."""
        lags = self._lags(points)
        rows = np.argsort(lags, kind="stable")[: min(most, np.count_nonzero(points.finite))]
        failed = ~points.finite
        self._mark(points[failed], aims[failed], np.zeros(failed.sum()))
        points, aims, before = points[rows], aims[rows], lags[rows]
        if len(self.front) and len(points):
            F, settings = points.F.copy(), self.roughly._replace(only_steps=1)
            self.front.try_out(self._attempts(points, aims), settings)
            lags, falls = self._lags(points), ((F - points.F) / self.record.sizes).max(axis=1)
            hopes = lags - np.maximum(before - lags, falls).clip(0)
            out = hopes > tuning.BENEFIT
            out &= self._works(points) | (lags >= before)
            self.record.note(points[out])
            self._dropped.append((points[out], aims[out]))
            self._mark(points[out], aims[out], hopes[out])
            points, aims = points[~out], aims[~out]
        self.descend(points, aims)

    def reconsider(self, most: int) -> None:
        """One step says little in a narrow valley, so the best of the dropped descend too."""
        if self._dropped and most > 0:
            groups, aims = zip(*self._dropped, strict=True)
            points, self._dropped = Points.join(groups), []
            rows = np.argsort(self._lags(points), kind="stable")[:most]
            self.descend(points[rows], np.concatenate(aims)[rows])

    def descend(self, points: Points, aims: Floats) -> None:
        """From evaluated points, roughly. One that loses by no more than that may err goes on."""
        if len(points):
            lost = ~self.solve(self._attempts(points, aims), self.roughly)
            close = lost & self._works(points) & (self._lags(points) < 2 * tuning.TRIAL_TOL)
            if close.any():
                self.solve(self._attempts(points[close], aims[close]), rough(self.run))
            self._mark(points, aims, self._lags(points))

    def adopt(self, points: Points) -> None:
        """Descend from good points, which stay on the front if that leads nowhere."""
        if len(points):
            self.front.add(self._attempts(points, points.F))
            self.descend(points, points.F.copy())

    def _attempts(self, points: Points, aims: Floats) -> Attempts:
        """With the curvature of the nearest on the front."""
        front, at_end = self.front, self.record.is_end(aims)
        goal = self.goal(aims, np.where(at_end, tuning.END_TIE_BREAK, tuning.TIE_BREAK)[:, None])
        goal.reach[:] = tuning.FIRST_REACH
        if len(front) == 0:
            return front.afresh(points, goal)
        return front.between(points, nearest(points.Z, front.points.Z)[0][:, None], 1.0, goal)

    def _lags(self, points: Points) -> Floats:
        """How far behind the front, and outside the constraints."""
        behind = -self.record.leads(points.F) if self.record.feasible else 0.0
        return self.run.evaluator.violation(points.V) + behind

    def _mark(self, points: Points, aims: Floats, lags: Floats) -> None:
        self._marks.add(Candidates(points.Z, aims), np.where(self._works(points), lags, 0.0))

    def goal(self, aims: Floats, tie_break: Floats | float) -> Goal:
        """The tie-break draws down an objective that a piece's end leaves off the ray. One
        that no continuous variable moves would leave all the others so, and is not aimed."""
        goal = Goal.aimed(aims / self.record.sizes, 1.0, shared.REACH_FROM_NEAR)
        goal.w[:], goal.roles[:, self._level] = tie_break, Role.FREE.value
        return goal

    def capped(self, points: Points) -> Goal:
        """Lower the objectives' sum, and let none rise."""
        goal = Goal.capped(points.F / self.record.sizes)
        goal.roles[:, self._level] = Role.FREE.value
        return goal

    def solve(self, attempts: Attempts, settings: Settings) -> Mask:
        kept = self.front.solve(attempts, settings)
        self.record.note(attempts.points)
        return kept

    def follow_scales(self) -> None:
        """Drop what has proved to be a penalty, and give the continuous variables new lengths if
        the front calls for them."""
        self.record.update()
        self.front.refresh()
        self.front.tidy()
        self.run.evaluator.strike_sentinels(self.front.points.V)
        if not self.front.points.finite.all():
            self._begin_again(self.front.points)
        points = self.front.points
        if points and self.front.affords(tuning.TURN) and mixed.look_is_due(self.run, points):
            frame = mixed.better_frame(self.run, points)
            if frame is not None:
                points = self.record.set_frame(frame, points)
            mixed.settle(self.run, points)
            ends = outermost(points[points.finite] or points)
            self._level[:] = ~self.run.objective_jacobians(ends.Z, ends.V).any(axis=(0, 2))
            if frame is not None or not self._works(points).all():
                self._begin_again(points)

    def _begin_again(self, points: Points) -> None:
        """From these points, without what was learnt in other scales."""
        self.front, self._marks, self._dropped = Front(self.run, points), Marks(self.record), []
        self.run.evaluator.history.add(points.Z, points.V)
        self.record.note(points)
        self.record.update()
        self.adopt(points[points.finite])
        self.record.update()

    def _works(self, points: Points) -> Mask:
        return self.run.evaluator.feasible(points.V)
