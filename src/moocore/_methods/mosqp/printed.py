"""MOSQP as printed in section 3.2, and the baseline as in section 1.3, in the user's own units.

The spread takes a QP step with B = I on each objective from each point, K times over. Points with
a crowding distance of c or less are dropped, and `printed_refinement` takes the rest to the front.
"""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._arrays.memory import memory_limit
from ..._evaluation.points import Points
from ..._pointsets.unchecked import crowding, nondominated_mask
from ..._search.local import made_feasible, restore
from ..._search.local.choice import keep_dense
from ..._search.printed import backtrack, from_user_units, uniform_sample, user_units
from ..._search.run import Run
from ..._search.starts import chosen_starts
from .printed_refinement import refine
from .printed_steps import Merit, groups, solve_qps
from .settings import Options

_COPIES = 8  # of a point and its values, while a spread grows
_ROUNDS_TOO_MANY = 64  # for any machine


def solve(run: Run, options: Options) -> Points | None:
    keep_dense(run)
    starts = _feasible_starts(run)
    if len(starts) == 0:
        return None
    _check_fits(run, options, len(starts))
    with user_units(run, starts) as points:
        points = _spread(run, options, points)
    # Only the penalised spread leaves the feasible set. Caps taken there may be out of reach.
    points = from_user_units(run, points[_crowding(points) > options.c])
    restore(run, points)
    with user_units(run, points) as points:
        ends = [refine(run, options, points[rows]) for rows in groups(run, len(points))]
    points = from_user_units(run, Points.join(ends))
    points = points[run.evaluator.feasible(points.V)]
    points = points[nondominated_mask(points.F)]
    distances = _crowding(points)
    widest = np.argsort(-distances, kind="stable")[: run.n_points]
    return points[widest[distances[widest] > options.c]]


def _feasible_starts(run: Run) -> Points:
    starts = chosen_starts(run, run.n_points, uniform_sample)
    if run.evaluator.layout.q:
        raise ValueError(
            "options['variant'] = 'paper' takes no equality constraints, since the printed MOSQP "
            "has none; use the default variant"
        )
    return made_feasible(run, starts)


def _check_fits(run: Run, options: Options, starts: int) -> None:
    """The feasible spread keeps every point. The penalised one is checked as it grows."""
    layout, rounds = run.evaluator.layout, min(options.spread_rounds, _ROUNDS_TOO_MANY)
    if options.spread == "feasible":
        _check_count(run, starts * sum(layout.m**k for k in range(rounds + 1)))


def _check_count(run: Run, count: int) -> None:
    floats = run.evaluator.variables.n + run.evaluator.layout.width
    if 8 * _COPIES * count * floats > memory_limit():
        raise MemoryError(
            f"the printed spread would grow to {count:.2g} points; lower options['spread_rounds'], "
            "n_points or the rows of x0"
        )


def _spread(run: Run, options: Options, points: Points) -> Points:
    """Steps 1 to 7 of the feasible spread, or step 2 of the baseline."""
    m = run.evaluator.layout.m
    found = last = _distinct(points, options)
    for _ in range(options.spread_rounds):
        _check_count(run, len(found) + m * len(last))
        steps = [_steps(run, options, last[rows]) for rows in groups(run, len(last))]
        last = _distinct(Points.join(steps), options)
        found = _distinct(Points.join([found, last]), options)
        if options.spread == "penalised":
            g = found.V[:, m : run.evaluator.layout.size]
            violation = np.where(g > options.g_tol, g, 0.0).sum(axis=1)
            found = last = found[nondominated_mask(np.column_stack([found.F, violation]))]
        run.end_round()
    return found


def _steps(run: Run, options: Options, points: Points) -> Points:
    """For each point in turn, its step on each objective; the point itself if there is none."""
    evaluator, m, size = run.evaluator, run.evaluator.layout.m, run.evaluator.layout.size
    J = run.jacobians(points.Z, points.V)
    points, own = points[np.arange(len(points)).repeat(m)], np.tile(np.eye(m), (len(points), 1))
    G, normals = J[:, :m].reshape(len(points), -1), J[:, m:].repeat(m, axis=0)
    D = solve_qps(run, points.Z, G, points.V[:, m:size], normals)[0]
    D[np.linalg.norm(D, axis=1) <= options.d_tol] = 0
    if options.spread == "penalised":
        merit = Merit(run, options, own, low_order=False)
        push = merit.push(merit.limits(points.Z, points.V), normals)
        D[~merit.raise_for_descent(G, push, D, (D * D).sum(axis=1))] = 0
        accepts = merit.armijo(points, ((G + merit.pi[:, None] * push) * D).sum(axis=1))
    else:
        start, slopes = (own * points.F).sum(axis=1), (G * D).sum(axis=1)

        def accepts(rows: Indices, alpha: float, X: Floats, V: Floats) -> Mask:
            required = start[rows] + options.sigma * alpha * slopes[rows]
            falls = (own[rows] * V[:, :m]).sum(axis=1) <= required
            return falls & np.all(V[:, m:size] <= options.g_tol, axis=1)

    box = evaluator.variables.lower, evaluator.variables.upper
    X, V, _ = backtrack(evaluator.values, (points.Z, points.V), D, box, accepts, options.A)
    return Points.unexamined(X, V, m)


def _crowding(points: Points) -> Floats:
    """If no objective varies, every point is an end."""
    distances = crowding(points.F)
    return distances if distances.any() else distances + np.inf


def _distinct(points: Points, options: Options) -> Points:
    """The paper's collections are sets."""
    cells = np.round(points.Z / options.d_tol) + 0.0  # adding zero turns -0.0 into 0.0
    return points[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
