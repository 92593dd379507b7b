"""The sparse local solver: Newton's method on one point at a time.

A step d solves the point's subproblem with its values made linear, plus d.H d / 2, where H is the
Hessian of the Lagrangian (`hessian`). That is a sparse quadratic program (`steps`, `qp`). A search
along d lowers the objective plus a penalty on each violation (`search`). Where H curves downwards
or a step proves too long, a multiple of I damps the next (`newton`).

Neighbours on a front share nearly everything. All points use one ordering and one pattern of the
factor. Each inherits its parents' multipliers, as its `memory`, and starts from the working set of
the point before it. So a predicted point usually takes one step, and the multipliers of that step
prove it stationary.
"""

import numpy as np

from ...._arrays import Floats, Indices
from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.model import Layout
from ...._evaluation.points import Points
from ...._kernels.search.sparse.stationarity import Gauge, scaled_slopes
from ...._kernels.search.sparse.subproblem import Subproblem
from ...goals import Goal
from ...run import Run
from ..settings import Settings
from .newton import LAST_CAP, Descent
from .solver import Solver
from .steps import Linearisation


def iterate(
    run: Run,
    points: Points,
    goal: Goal,
    settings: Settings,
    memory: Floats,
    spare: float | None,
    *,
    central: bool,
) -> Indices | None:
    """Returns the rows that stalled, or None if the spare evaluations were reached.

    A row of `memory` is a scale for the curvature, and then the multipliers.
    """
    evaluator, solver, stalled = run.evaluator, _solver(run), []
    cost = solver.slopes.cost(central) + solver.hessian.cost() + 1
    for row in np.flatnonzero(points.finite).tolist():
        point, kept = points[row : row + 1], memory[row]
        point.stationarity[:] = np.inf
        subproblem = _subproblem(evaluator.layout, goal, row)
        descent = Descent(
            run, solver, point, subproblem, settings, goal.reach[row], kept[0], kept[1:]
        )
        try:
            for _ in range(settings.max_iter + 1):
                if spare is not None and evaluator.remaining - spare < cost:
                    return None
                if not descent.advance(central):
                    break
                run.end_round()
        finally:
            kept[1:] = descent.multipliers
            if point.stationarity[0] < np.inf:
                evaluator.history.add_examined(point[np.arange(1)])
        if settings.tol < point.stationarity[0] < np.inf and descent.iterations < settings.max_iter:
            stalled.append(row)
    return np.array(stalled, np.intp)


def residuals(run: Run, points: Points, weights: Floats) -> Floats:
    evaluator, solver = run.evaluator, _solver(run)
    layout, goal, found = evaluator.layout, Goal.weighted(weights), np.full(len(points), np.inf)
    for row, slopes in enumerate(solver.slopes.at(points.Z, points.V, run.central)):
        scaled = scaled_slopes(solver.slopes.pattern, slopes, 1 / evaluator.sizes, layout.m)
        if scaled is not None:
            f = points.V[row, : layout.size] / evaluator.sizes
            f[layout.m :], f[layout.m + layout.p :] = np.minimum(f[layout.m :], 0), 0
            here = Linearisation(points.Z[row], f, *scaled)
            found[row] = _steepest_step(run, _subproblem(layout, goal, row), here)
    return found


def _steepest_step(run: Run, subproblem: Subproblem, here: Linearisation) -> float:
    """Its length, from a point that is taken to be feasible."""
    solver, variables = _solver(run), run.evaluator.variables
    slopes = np.einsum("k,kn->n", subproblem.w, here.objectives)
    gauge = Gauge(slopes[None], here.z, variables.lower, variables.upper)
    metric = solver.hessian.replaced_by(gauge.norms / gauge.widths**2)
    solver.steps.load(subproblem, here, subproblem.adopted(0 * here.f), metric, LAST_CAP)
    step = solver.steps.solve(0.0, again=False)[0]
    return np.inf if step is None else float(np.sqrt(((step.d / gauge.widths) ** 2).sum()))


def _subproblem(layout: Layout, goal: Goal, row: int) -> Subproblem:
    roles, w, a, r = goal.roles[row], goal.w[row], goal.a[row], goal.r[row]
    return Subproblem(roles, w, a, r, layout.p, layout.size, FEASIBLE)


def _solver(run: Run) -> Solver:
    solver = run.findings.sparse_solver
    assert isinstance(solver, Solver)
    return solver
