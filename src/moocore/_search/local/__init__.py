"""The local solver that the methods share: SQP, with every point on its own `Goal`."""

from functools import partial
from types import ModuleType

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._kernels.common.rows import filled
from ..goals import Goal
from ..run import Run
from . import dense
from .curvature import blank_memory
from .dense import Aids
from .settings import Settings

# An end minimises one objective plus a little of the others, which keeps it Pareto-optimal.
# A larger share comes first, because BFGS would hardly notice the final one.
FIRST_SHARE, FINAL_SHARE = 0.03, 5e-5
_END_ITERATIONS, _RESTORE_STEPS = 150, 40
# Central differences get a few steps once more than one point in 20 has stalled. They are worth
# their double cost from then on if that solves more than one in 4 of all the points.
_RETRY_STEPS, _RETRY_ONE_IN, _STIFF_ONE_IN = 10, 20, 4


def descend(
    run: Run,
    points: Points,
    goal: Goal,
    settings: Settings,
    memory: Floats | None = None,
    *,
    spare: float | None = None,
    aids: Aids | None = None,
) -> bool:
    """Move `points`, in place, towards the solutions of their subproblems.

    `memory` holds their curvature, and is updated too. With `spare`, the descent ends quietly
    when only that many evaluations are left, and returns false. Only the dense solver takes `aids`.

    Strong curvature biases forward differences, so points that stall on them try central ones.
    If that cures them, `run.findings.stiff` records it, and the run differences centrally.
    """
    if len(points) == 0:
        return True
    if memory is None:
        memory = blank_memory(run, len(points), settings.learn)
    iterate = _solver(run).iterate
    if aids is not None and run.findings.slopes is None:
        iterate = partial(iterate, aids=aids)
    stalled = iterate(run, points, goal, settings, memory, spare, central=run.central)
    if stalled is None:
        return False
    suspect = run.evaluator.differenced and not run.central and not run.findings.kinked
    if not (suspect and settings.learn and len(stalled) > max(1, len(points) / _RETRY_ONE_IN)):
        return True
    retried, kept = points[stalled], memory[stalled]
    brief = settings._replace(max_iter=_RETRY_STEPS)
    again = _solver(run).iterate(run, retried, goal[stalled], brief, kept, spare, central=True)
    points[stalled], memory[stalled] = retried, kept
    cured = int(np.count_nonzero(retried.stationarity <= settings.tol))
    run.findings.stiff = cured > len(points) / _STIFF_ONE_IN
    return again is not None


def restore(
    run: Run, points: Points, max_iter: int = _RESTORE_STEPS, *, spare: float | None = None
) -> None:
    """Move the infeasible ones of `points`, in place, to the feasible set by shortest steps."""
    outside = points.finite & ~run.evaluator.feasible(points.V)
    if outside.any():
        moved = points[outside]
        settings = Settings(0, 0, max_iter=max_iter, learn=False, until_feasible=True)
        descend(run, moved, Goal.weighted(np.zeros(moved.weights.shape)), settings, spare=spare)
        points[outside] = moved


def made_feasible(run: Run, points: Points, max_iter: int = _RESTORE_STEPS) -> Points:
    """Those of `points` that are feasible once `restore` has moved them."""
    restore(run, points, max_iter)
    return points[run.evaluator.feasible(points.V)]


def polished(run: Run, points: Points, caps: Points, *, spare: float | None = None) -> Points:
    """`points` after lowering every objective below `caps`, or `caps` where that was infeasible."""
    goal = Goal.capped(caps.F / run.evaluator.sizes[: run.evaluator.layout.m])
    descend(run, points, goal, Settings(run.tol, run.tol, stragglers=0.02), spare=spare)
    lost = ~run.evaluator.feasible(points.V)
    points[lost] = caps[lost]
    return points


def residuals(run: Run, points: Points, weights: Floats) -> Floats:
    """The stationarity of each point for one weighted sum of the objectives, in their sizes."""
    return _solver(run).residuals(run, points, weights)


def end_weights(m: int, share: float) -> Floats:
    """A row for each end of the front: one objective, and a `share` of the others."""
    weights = filled(share, (m, m))
    weights.flat[:: m + 1] = 1.0
    return weights


def end_iterations(run: Run) -> int:
    """Enough to reach an end with no curvature to start from."""
    return _END_ITERATIONS + 2 * min(run.evaluator.variables.n, 100)


def _solver(run: Run) -> ModuleType:
    if run.findings.slopes is None:
        return dense
    from . import sparse

    return sparse
