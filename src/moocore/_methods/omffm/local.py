"""The local phase: descents that keep their points feasible."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import Settings, descend
from ..._search.local.curvature import blank_memory
from ..._search.run import Run
from .budget import Budget
from .settings import Options

SETTLE = 1e-4  # how closely a point must meet its ray, in typical sizes
_WEAK = 1e-3  # an objective with a smaller share of the weights may still be lowered for free


def local_phase(
    run: Run,
    options: Options,
    budget: Budget,
    points: Points,
    goal: Goal,
    memory: Floats | None = None,
) -> None:
    """Move feasible `points`, in place, to local solutions."""
    sizes, before = run.evaluator.sizes[: run.evaluator.layout.m], run.evaluator.nfev
    memory = blank_memory(run, len(points)) if memory is None else memory
    _descend_inside(run, options, budget, points, goal, memory)
    if goal.aims:
        # A ray that misses the front ends at a point that is only weakly efficient.
        shares = points.weights * sizes
        weak = shares.min(axis=1) <= _WEAK * shares.sum(axis=1)
        rows = np.flatnonzero(weak | (points.stationarity > run.tol))
        polished = points[rows]
        _descend_inside(
            run, options, budget, polished, Goal.capped(polished.F / sizes), memory[rows]
        )
        points[rows] = polished
    budget.note_descents(len(points), run.evaluator.nfev - before)


def _descend_inside(
    run: Run, options: Options, budget: Budget, points: Points, goal: Goal, memory: Floats
) -> None:
    """A point that ends infeasible or above a cap goes back. Caps can be lost at a minimiser of one
    objective, where its gradient vanishes and so says nothing of the cap."""
    before = points[np.arange(len(points))]
    settings = descent_settings(run, options)
    budget.short |= not descend(run, points, goal, settings, memory, spare=budget.least)
    f = points.F / run.evaluator.sizes[: run.evaluator.layout.m]
    lost = ~run.evaluator.feasible(points.V) | goal.above_caps(f, SETTLE)
    points[lost] = before[lost]


def descent_settings(run: Run, options: Options) -> Settings:
    settle = run.tol if options.variant == "paper" else SETTLE  # there the ray defines the answer
    return Settings(run.tol, run.tol, settle=settle, max_iter=options.max_iter)


def attainment(run: Run, points: Points, goal: Goal) -> Floats:
    """What the local phase lowers."""
    return goal.value(points.F / run.evaluator.sizes[: run.evaluator.layout.m])
