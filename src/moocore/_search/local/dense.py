"""The dense local solver: quasi-Newton SQP on a whole population in lock step.

This is the loop that feeds it with gradients and values. `_kernels.search.sqp` derives the steps.
"""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.evaluator import FEASIBLE, Stop
from ..._evaluation.points import Points
from ..._kernels.common.threads import thread_count
from ..._kernels.search.qp.alarm import OutOfTime
from ..._kernels.search.sqp.directions import find_directions
from ..._kernels.search.sqp.population import Population, memory_width
from ..._kernels.search.sqp.search import line_search
from ..goals import Goal
from ..run import Run
from .atlas import Atlas
from .curvature import limited_pairs
from .settings import Settings

_PATIENCE = 2  # stragglers get this multiple of the rounds in which half of the points ended
# On a kink, a descent may use this share of the ration that is left, beyond a few steps a point.
_OF_RATION, _LEAST_STEPS = 0.1, 2


class Aids(NamedTuple):
    """An `atlas` to take curvature from, which `grows` if that is due; and a row for each point,
    to which it adds the step that it had no need to take."""

    atlas: Atlas | None = None
    grows: bool = True
    ahead: Floats | None = None


_UNAIDED = Aids()


class _Frame(NamedTuple):
    lower: Floats
    upper: Floats
    scale: Floats
    noise: Floats
    p: int
    pairs: int
    feasible: float
    difference_step: float
    mixed: bool


def iterate(
    run: Run,
    points: Points,
    goal: Goal,
    settings: Settings,
    memory: Floats,
    spare: float | None,
    *,
    central: bool,
    aids: Aids = _UNAIDED,
) -> Indices | None:
    """Returns the rows that stalled, or None if the spare evaluations were reached."""
    evaluator, frame = run.evaluator, _frame(run, central)
    population = Population(
        points, goal, memory, frame, settings._asdict(), thread_count(), evaluator.deadline
    )
    if aids.atlas is not None:
        aids.atlas.serve(population)
    if aids.ahead is not None:
        population.look_ahead(aids.ahead)
    growing = aids.atlas if aids.grows else None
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
                J = evaluator.jacobians(Z, V, central=central)
                if growing is not None and elapsed and growing.is_due(population):
                    growing.extend(population, rows, points[rows], J, left - len(rows) * cost)
                find_directions(population, rows, J)
                if run.after_round is not None:
                    evaluator.history.add_examined(points[rows])
            moving = population.moving
            if 2 * moving <= len(points):
                patience = min(patience, _PATIENCE * (elapsed + 1))
            done = moving <= (settings.stragglers * len(points) if elapsed > patience else 0)
            done |= evaluator.nfev >= last
            done |= elapsed > settings.last_waited and population.only_last_moves
            if not done:
                line_search(population, evaluator.values, 1)
            run.end_round()
            if done:
                break
    except OutOfTime:
        raise Stop("max_time") from None
    finally:
        evaluator.history.add_examined(points[np.isfinite(points.stationarity)])
    return population.stalled()


def residuals(run: Run, points: Points, weights: Floats) -> Floats:
    evaluator, m = run.evaluator, run.evaluator.layout.m
    J, sizes = run.jacobians(points.Z, points.V), evaluator.sizes[:m]
    J[:, :m] = sizes[:, None] * np.einsum("pk,pkn->pn", weights / sizes, J[:, :m])[:, None]
    points = Points.unexamined(points.Z, points.V, m)
    settings = Settings(0, 0, max_iter=0, learn=False)._asdict()
    memory = np.zeros((len(points), memory_width(evaluator.variables.n, 0, learn=False)))
    frame = _frame(run, run.central)
    goal = Goal.weighted(weights)
    population = Population(points, goal, memory, frame, settings, 1, evaluator.deadline)
    try:
        find_directions(population, population.unexamined(), J)
    except OutOfTime:
        raise Stop("max_time") from None
    return points.stationarity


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
        evaluator.variables.n_discrete > 0,
    )
