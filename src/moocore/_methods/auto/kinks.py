"""Making the best of a kink. SQP creeps along one without end, and from outside a constraint."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._search.causes import find_cause
from ..._search.run import Run
from . import tuning
from .costs import sweep_cost


class KinkWatch:
    """Rations the run's descents, once they have cost more than usual and stall on a kink."""

    def __init__(self, run: Run):
        self._run, self._next_look = run, 0.0

    def watch(self, points: Points, tol: float) -> None:
        run, nfev = self._run, self._run.evaluator.nfev
        due = max(tuning.USUAL_SWEEPS * sweep_cost(run), self._next_look)
        if nfev < due or run.findings.kinked:
            return
        stuck = points.finite & (points.stationarity > tol)
        if 2 * np.count_nonzero(stuck) > len(points):
            cause, self._next_look = find_cause(run, points[stuck]), tuning.LOOK_AGAIN * nfev
            if cause is not None and cause.kind == "kink":
                run.findings.cause = cause
                run.findings.ration = nfev + tuning.KINK_SWEEPS * sweep_cost(run)


def pull_inside(run: Run, points: Points, inside: Floats, spare: float) -> None:
    """Move infeasible points towards `inside`, in place, if a little of that is enough."""
    evaluator = run.evaluator
    rows = np.flatnonzero(points.finite & ~evaluator.feasible(points.V))
    for pull in tuning.PULLS:
        if not 0 < len(rows) <= evaluator.remaining - spare:
            return
        way = (inside - points.Z[rows]) * ~evaluator.variables.discrete
        moved = evaluator.points(points.Z[rows] + pull * way)
        feasible = evaluator.feasible(moved.V)
        points[rows[feasible]] = moved[feasible]
        rows = rows[~feasible]
