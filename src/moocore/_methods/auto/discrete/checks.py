"""The last stage of the search: every assignment that is one step from the front is tried."""

import numpy as np

from ...._evaluation.points import Points
from ...._kernels.pointsets.spacing import nearest
from ...._search.volumes import best_points
from . import tuning
from .guide import Guide
from .pieces import Pieces
from .record import Candidates, Record


def check_pieces(pieces: Pieces) -> None:
    """From points all along each piece, for as long as new pieces come of it."""
    trials, record, evaluator = pieces.trials, pieces.record, pieces.run.evaluator
    for _ in range(tuning.SWEEPS):
        if len(trials.front) == 0:  # as stricter scales may leave it
            return
        before = record.reached
        allowed = min(tuning.OF_SPENT * evaluator.nfev, evaluator.remaining - trials.front.spare)
        most = int(max(allowed, 0) // (2 + pieces.run.jacobian_cost))
        if len((steps := trials.untried(_steps_from(record, trials.front.points), most)).Z):
            trials.go_on_from(record.evaluate(steps.Z), steps.aims, most)
        trials.reconsider(int(tuning.RECONSIDERED * most))
        pieces.catch_up()
        gained = record.lead_over(before) > tuning.WORTH_A_SWEEP * record.resolution
        if not (trials.front and (gained or record.has_new_assignment(before))):
            return
        pieces.fill()
        pieces.catch_up()


def _steps_from(record: Record, front: Points) -> Candidates:
    """In random order. Those from an end are listed again, with that end's aim."""
    rng, lattice, ends = record.run.rng, record.lattice, front.F.argmin(axis=0)
    room = tuning.MOST_STEPS // (len(lattice.grid.columns) * len(lattice.discrete))
    some = rng.permutation(len(front))[:room]
    Z, rows = lattice.neighbours(front.Z[np.append(ends, some)])
    aims = np.concatenate([record.end_aims(), front.F[some]])
    return Candidates(Z, aims[rows]).only(rng.permutation(len(Z)))


def check_cost(record: Record) -> float:
    grid = record.lattice.grid
    return float(record.run.n_points * np.minimum(grid.last - grid.first, 2).sum())


def checked_points(record: Record, guide: Guide) -> Points:
    """Points that no single step beats have a stationarity of 0. One that is beaten gives way to
    the nearest on the front, which is checked in its turn."""
    run = record.run
    chosen = best_points(run, record.points)
    last = record.evaluator.nfev + tuning.CHECK_COST * check_cost(record)
    for _ in range(tuning.CHECKS):
        rows = np.flatnonzero(np.isinf(chosen.stationarity))
        if len(rows) == 0 or record.evaluator.nfev > last:
            break
        _check(record, chosen[rows])
        record.update()
        beaten = nearest(chosen.F / record.sizes, record.points.F / record.sizes)[1] > 0
        if beaten.any():
            leaders = _nearest_on_front(record, chosen[beaten])[: tuning.CENTRES]
            guide.around(leaders, leaders.F)
            record.update()
        best, chosen = best_points(run, record.points), _nearest_on_front(record, chosen)
        if (
            len(best) > len(chosen)
            or record.lead_over(chosen) - record.lead_over(best) > record.resolution
        ):
            chosen = best
    return chosen


def _check(record: Record, points: Points) -> None:
    """A batch at a time, so that a budget that ends leaves some points known to be sound."""
    lattice, size = record.lattice, max(tuning.CHECKED_AT_ONCE // points.Z.shape[1], 1)
    for first in range(0, len(points), size):
        some = points[first : first + size]
        Z = lattice.neighbours(some.Z)[0]
        record.evaluate(Z[lattice.obeys(Z)])
        some.stationarity[:] = 0
        record.evaluator.history.add_examined(some)


def _nearest_on_front(record: Record, points: Points) -> Points:
    rows = nearest(points.F / record.sizes, record.points.F / record.sizes)[0]
    return record.points[np.unique(rows)]
