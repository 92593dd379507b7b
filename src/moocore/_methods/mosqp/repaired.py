"""The default variant of MOSQP, which repeats the two stages from the front found so far."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._kernels.pointsets.spacing import farthest_first
from ..._kernels.search.sqp.population import Merit
from ..._pointsets.fronts import normalised, thin
from ..._pointsets.unchecked import nondominated_mask, ranks
from ..._search.goals import Goal
from ..._search.local import Settings, descend, made_feasible, restore
from ..._search.local.curvature import blank_memory
from ..._search.run import Run
from ..._search.scaling import fit_to_returned
from ..._search.starts import blends, first_points
from .settings import Options


def solve(run: Run, options: Options) -> Points | None:
    merit = Merit.LOW_ORDER if options.low_order else Merit.L1
    points = made_feasible(run, Points.join(first_points(run, run.n_points)))
    if len(points) == 0:
        return None
    front = points[:0]
    for _ in range(options.passes):
        points = spread(run, options, points, front)
        refine(run, options, merit, points)
        front = Points.join([front, points[run.evaluator.feasible(points.V)]])
        if len(front) == 0:
            return None
        front = front[nondominated_mask(front.F)]
        front = front[thin(front.F, 2 * run.n_points)]
        lost = fit_to_returned(run, front, lazily=False)
        if lost.any():
            refined = front[lost]
            refine(run, options, merit, refined)
            front[lost] = refined
            front = front[run.evaluator.feasible(front.V)]
        points = front
    return _prefer_converged(run, front)


def spread(run: Run, options: Options, points: Points, front: Points) -> Points:
    """New points from descent steps in each objective, far from each other and from `front`."""
    m = run.evaluator.layout.m
    step_merit = Merit.L1 if options.spread == "penalised" else Merit.INSIDE
    settings = _settings(run, options, step_merit)._replace(
        tol=0, max_iter=1, learn=False, only_steps=int(step_merit == Merit.INSIDE)
    )
    found, last = points, points[thin(points.F, run.n_points)]
    for _ in range(options.spread_rounds * (1 if len(front) else 2)):
        last = last[np.repeat(np.arange(len(last)), m)]
        memory = blank_memory(run, len(last), settings.learn)
        memory[:, 0] = _random_curvatures(run, len(last))
        descend(run, last, Goal.weighted(np.tile(np.eye(m), (len(last) // m, 1))), settings, memory)
        if step_merit == Merit.L1:
            last = last[nondominated_mask(_with_violation(run, last))]
        else:
            last = made_feasible(run, last, max_iter=8)
        found = Points.join([found, last])
        last = _most_novel(last, front, run.n_points)
    found = _most_novel(found, front, run.n_points)
    if len(front) > 1 and 2 * len(found) < run.n_points:
        found = _most_novel(Points.join([found, _between(run, front)]), front, run.n_points)
    return found


def refine(run: Run, options: Options, merit: Merit, points: Points) -> None:
    """Minimise the sum of the objectives from each point, letting none of them rise."""
    restore(run, points)  # the caps of an infeasible point may be out of reach
    caps = points.F / run.evaluator.sizes[: run.evaluator.layout.m]
    descend(run, points, Goal.capped(caps), _settings(run, options, merit))


def _settings(run: Run, options: Options, merit: Merit) -> Settings:
    constants = {
        name: getattr(options, name) for name in ("k", "b", "eps", "pi", "M", "A", "sigma")
    }
    return Settings(
        run.tol, run.tol, max_iter=options.max_iter, stragglers=0.02, merit=merit, **constants
    )


def _random_curvatures(run: Run, count: int) -> Floats:
    """B = I would send every point to the same few places, so each takes its own multiple."""
    return np.exp2(run.rng.uniform(-3, 5, count))


def _between(run: Run, front: Points) -> Points:
    """Feasible blends of the front's points. Descent cannot leave a corner that has no slope."""
    parents = run.rng.integers(len(front), size=(run.n_points, run.evaluator.layout.m))
    return made_feasible(run, blends(run, front.Z[parents]), max_iter=8)


def _with_violation(run: Run, points: Points) -> Floats:
    return np.column_stack([points.F, run.evaluator.violation(points.V)])


def _most_novel(points: Points, front: Points, keep: int) -> Points:
    if len(points) <= keep and len(front) == 0:
        return points
    if len(front) == 0:
        rank = ranks(points.F)
        points = points[rank <= np.sort(rank)[keep]]
        return points[thin(points.F, keep)]
    U, taken = normalised(points.F, front.F), normalised(front.F)
    return points[farthest_first(U, taken, keep, 1e-9)[0]]


def _prefer_converged(run: Run, front: Points) -> Points:
    converged = front.stationarity <= run.tol
    return front[converged] if converged.sum() >= max(run.n_points, 0.8 * len(front)) else front
