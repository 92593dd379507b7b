"""Evidence that a front is whole: each end is an optimum, and each gap has a reason."""

import numpy as np

from ..._arrays import Indices
from ..._evaluation.points import Points
from ..._kernels.pointsets.extents import ranges
from ..._kernels.pointsets.spacing import nearest
from ..._search.goals import Goal
from ..._search.local import FINAL_SHARE, end_iterations, end_weights, residuals
from . import tuning
from .front import Attempts, Front, fine


def prove_ends(front: Front) -> bool:
    """Show that each objective's best point is its own optimum. Returns whether any had to move.

    Either it is stationary for that objective, or, as on a kink, descents from around it come back.
    """
    run, m, variables = front.run, front.m, front.run.evaluator.variables
    weights, before = end_weights(m, FINAL_SHARE), front.ideal
    if run.findings.is_flat(*ranges(front.points.F)).all():
        return False
    doubtful = np.arange(m)
    for attempt in range(tuning.END_PROOFS):
        sums = front.U @ weights[doubtful].T
        rows, best = sums.argmin(axis=0), sums.min(axis=0)
        if not front.affords(len(rows) * (run.jacobian_cost + tuning.RIVALS) + run.n_points):
            front.short = True
            break
        limit = max(tuning.STATIONARY_END, tuning.END_TOL_MARGIN * run.tol)
        open_ = ~(residuals(run, front.points[rows], weights[doubtful]) <= limit)
        doubtful, rows, best = doubtful[open_], rows[open_], best[open_]
        if len(doubtful) == 0 or attempt == tuning.END_PROOFS - 1:
            break
        Z = front.points.Z[rows.repeat(tuning.RIVALS)]
        Z += tuning.RIVAL_KICK * run.rng.uniform(-1, 1, Z.shape)
        rivals = run.evaluator.points(np.clip(Z, variables.lower, variables.upper))
        aims = weights[doubtful].repeat(tuning.RIVALS, axis=0)
        attempts = Attempts.join(
            [
                front.afresh(rivals, Goal.weighted(aims, tuning.RIVAL_KICK)),
                front.onwards(rows, Goal.weighted(weights[doubtful], tuning.RIVAL_KICK)),
            ]
        )
        front.solve(attempts, fine(run, 0.0, end_iterations(run)))
        rivals = attempts.points[: len(aims)]
        reached = (front.scaled(rivals) * aims).sum(axis=1)
        reached[~run.evaluator.feasible(rivals.V)] = np.inf
        gaps = reached.reshape(-1, tuning.RIVALS) - best[:, None]
        beaten = (front.U @ weights[doubtful].T).min(axis=0) < best - tuning.SAME_END
        lonely = (gaps < tuning.SAME_END).sum(axis=1) < tuning.RIVALS_BACK
        # The front keeps one of two near copies, and maybe not the one that is on the optimum.
        own = attempts.points[len(aims) :]
        unsure = np.flatnonzero(lonely & ~beaten & run.evaluator.feasible(own.V))
        if len(unsure) and front.affords(len(unsure) * run.jacobian_cost + run.n_points):
            lonely[unsure] = ~(residuals(run, own[unsure], weights[doubtful[unsure]]) <= limit)
        doubtful = doubtful[beaten | lonely]
        if len(doubtful) == 0:
            break
    run.findings.unproven_ends = tuple(doubtful.tolist())
    return bool((front.ideal < before - tuning.SAME_END).any())


def with_ends(front: Front, rows: Indices) -> Indices:
    """`rows` with each objective's optimum among them; if need be, in place of the nearest."""
    U, m = front.U, front.m
    ends = (U @ end_weights(m, FINAL_SHARE).T).argmin(axis=0)
    chosen = U[rows]
    missing = chosen.min(axis=0) > U[ends, np.arange(m)] + tuning.SAME_END
    if not missing.any() or front.run.n_points < m:
        return rows
    ends = np.unique(np.where(missing, ends, rows[chosen.argmin(axis=0)]))
    others = np.setdiff1d(rows, ends)
    for end in np.setdiff1d(ends, rows):
        if len(others) + len(ends) > front.run.n_points:
            others = np.delete(others, nearest(U[end : end + 1], U[others])[0])
    return np.union1d(others, ends)


def prove_gaps(front: Front, points: Points) -> None:
    """Note a gap between two objectives that the front may yet cross. `points` are in order.

    At a true gap, one side is a local minimum of the objective that falls towards the other, or
    the model fails in between.
    """
    run, evaluator = front.run, front.run.evaluator
    if front.m != 2 or len(points) < tuning.FEWEST_FOR_GAPS:
        return
    lengths = np.hypot(*np.diff(front.scaled(points), axis=0).T)
    typical = np.sort(lengths)[(len(lengths) - 1) // 2]
    for left in np.flatnonzero(lengths > max(tuning.GAP * typical, tuning.LEAST_GAP)):
        sides = _sides(front, points[left : left + 2])
        if not front.affords(2 * run.jacobian_cost + tuning.GAP_PROBES):
            front.short = True
            return
        if residuals(run, sides, 1 - np.eye(2)).min() <= tuning.PIECE_END:
            continue
        across = np.linspace(*tuning.PROBED, tuning.GAP_PROBES)[:, None]
        if evaluator.points(sides.Z[0] + across * (sides.Z[1] - sides.Z[0])).finite.all():
            run.findings.unproven_gap = sides.F[0, 0], sides.F[1, 0]
            return


def _sides(front: Front, chosen: Points) -> Points:
    """The ends of the widest hole between two chosen points, which may stop just short of it."""
    inside = (chosen.F[0, 0] < front.points.F[:, 0]) & (front.points.F[:, 0] < chosen.F[1, 0])
    along = Points.join([chosen[:1], front.points[inside], chosen[1:]])
    left = np.hypot(*np.diff(front.scaled(along), axis=0).T).argmax()
    return along[left : left + 2]
