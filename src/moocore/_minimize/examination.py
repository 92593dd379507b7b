"""The verdict on a printed variant, whose points are measured but never moved."""

import numpy as np

from .._evaluation.evaluator import Stop
from .._evaluation.points import Points
from .._search.goals import Goal
from .._search.local import Settings, descend
from .._search.run import Restart, Run
from .._search.scaling import fit_to_returned, limits
from .rivals import challenge


def examine(run: Run, front: Points) -> None:
    """Set the stationarity of these efficient points, in scales that suit their front.

    Those may need another frame. The run returns to its own, in which the points are exact.
    """
    variables = run.evaluator.variables
    home = variables.frame
    try:
        judged = _in_fitted_scales(run, front)
    except Stop as stop:
        raise Stop(stop.status, front) from None
    finally:
        if variables.frame is not home:
            run.set_frame(home, front[:0])
    front.stationarity, front.weights = judged.stationarity, judged.weights


def _in_fitted_scales(run: Run, front: Points) -> Points:
    evaluator, findings = run.evaluator, run.findings
    X, points = evaluator.variables.to_user(front.Z), front[np.arange(len(front))]
    for _ in range(limits.RESTARTS + 1):
        _measure(run, points)
        try:
            lost = fit_to_returned(run, points)
        except Restart as restart:
            findings.begin_again(restart.anchors)
            if findings.unbounded:
                return points
            points = evaluator.points(evaluator.variables.from_user(X))
            continue
        again = points[lost]
        _measure(run, again)
        points[lost] = again
        # A maximum, a saddle or a weakly efficient point is as far from optimal as it can fall.
        rows, _, falls = challenge(run, points, weak_too=True)
        points.stationarity[rows] = np.maximum(points.stationarity[rows], falls)
        findings.beaten = int(np.count_nonzero(falls > run.tol))
        return points
    findings.unsettled = True
    return points


def _measure(run: Run, points: Points) -> None:
    goal = Goal.capped(points.F / run.evaluator.sizes[: run.evaluator.layout.m])
    descend(run, points, goal, Settings(0, 0, max_iter=0, learn=False))
