"""From a method's points to a `Result` that keeps its promises and says how the run went."""

from collections.abc import Sequence

import numpy as np

from .._arrays import Floats, Mask
from .._evaluation.evaluator import FEASIBLE
from .._evaluation.points import Points
from .._evaluation.scales import restate
from .._evaluation.variables import Variables
from .._kernels.evaluation.batches import violations
from .._kernels.pointsets.extents import in_units, ranges
from .._pointsets.fronts import thin
from .._pointsets.unchecked import nondominated_mask
from .._problem import Problem
from .._result import Result
from .._search.run import Run
from .messages import explain

_SAME_POINT = 1e-9  # scaled distance in every objective
_ROUNDING = 1e-6  # of its magnitude, the least range that an objective is given
_TOUCHING = 1e-6  # scaled slack of an active constraint, unless tol allows more
_ON_BOUND = 1e-9  # scaled distance from an active bound


def report(run: Run, problem: Problem, method: str, status: str, front: Points | None) -> Result:
    """Without a `front`, or with no feasible point in it, the best points seen are reported."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    points = _presentable(run, front)
    m = evaluator.layout.m if evaluator.ready else 0
    if points is None:
        points = Points.unexamined(np.empty((0, variables.n)), np.empty((0, m)), m)
    if len(points):
        layout = evaluator.layout
        feasible = _surely_feasible(run, points)
        violation = violations(points.V, np.ones(layout.size), m, layout.p)
    else:
        feasible, violation = np.empty(0, bool), np.empty(0)
    points.stationarity = np.maximum(points.stationarity, evaluator.resolution)
    converged = feasible & (points.stationarity <= run.tol)
    labels = evaluator.layout.constraint_labels if evaluator.ready else []
    objectives = names_or_numbers(problem.objective_names, "f", m)
    least = float(violation[0]) if len(points) and not feasible.any() else None
    status, message = explain(run, status, points.stationarity, least, [*objectives, *labels])
    signs = evaluator.layout.signs if evaluator.ready else np.empty(0)
    F = points.F * signs + 0.0  # adding zero turns -0.0 into 0.0
    order = np.lexsort(F.T[::-1]) if F.size else np.empty(0, np.intp)
    points = points[order]
    return Result(
        X=variables.to_user(points.Z),
        F=F[order],
        violation=violation[order],
        stationarity=points.stationarity,
        converged=converged[order],
        weights=_shares(points.weights),
        active=_active(run, points) if len(points) else np.empty((0, len(labels)), bool),
        active_bounds=_active_bounds(variables, points.Z),
        feasible=bool(feasible.any()),
        success=status == "converged",
        status=status,
        message=message,
        nfev=evaluator.nfev,
        njev=evaluator.njev,
        nfail=evaluator.nfail,
        nit=run.nit,
        method=method,
        tol=run.tol,
        maximize=tuple((signs < 0).tolist()),
        variable_names=names_or_numbers(problem.variable_names, "x", len(variables.lb)),
        objective_names=objectives,
        constraint_names=tuple(labels),
        local_front=None if run.local_front is None else _sorted(run.local_front * signs + 0.0),
    )


def _sorted(F: np.ndarray) -> np.ndarray:
    return F[np.lexsort(F.T[::-1])]


def _shares(weights: Floats) -> Floats:
    weights = np.where(np.isfinite(weights).all(axis=1, keepdims=True), weights, 0.0)
    totals = weights.sum(axis=1, keepdims=True)
    return weights / np.where(totals > 0, totals, 1.0)


def _active(run: Run, points: Points) -> Mask:
    evaluator, layout = run.evaluator, run.evaluator.layout
    margins = np.maximum(max(_TOUCHING, 4 * run.tol) * evaluator.sizes, 4 * evaluator.noise)
    active = points.V[:, layout.m : layout.size] >= -margins[layout.m :]
    active[:, layout.p :] = True
    return active


def _active_bounds(variables: Variables, Z: Floats) -> np.ndarray:
    """A fixed variable counts as at its lower bound."""
    sides = np.full((len(Z), len(variables.lb)), -1, np.int8)
    at_lower, at_upper = variables.lower + _ON_BOUND >= Z, variables.upper - _ON_BOUND <= Z
    sides[:, variables.free] = at_upper.astype(np.int8) - at_lower
    return sides


def _surely_feasible(run: Run, points: Points) -> Mask:
    """Limits hold exactly. Until a front confirms them, inequalities' sizes may be a wall's."""
    evaluator, layout = run.evaluator, run.evaluator.layout
    feasible = evaluator.feasible(points.V)
    if layout.limit_rows:
        feasible &= (points.V[:, layout.limit_rows] <= 0).all(axis=1)
    if not run.findings.checked:
        feasible &= (points.V[:, layout.m : layout.m + layout.p] <= FEASIBLE).all(axis=1)
    return feasible


def _presentable(run: Run, front: Points | None) -> Points | None:
    evaluator = run.evaluator
    if not evaluator.ready:
        return None
    if front is not None:
        front = front[_surely_feasible(run, front)]
    if front is None or len(front) == 0:
        front = evaluator.history.best()
        if front is None:
            return None
        feasible = _surely_feasible(run, front)
        front = front[feasible if feasible.any() else evaluator.violation(front.V).argsort()[:1]]
    front = front[front.stationarity.argsort(kind="stable")]
    front = front[nondominated_mask(front.F)]
    if evaluator.variables.is_lattice:  # every difference is real, and no size matters
        front.stationarity[front.stationarity < np.inf] = 0
        return front[thin(front.F, run.n_points)]
    # Points that differ only by rounding are duplicates too.
    F = front.F
    low, high = ranges(F)
    spread = np.maximum(high - low, np.maximum(_ROUNDING * np.maximum(high, -low), 1e-290))
    if run.findings.anchors is None and not evaluator.variables.n_discrete:
        restate(front, evaluator.sizes, spread)  # cut short while the sizes were a sample's
    cells = np.rint(in_units(F, low, _SAME_POINT * spread))
    front = front[nondominated_mask(cells)]
    return front[thin(front.F, run.n_points)]


def names_or_numbers(names: Sequence[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    if names is None or len(names) != count:
        return tuple(f"{prefix}{i + 1}" for i in range(count))
    return tuple(map(str, names))
