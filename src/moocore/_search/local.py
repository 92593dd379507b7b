"""The local solver that the methods share: SQP, with every point on its own `Goal`.

This is the loop that feeds it with gradients and values. `_kernels.search.sqp` derives the steps.
"""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._evaluation.evaluator import FEASIBLE, Stop
from .._evaluation.points import Points
from .._kernels.common.threads import thread_count
from .._kernels.search.sqp.directions import find_directions
from .._kernels.search.sqp.population import Merit, Population
from .._kernels.search.sqp.search import line_search
from .curvature import blank_memory, limited_pairs
from .goals import Goal
from .run import Run

_PATIENCE = 2  # stragglers get this multiple of the rounds in which half of the points ended
# An end minimises one objective plus a little of the others, which keeps it Pareto-optimal.
# A larger share comes first, because BFGS would hardly notice the final one.
FIRST_SHARE, FINAL_SHARE = 0.03, 5e-5
_END_ITERATIONS = 150
# On a kink, a descent may use this share of the ration that is left, beyond a few steps a point.
_OF_RATION, _LEAST_STEPS = 0.1, 2
# Central differences get a few steps once more than one point in 20 has stalled. They are worth
# their double cost from then on if that solves more than one in 4 of all the points.
_RETRY_STEPS, _RETRY_ONE_IN, _STIFF_ONE_IN = 10, 20, 4


class Settings(NamedTuple):
    """A point ends when it is feasible, its stationarity is within `tol`, and either every
    objective has weight and t is within `settle` of its least, or the subproblem's own residual
    is within `polish`.

    A share `stragglers` of the points is given up once it has had several times as many rounds as
    the rest. Without `learn`, B stays a multiple of I. With `until_feasible` or `single_step`, a
    point ends as soon as it is feasible or has moved, and no gradient is spent there.

    The rest are the constants of MOSQP: k, b and eps shape the low-order penalty, its weight starts
    at pi and grows by M, and a line search shortens by A or more until Armijo's test with sigma
    holds.
    """

    tol: float
    polish: float
    settle: float = np.inf
    max_iter: int = 100
    stragglers: float = 0.0
    merit: Merit = Merit.EXACT
    learn: bool = True
    until_feasible: bool = False
    single_step: bool = False
    k: float = 0.5
    b: float = 4.0
    eps: float = 0.01
    pi: float = 1.0
    M: float = 4.0
    A: float = 0.5
    sigma: float = 1e-4


class _Frame(NamedTuple):
    lower: Floats
    upper: Floats
    scale: Floats
    noise: Floats
    p: int
    pairs: int
    feasible: float
    difference_step: float


def descend(
    run: Run,
    points: Points,
    goal: Goal,
    settings: Settings,
    memory: Floats | None = None,
    *,
    spare: float | None = None,
) -> bool:
    """Move `points`, in place, towards the solutions of their subproblems.

    `memory` holds their curvature, and is updated too. With `spare`, the descent ends quietly
    when only that many evaluations are left, and returns false.

    Strong curvature biases forward differences, so points that stall on them try central ones.
    If that cures them, `run.findings.stiff` records it, and the run differences centrally.
    """
    if len(points) == 0:
        return True
    if memory is None:
        memory = blank_memory(run, len(points), settings.learn)
    stalled = _iterate(run, points, goal, settings, memory, spare, central=run.central)
    if stalled is None:
        return False
    suspect = run.evaluator.differenced and not run.central and not run.findings.kinked
    if not (suspect and settings.learn and len(stalled) > max(1, len(points) / _RETRY_ONE_IN)):
        return True
    retried, kept = points[stalled], memory[stalled]
    brief = settings._replace(max_iter=_RETRY_STEPS)
    again = _iterate(run, retried, goal[stalled], brief, kept, spare, central=True)
    points[stalled], memory[stalled] = retried, kept
    cured = int(np.count_nonzero(retried.stationarity <= settings.tol))
    run.findings.stiff = cured > len(points) / _STIFF_ONE_IN
    return again is not None


