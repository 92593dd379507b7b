"""What every run must keep to, judged without the solver's own figures."""

import traceback

import numpy as np
from scipy.optimize import nnls

import moocore

from ._lattice import SpoiledLattice
from ._spoiled import Spoiled

_NEAR = 1e-3  # in unit variables: a bound or constraint this close may hold a point
_RESIDUAL = 0.05  # of the largest true gradient in the unit box


def run(seed, method=None, discrete=False):
    """The problem, the status of its run, and the promises that the run broke."""
    problem = (SpoiledLattice if discrete else Spoiled)(seed, method)
    try:
        with np.errstate(all="ignore"):
            result = moocore.minimize(**problem.arguments)
            broken = list(_broken_promises(problem, result))
            if discrete:
                broken += _broken_on_lattice(problem, result)
            return problem, result.status, broken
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
    if result.success and problem.has_no_solution:
        yield "success on a problem without a solution"
    movable = (problem.lb < problem.ub) & ~problem.discrete
    if problem.method == "surrogate" and result.converged.any() and movable.any():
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


def _broken_on_lattice(problem, result):
    if problem.illegal or not problem.is_legal(result.X).all():
        yield "an illegal value was evaluated or returned"
    if max(problem.visits.values(), default=0) > 1:
        yield "a point was evaluated twice"
    if not (problem.discrete.all() and problem.calls.rows):
        return
    X, values = (np.concatenate(arrays) for arrays in zip(*problem.calls.rows, strict=True))
    if len(X) > 1 and max(_outside_linear(problem, x) for x in X) > 1e-6:
        yield "a point outside the linear constraints was evaluated"
    signs = np.where(problem.maximize, -1, 1)
    seen = {x.tobytes(): row for x, row in zip(X + 0.0, values * signs, strict=True)}
    for x, f in zip(result.X[result.converged], result.F[result.converged] * signs, strict=True):
        for step in problem.steps_from(x):
            if _violation(problem, problem.to_unit(step)) > 0:
                continue
            if ("fun", (step + 0.0).tobytes()) not in problem.visits:
                yield "a point is called converged, though a step from it was not tried"
                return
            other = seen.get((step + 0.0).tobytes(), f)
            if np.isfinite(other).all() and (other <= f).all() and (other < f).any():
                yield "a point is called converged, though a step beats it"
                return


def _outside_linear(problem, x):
    """Relative to the terms."""
    rows = [c for c in problem.constraints if hasattr(c, "A")]
    return max(
        (max(*(c.lb - c.A @ x), *(c.A @ x - c.ub)) / (1 + abs(c.A) @ abs(x))[0] for c in rows),
        default=0,
    )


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
    normals += [*axes[problem.discrete], *-axes[problem.discrete]]
    size = max(np.linalg.norm(problem.true_gradients(np.vstack([axes, -axes])), axis=2).max(), 1)
    columns = np.array([*gradients, *normals]).T / size
    sums_to_one = 1e3 * (np.arange(columns.shape[1]) < problem.m)
    wanted = np.append(np.zeros(problem.n), 1e3)
    return nnls(np.vstack([columns, sums_to_one]), wanted, maxiter=1000)[1]
