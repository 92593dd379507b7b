"""The payoff table, whose points give the ideal and nadir vectors."""

from collections.abc import Callable

import numpy as np

from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import made_feasible
from ..._search.run import Run
from .budget import Budget
from .local import local_phase
from .settings import Options
from .spreading import front_of

# Improves local solutions of these goals in place, by the objectives in the slice.
Search = Callable[[Points, Goal, slice], None]

_SHARE = 0.5  # of a budget
_DESCENTS = 4  # that each start is expected to take, escapes included


def payoff_table(
    run: Run, options: Options, budget: Budget, sample: Points, search: Search
) -> Points:
    """Efficient points, among them one that minimises each objective as far as could be found."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    low, high, m = variables.sample_lower, variables.sample_upper, evaluator.layout.m
    diagonal = made_feasible(run, evaluator.points(np.array([low, (low + high) / 2, high])))
    minimisers, part = [], _SHARE / (m + 1)
    for j in range(m):
        budget.keep(1 - part / (1 - j * part))
        starts = Points.join([sample[sample.F[:, j].argmin(0, keepdims=True)], diagonal])
        starts = starts[: max(budget.affordable(len(starts), _DESCENTS * budget.descent), 1)]
        goal = Goal.weighted(np.tile(np.eye(m)[j], (len(starts), 1)))
        local_phase(run, options, budget, starts, goal)
        search(starts, goal, slice(j, j + 1))
        minimisers.append(starts)
    # A minimiser of one objective may be needlessly bad in the rest, and so inflate the nadir.
    budget.keep(1 - part / (1 - m * part))
    anchors = front_of(Points.join(minimisers))
    goal = Goal.capped(anchors.F / evaluator.sizes[:m])
    local_phase(run, options, budget, anchors, goal)
    search(anchors, goal, slice(0, m))
    return front_of(anchors)
