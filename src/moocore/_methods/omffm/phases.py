"""The local phase, and the global phase that returns to it."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import Settings, descend
from ..._search.local.curvature import blank_memory
from ..._search.run import Run
from .scans import scan_coordinates, scan_obliquely
from .settings import Options
from .trigger import Trigger
from .walk import walk

_SETTLE = 1e-4  # how closely a point must meet its ray, in typical sizes
_WEAK = 1e-3  # an objective with a smaller share of the weights may still be lowered for free
_GROUP_FLOATS = 1 << 21


def local_phase(run: Run, options: Options, points: Points, goal: Goal) -> None:
    """Move feasible `points`, in place, to local solutions. They stay feasible."""
    sizes = run.evaluator.sizes[: run.evaluator.layout.m]
    memory = blank_memory(run, len(points))
    _descend_inside(run, options, points, goal, memory)
    if goal.aims:
        # A ray that misses the front ends at a point that is only weakly efficient.
        shares = points.weights * sizes
        weak = shares.min(axis=1) <= _WEAK * shares.sum(axis=1)
        rows = np.flatnonzero(weak | (points.stationarity > run.tol))
        polished = points[rows]
        _descend_inside(run, options, polished, Goal.capped(polished.F / sizes), memory[rows])
        points[rows] = polished


def _descend_inside(run: Run, options: Options, points: Points, goal: Goal, memory: Floats) -> None:
    """A point that ends infeasible or above a cap goes back. Caps can be lost at a minimiser of one
    objective, where its gradient vanishes and so says nothing of the cap."""
    before = points[np.arange(len(points))]
    descend(run, points, goal, _settings(run, options), memory)
    f = points.F / run.evaluator.sizes[: run.evaluator.layout.m]
    lost = ~run.evaluator.feasible(points.V) | goal.above_caps(f, _SETTLE)
    points[lost] = before[lost]


def global_phase(run: Run, options: Options, points: Points, goal: Goal, trigger: Trigger) -> None:
    """Replace local solutions, in place, by better ones until none is found."""
    rows = np.arange(len(points))
    for _ in range(options.max_escapes):
        better, owners = _escapes(run, options, points[rows], trigger)
        rows = rows[owners]
        if len(rows) == 0:
            return
        local_phase(run, options, better, goal[rows])
        # The local phase follows a ray, and could in principle lead straight back.
        onward = _attainment(run, better, goal[rows]) < _attainment(run, points[rows], goal[rows])
        onward |= trigger.fires(better.V, points.V[rows])
        rows = rows[onward]
        points[rows] = better[onward]


def _escapes(
    run: Run, options: Options, origins: Points, trigger: Trigger
) -> tuple[Points, Indices]:
    """Feasible points that fire the trigger, at most one for each origin, and their origins.

    Each search is tried on the origins for which those before it found nothing.
    """
    scanning = options.valleys and not options.as_printed
    searches = (scan_coordinates, scan_obliquely, walk) if scanning else (walk,)
    n = run.evaluator.variables.n
    size = max(_GROUP_FLOATS // (2 * n * n * run.evaluator.layout.size), 1)
    found, owners = [origins[:0]], [np.empty(0, np.intp)]
    waiting = np.arange(len(origins))
    for search in searches:
        for start in range(0, len(waiting), size):
            rows = waiting[start : start + size]
            points, sources = search(run, options, origins[rows], trigger)
            points, sources = _verified(run, options, points, rows[sources], origins, trigger)
            found.append(points)
            owners.append(sources)
        waiting = np.setdiff1d(waiting, np.concatenate(owners))
    return Points.join(found), np.concatenate(owners)


def _verified(
    run: Run, options: Options, points: Points, owners: Indices, origins: Points, trigger: Trigger
) -> tuple[Points, Indices]:
    """An infeasible point counts only if it still fires the trigger once it is made feasible."""
    evaluator = run.evaluator
    outside = np.flatnonzero(~evaluator.feasible(points.V))
    if len(outside) == 0:
        return points, owners
    restored, old = points[outside], origins[owners[outside]]
    caps = np.zeros(old.weights.shape)
    caps[:, trigger.watched] = old.V[:, trigger.watched] / trigger.sizes
    descend(run, restored, Goal.capped(caps, among=trigger.watched), _settings(run, options))
    points[outside] = restored
    good = evaluator.feasible(points.V) & trigger.fires(points.V, origins.V[owners])
    return points[good], owners[good]


def _attainment(run: Run, points: Points, goal: Goal) -> Floats:
    return goal.value(points.F / run.evaluator.sizes[: run.evaluator.layout.m])


def _settings(run: Run, options: Options) -> Settings:
    return Settings(run.tol, run.tol, settle=_SETTLE, max_iter=options.max_iter)
