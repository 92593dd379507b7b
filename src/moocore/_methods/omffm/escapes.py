"""The default global phase: walk from each local solution, and descend from what is found."""

import numpy as np

from ..._arrays import Indices
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import descend
from ..._search.run import Run
from .budget import Budget
from .lines import Lines
from .local import attainment, descent_settings, local_phase
from .settings import Options
from .trigger import Trigger
from .walk import Walk, line_cost

_TRIALS = 2
_FOR_ESCAPES = 0.3  # of a budget's reserve, for each round that finds any
_GROUP_FLOATS = 1 << 21


class GlobalPhase:
    def __init__(self, run: Run, options: Options, budget: Budget):
        self._run, self._options, self._budget = run, options, budget
        self.lines = Lines(run, options.trials or _TRIALS)

    def __call__(self, points: Points, goal: Goal, watched: slice, coordinates: int = 0) -> None:
        """Replace local solutions, in place, by better ones until none is found.

        Their first walks take so many `coordinates`, or by default a thorough number.
        """
        run, options, budget = self._run, self._options, self._budget
        trigger, rows = Trigger(run.evaluator, watched), np.arange(len(points))
        coordinates = coordinates or self.lines.more()
        for _ in range(options.max_escapes):
            better, owners = self._escapes(points[rows], trigger, coordinates)
            rows = rows[owners]
            if len(rows) == 0:
                return
            budget.release(_FOR_ESCAPES)  # filling a front that is not the best would be waste
            local_phase(run, options, budget, better, goal[rows])
            # The local phase follows a ray, and could in principle lead straight back.
            onward = attainment(run, better, goal[rows]) < attainment(run, points[rows], goal[rows])
            onward |= trigger.fires(better.V, points.V[rows])
            rows, coordinates = rows[onward], self.lines.more(coordinates)
            points[rows] = better[onward]

    def _escapes(
        self, origins: Points, trigger: Trigger, coordinates: int
    ) -> tuple[Points, Indices]:
        """Feasible points that fire the trigger, at most one for each origin, and their origins."""
        run, options, budget = self._run, self._options, self._budget
        layout, wanted = run.evaluator.layout, coordinates + self.lines.oblique
        floats = wanted * max(options.valleys, 1) * (origins.Z.shape[1] + layout.width)
        found, owners, start = [origins[:0]], [np.empty(0, np.intp)], 0
        while start < len(origins):
            # A short budget goes to whole walks from a few points, and not to parts from all.
            size = min(max(_GROUP_FLOATS // floats, 1), len(origins) - start)
            cost = line_cost(options) + budget.descent / wanted
            size = max(int(min(size, budget.available / (cost * wanted))), 1)
            count = budget.affordable(wanted, cost)
            if count == 0:
                break
            group = origins[start : start + size]
            lines = self.lines.through(group, count, min(coordinates, count))
            points, rows = Walk(run, options, budget, trigger, group).escapes(*lines)
            points, rows = self._verified(points, rows, group, trigger)
            found.append(points)
            owners.append(start + rows)
            start += size
        return Points.join(found), np.concatenate(owners)

    def _verified(
        self, points: Points, owners: Indices, origins: Points, trigger: Trigger
    ) -> tuple[Points, Indices]:
        """An infeasible point counts only if it still fires the trigger once it is feasible."""
        run, evaluator = self._run, self._run.evaluator
        outside = np.flatnonzero(~evaluator.feasible(points.V))
        if len(outside) == 0:
            return points, owners
        restored, old = points[outside], origins[owners[outside]]
        caps = np.zeros(old.weights.shape)
        caps[:, trigger.watched] = old.V[:, trigger.watched] / trigger.sizes
        goal = Goal.capped(caps, among=trigger.watched)
        descend(run, restored, goal, descent_settings(run, self._options))
        points[outside] = restored
        good = evaluator.feasible(points.V) & trigger.fires(points.V, origins.V[owners])
        return points[good], owners[good]