def _iterate(
    run: Run,
    points: Points,
    goal: Goal,
    settings: Settings,
    memory: Floats,
    spare: float | None,
    *,
    central: bool,
) -> Indices | None:
    """Returns the rows that stalled, or None if the spare evaluations were reached."""
    evaluator, frame = run.evaluator, _frame(run, central)
    population = Population(points, goal, memory, frame, settings._asdict(), thread_count())
    share = max(_OF_RATION * (run.findings.ration - evaluator.nfev), 0.0)
    step_cost = len(points) * (1 + evaluator.jacobian_cost(central))
    last = evaluator.nfev + share + _LEAST_STEPS * step_cost
    try:
        patience = limit = 4 * settings.max_iter + 30
        for elapsed in range(limit):
            rows = population.unexamined()
            cost, left = evaluator.jacobian_cost(central), evaluator.remaining
            if spare is not None:
                left -= spare + population.moving
            if left < len(rows) * cost:
                rows = rows[: int(max(left, 0) // max(cost, 1))]
                if len(rows) == 0 and spare is None:
                    raise Stop("max_evals")
                if len(rows) == 0:
                    return None
            if len(rows):
                Z, V = points.Z.take(rows, 0), points.V.take(rows, 0)
                find_directions(population, rows, evaluator.jacobians(Z, V, central=central))
                if run.after_round is not None:
                    evaluator.history.add_examined(points[rows])
            moving = population.moving
            if 2 * moving <= len(points):
                patience = min(patience, _PATIENCE * (elapsed + 1))
            done = moving <= (settings.stragglers * len(points) if elapsed > patience else 0)
            done |= evaluator.nfev >= last
            if not done:
                line_search(population, evaluator.values, 1)
            run.end_round()
            if done:
                break
    finally:
        evaluator.history.add_examined(points[np.isfinite(points.stationarity)])
    return population.stalled()


def restore(run: Run, points: Points, max_iter: int = 40) -> None:
    """Move the infeasible ones of `points`, in place, to the feasible set by shortest steps."""
    outside = points.finite & ~run.evaluator.feasible(points.V)
    if outside.any():
        moved = points[outside]
        settings = Settings(0, 0, max_iter=max_iter, learn=False, until_feasible=True)
        descend(run, moved, Goal.weighted(np.zeros(moved.weights.shape)), settings)
        points[outside] = moved


def polished(run: Run, points: Points, caps: Points, *, spare: float | None = None) -> Points:
    """`points` after lowering every objective below `caps`, or `caps` where that was infeasible."""
    goal = Goal.capped(caps.F / run.evaluator.sizes[: run.evaluator.layout.m])
    descend(run, points, goal, Settings(run.tol, run.tol, stragglers=0.02), spare=spare)
    lost = ~run.evaluator.feasible(points.V)
    points[lost] = caps[lost]
    return points


def residuals(run: Run, points: Points, weights: Floats) -> Floats:
    """The stationarity of each point for one weighted sum of the objectives, in their sizes."""
    evaluator, m = run.evaluator, run.evaluator.layout.m
    J, sizes = run.jacobians(points.Z, points.V), evaluator.sizes[:m]
    J[:, :m] = sizes[:, None] * np.einsum("pk,pkn->pn", weights / sizes, J[:, :m])[:, None]
    points = Points.unexamined(points.Z, points.V, m)
    settings = Settings(0, 0, max_iter=0, learn=False)._asdict()
    memory = blank_memory(run, len(points), learn=False)
    frame = _frame(run, run.central)
    population = Population(points, Goal.weighted(weights), memory, frame, settings, 1)
    find_directions(population, population.unexamined(), J)
    return points.stationarity


def end_weights(m: int, share: float) -> Floats:
    """A row for each end of the front: one objective, and a `share` of the others."""
    return share + (1 - share) * np.eye(m)


def end_iterations(run: Run) -> int:
    """Enough to reach an end with no curvature to start from."""
    return _END_ITERATIONS + 2 * min(run.evaluator.variables.n, 100)


def _frame(run: Run, central: bool) -> _Frame:
    evaluator = run.evaluator
    forward = evaluator.differenced and not central
    return _Frame(
        evaluator.variables.lower,
        evaluator.variables.upper,
        1 / evaluator.sizes,
        evaluator.noise / evaluator.sizes,
        evaluator.layout.p,
        limited_pairs(run),
        FEASIBLE,
        evaluator.relative_noise**0.5 if forward else 0.0,
    )
