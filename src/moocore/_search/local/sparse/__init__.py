"""The sparse local solver: Newton's method on one point at a time."""

import numpy as np

from ...._arrays import Floats, Indices
from ...._evaluation.points import Points
from ...goals import Goal
from ...run import Run
from ..settings import Settings
from .hessian import Curvature
from .newton import Descent
from .solver import Solver
from .stationarity import Gauge, objective_slopes
from .subproblem import Subproblem

_SIGMA, _KNOWN, _MULTIPLIERS = range(3)  # places in a row of memory
_CAP = 1e9  # of a multiplier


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
    """Returns the rows that stalled, or None if the spare evaluations were reached."""
    evaluator, solver, stalled = run.evaluator, _solver(run), []
    cost = solver.slopes.cost(central) + solver.hessian.cost() + 1
    for row in np.flatnonzero(points.finite).tolist():
        point, kept = points[row : row + 1], memory[row]
        point.stationarity[:] = np.inf
        subproblem = Subproblem(evaluator.layout, goal, row)
        descent = Descent(
            run,
            solver,
            point,
            subproblem,
            settings,
            goal.reach[row],
            kept[_SIGMA],
            kept[_MULTIPLIERS:],
        )
        try:
            for _ in range(settings.max_iter + 1):
                if spare is not None and evaluator.remaining - spare < cost:
                    return None
                going = descent.advance(central)
                if not going:
                    break
                run.end_round()
        finally:
            kept[_KNOWN], kept[_MULTIPLIERS:] = 1, descent.multipliers
            if point.stationarity[0] < np.inf:
                evaluator.history.add_examined(point[np.arange(1)])
        if settings.tol < point.stationarity[0] < np.inf and descent.iterations < settings.max_iter:
            stalled.append(row)
    return np.array(stalled, np.intp)


def residuals(run: Run, points: Points, weights: Floats) -> Floats:
    evaluator, solver = run.evaluator, _solver(run)
    layout, goal, found = evaluator.layout, Goal.weighted(weights), np.full(len(points), np.inf)
    slopes = solver.slopes.at(points.Z, points.V, run.central)
    pattern = solver.slopes.pattern
    for row in np.flatnonzero(np.isfinite(slopes).all(axis=1)).tolist():
        z, f = points.Z[row], points.V[row, : layout.size] / evaluator.sizes
        J, subproblem = slopes[row] / evaluator.sizes[pattern.rows], Subproblem(layout, goal, row)
        gradient = np.einsum("k,kn->n", weights[row], objective_slopes(pattern, J, layout.m))
        gauge, rows = Gauge(evaluator.variables, z, gradient[None]), subproblem.inequalities
        metric = Curvature(np.zeros(len(solver.hessian.places[0])), gauge.norms / gauge.widths**2)
        f[layout.m :] = np.where(
            subproblem.least[layout.m :] < 0, 0.0, np.minimum(f[layout.m :], 0)
        )
        start = subproblem.adopted(np.zeros(layout.size))
        step = solver.steps.solve(subproblem, z, f, J, start, metric, 0.0, _CAP, False)[0]
        if step is not None:
            y = step.multipliers
            found[row] = gauge.measure(np.ones(1), pattern.combined(J, y), y[rows], f[rows])[0]
    return found


def _solver(run: Run) -> Solver:
    solver = run.findings.sparse_solver
    assert isinstance(solver, Solver)
    return solver
