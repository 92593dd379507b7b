"""The one-parameter filled function method of Adhikary and Ansary (arXiv:2603.29338).

1. A payoff table, from a global search on each objective, estimates the ideal and nadir vectors.
2. Each start is given its own ray between them.
3. The local phase takes it along that ray to a local solution.
4. The global phase looks for a point that dominates that solution, and returns to 3 from there.

It is a heuristic: that no better point was found does not prove a front global.
"""

import numpy as np

from ..._evaluation.points import Points
from ..._evaluation.scales import restate
from ..._pointsets.unchecked import nondominated_mask
from ..._search.goals import Goal
from ..._search.local import restore
from ..._search.method import Method
from ..._search.run import Run
from ..._search.scaling import fit
from ..._search.starts import first_points
from .phases import global_phase, local_phase
from .settings import Options
from .spreading import spread_goal
from .trigger import Trigger


def solve(run: Run, options: Options) -> Points | None:
    evaluator = run.evaluator
    given, sample = first_points(run, run.n_points)
    points = _feasible(run, Points.join([given, sample])[: max(run.n_points, len(given))])
    if len(points) == 0:
        return None
    anchors = _fit_scales(run, options, payoff_table(run, options, points))
    ideal, nadir = anchors.F.min(axis=0), anchors.F.max(axis=0)
    goal = spread_goal(run, points, ideal, nadir)

    local_phase(run, options, points, goal)
    if run.local_front is None:  # a restart begins from what the global phase has found
        run.local_front = _front(points).F
    global_phase(run, options, points, goal, Trigger(evaluator, options))
    return _front(Points.join([points, anchors]))


def payoff_table(run: Run, options: Options, sample: Points) -> Points:
    """Efficient points, among them one that minimises each objective as far as could be found."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    low, high, m = variables.sample_lower, variables.sample_upper, evaluator.layout.m
    diagonal = _feasible(run, evaluator.points(np.array([low, (low + high) / 2, high])))
    minimisers = []
    for j in range(m):
        starts = Points.join([diagonal, sample[sample.F[:, j].argmin(0, keepdims=True)]])
        goal = Goal.weighted(np.tile(np.eye(m)[j], (len(starts), 1)))
        local_phase(run, options, starts, goal)
        global_phase(run, options, starts, goal, Trigger(evaluator, options, only=j))
        minimisers.append(starts)
    # A minimiser of one objective may be needlessly bad in the rest, and so inflate the nadir.
    anchors = _front(Points.join(minimisers))
    goal = Goal.capped(anchors.F / evaluator.sizes[:m])
    local_phase(run, options, anchors, goal)
    global_phase(run, options, anchors, goal, Trigger(evaluator, options))
    return _front(anchors)


def _fit_scales(run: Run, options: Options, anchors: Points) -> Points:
    """Take the scales from the anchors, and return these refined in them."""
    evaluator = run.evaluator
    before, located = evaluator.sizes, fit(run, anchors)
    restate(anchors, before, evaluator.sizes)
    if located is not None:
        anchors = _front(Points.join([located, anchors]))
    rows = anchors.stationarity > run.tol
    rough, sizes = anchors[rows], evaluator.sizes[: evaluator.layout.m]
    local_phase(run, options, rough, Goal.capped(rough.F / sizes))
    anchors[rows] = rough
    return anchors


def _feasible(run: Run, points: Points) -> Points:
    restore(run, points)
    return points[run.evaluator.feasible(points.V)]


def _front(points: Points) -> Points:
    return points[nondominated_mask(points.F)]


METHODS = (Method("omffm", solve, Options),)
