"""What every run must keep to, judged without the solver's own figures."""

import traceback

import numpy as np
from scipy.optimize import nnls

import moocore

from ._spoiled import Spoiled

_NEAR = 1e-3  # in unit variables: a bound or constraint this close may hold a point
_RESIDUAL = 0.05  # of the largest true gradient in the unit box


def run(seed, method=None):
    """The problem, the status of its run, and the promises that the run broke."""
    problem = Spoiled(seed, method)
    try:
        with np.errstate(all="ignore"):
            result = moocore.minimize(**problem.arguments)
            return problem, result.status, list(_broken_promises(problem, result))
    except Exception:
        return problem, "crash", [traceback.format_exc(limit=-3)]


def _broken_promises(problem, result):
    X, F, calls = result.X, result.F, problem.calls
    if calls.points > problem.arguments["max_evals"]:
        yield f"{calls.points} evaluations overran the budget"
    if calls.points != result.nfev:
        yield f"nfev is {result.nfev}, not {calls.points}"
    if calls.outside:
        yield "evaluated outside the bounds"
    if len(X) > problem.arguments["n_points"]:
        yield "too many points"
    if result.success and not (len(X) and result.feasible and result.converged.any()):
        yield "success without a converged point"
    if result.success and {"unbounded", "contradictory"} & problem.faults:
        yield "success on a problem without a solution"
    if problem.method == "surrogate" and result.converged.any() and (problem.lb < problem.ub).any():
        yield "a point is called converged, though no gradient was measured"
    if len(X) == 0:
        return
    if not (np.isfinite(F).all() and np.isfinite(X).all()):
        yield "a point is not finite"
        return
    if not moocore.is_nondominated(F, maximise=problem.maximize).all():
        yield "a point is dominated or repeated"
    seen = np.concatenate([np.hstack(pair) for pair in calls.rows])
    if not all((seen == row).all(axis=1).any() for row in np.hstack([X, F])):
        yield "a point has values that fun never gave for it"
    U = problem.to_unit(X)
    if result.feasible and max(_violation(problem, u) for u in U) > 1e-6:
        yield "an infeasible point is called feasible"
    # If rounding left an objective constant, every point is stationary for what the solver saw.
    values = seen[:, problem.n :][np.isfinite(seen).all(axis=1)]
    constant = (np.ptp(values, axis=0) == 0).any() and "the same value" in result.message
    if result.success and not constant:
        near = max(_NEAR, 10 * result.tol)  # a point may stop about tol short of a limit
        residual = max(_residual(problem, u, near) for u in U[result.converged])
        if residual > _RESIDUAL:
            yield f"success, but a converged point has a true KKT residual of {residual:.2g}"


def _violation(problem, u):
    """Relative to the point's size, and to the constraints' size where the run started."""
    start = problem.arguments["x0"]
    size = max(1, abs(u).max(), 0 if start is None else abs(problem.to_unit(start)).max())
    return max((constraint(u)[0] for constraint in problem.true_constraints), default=0) / size


def _residual(problem, u, near=_NEAR):
    """The shortest mix of the true gradients, with any help from what is nearly active."""
    gradients = problem.true_gradients(u[None])[0]
    axes = np.eye(problem.n)
    normals = [*-axes[u - problem.to_unit(problem.lb) < near]]
    normals += [*axes[problem.to_unit(problem.ub) - u < near]]
    for value, normal, equality in (constraint(u) for constraint in problem.true_constraints):
        if equality or value > -near:
            normals.append(normal)
    size = max(np.linalg.norm(problem.true_gradients(np.vstack([axes, -axes])), axis=2).max(), 1)
    columns = np.array([*gradients, *normals]).T / size
    sums_to_one = 1e3 * (np.arange(columns.shape[1]) < problem.m)
    wanted = np.append(np.zeros(problem.n), 1e3)
    return nnls(np.vstack([columns, sums_to_one]), wanted, maxiter=1000)[1]
