"""The printed refinement: from each point y, lower the sum of F while F <= F(y) and g <= 0."""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.points import Points
from ..._search.printed import backtrack
from ..._search.run import Run
from .printed_steps import Merit, solve_qps
from .settings import Options

_DAMPED_BELOW = 0.2  # Powell's


def refine(run: Run, options: Options, starts: Points) -> Points:
    """Where each start ends: at d = 0, or where a loop reached its bound."""
    evaluator, m = run.evaluator, run.evaluator.layout.m
    box = evaluator.variables.lower, evaluator.variables.upper
    rows = np.arange(len(starts))
    ends, points = starts[rows], starts
    merit = Merit(run, options, np.ones((len(rows), m)), starts.F, low_order=options.low_order)
    B = np.tile(np.eye(evaluator.variables.n), (len(rows), 1, 1))
    J = run.jacobians(points.Z, points.V)
    for _ in range(options.max_iter):
        D, slopes, multipliers, solved = _directions(run, options, merit, points, J, B)
        accepts = merit.armijo(points, slopes)
        X, V, moved = backtrack(evaluator.values, (points.Z, points.V), D, box, accepts, options.A)
        if not moved.any():
            break
        S, points = (X - points.Z)[moved], Points.unexamined(X[moved], V[moved], m)
        rows, solved = rows[moved], solved[moved]
        B, old, multipliers = B[moved], J[moved], multipliers[moved]
        ends[rows], J = points, run.jacobians(points.Z, points.V)
        merit.keep(moved)
        # Step 12. Each objective is in the Lagrangian once for itself, and once for its cap.
        multipliers[:, :m] += 1
        Y = np.einsum("pk,pkn->pn", multipliers, J - old)
        B[solved] = _bfgs(B[solved], S[solved], Y[solved])
        run.end_round()
    return ends


def _directions(
    run: Run, options: Options, merit: Merit, points: Points, J: Floats, B: Floats
) -> tuple[Floats, Floats, Floats, Mask]:
    """Steps 2 to 4 and 8 to 11. Returns d, which is 0 for a point that ends; grad P . d; the
    multipliers; and which points had a feasible QP."""
    G, C = J[:, : run.evaluator.layout.m].sum(axis=1), merit.limits(points.Z, points.V)
    D, multipliers, solved, infeasible = solve_qps(run, points.Z, G, C[:, : J.shape[1]], J, B)
    solved &= np.linalg.norm(D, axis=1) > options.d_tol
    merit.narrow_to_slack(C, solved)
    infeasible = merit.narrow_until_pushed(C, J, infeasible)
    push = merit.push(C, J)
    solved = merit.raise_for_descent(G, push, D, np.einsum("pi,pij,pj->p", D, B, D), solved)
    infeasible = merit.raise_for_violation(G, push, C, infeasible)
    gradients = G + merit.pi[:, None] * push
    D[~solved] = 0
    D[infeasible] = -gradients[infeasible]
    return D, (gradients * D).sum(axis=1), multipliers, solved


def _bfgs(B: Floats, S: Floats, Y: Floats) -> Floats:
    """Damped, or B need not stay positive definite and the QP need not have a solution."""
    BS = np.einsum("pij,pj->pi", B, S)
    modelled, measured = (S * BS).sum(axis=1), (S * Y).sum(axis=1)
    damped = (1 - _DAMPED_BELOW) * modelled / (modelled - measured)
    theta = np.where(measured < _DAMPED_BELOW * modelled, damped, 1.0)[:, None]
    Y = theta * Y + (1 - theta) * BS
    gained = Y[:, :, None] * Y[:, None] / (S * Y).sum(axis=1)[:, None, None]
    return B - BS[:, :, None] * BS[:, None] / modelled[:, None, None] + gained
