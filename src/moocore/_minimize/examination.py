"""The verdict on a printed variant, whose points are measured but never moved."""

import numpy as np

from .._arrays import Indices, Mask
from .._evaluation.evaluator import Stop
from .._evaluation.points import Points
from .._search.goals import Goal
from .._search.local import Settings, descend
from .._search.run import Restart, Run
from .._search.scaling import fit_to_returned, limits
from .rivals import challenge


def examine(run: Run, front: Points) -> Points:
    """These efficient points with their stationarity, in scales that suit their front.

    Those may need another frame. The run returns to its own, in which the points are exact.
    """
    variables = run.evaluator.variables
    home = variables.frame
    try:
        rows, judged = _in_fitted_scales(run, front)
    except Restart:  # every point was a failure in disguise, so the method has yet to run
        home = variables.frame
        raise
    except Stop as stop:
        raise Stop(stop.status, front) from None
    finally:
        if variables.frame is not home:
            run.set_frame(home, front[:0])
    front = Points(front.Z[rows], front.V[rows], judged.stationarity, judged.weights)
    run.evaluator.strike_sentinels(front.V)
    if not front.finite.any():
        raise Stop("stalled")
    return front[front.finite]


def _in_fitted_scales(run: Run, front: Points) -> tuple[Indices, Points]:
    """The rows that did not prove to be failures, and those points in the last frame."""
    evaluator, findings = run.evaluator, run.findings
    X, kept = evaluator.variables.to_user(front.Z), np.arange(len(front))
    points = front[kept]
    for _ in range(limits.RESTARTS + 1):
        _measure(run, points, np.isinf(points.stationarity))
        try:
            lost = fit_to_returned(run, points)
        except Restart as restart:
            findings.begin_again(restart.anchors)
            if findings.unbounded:
                return kept, points
            points = evaluator.points(evaluator.variables.from_user(X[kept]))
            kept, points = kept[points.finite], points[points.finite]
            if len(kept) == 0:
                raise
            continue
        _measure(run, points, lost)
        # A maximum, a saddle or a weakly efficient point is as far from optimal as it can fall.
        rows, _, falls = challenge(run, points, weak_too=True)
        points.stationarity[rows] = np.maximum(points.stationarity[rows], falls)
        findings.beaten = int(np.count_nonzero(falls > run.tol))
        if findings.lone_point:
            _hold_to(run, points, findings.lone_point)
        return kept, points
    findings.unsettled = True
    return kept, points


def _hold_to(run: Run, points: Points, best: Points) -> None:
    """Where one point is `best` in every objective, no range gives them a size, and a steep wall
    makes any slope look small. So a point that is measurably worse must lie within tol of it. The
    length is the least of the user's unit, the frame's, and the way there from x0."""
    variables, flatness = run.evaluator.variables, run.findings.flatness
    x, margin = variables.to_user(best.Z[:1]), flatness.margin if flatness else 0.0
    lengths = np.minimum(np.abs(variables.stretch(best.Z[0])), 1.0)
    if variables.user_starts is not None:
        lengths = np.minimum(lengths, np.abs(variables.user_starts - x).max())
    offsets = (variables.to_user(points.Z) - x)[:, variables.free]
    distances = np.abs(offsets / np.maximum(lengths, np.finfo(float).tiny)).max(axis=1)
    worse = (points.F - best.F[0] > np.maximum(margin, 0)).any(axis=1)
    points.stationarity = np.maximum(points.stationarity, np.where(worse, distances, 0.0))


def _measure(run: Run, points: Points, chosen: Mask) -> None:
    some = points[chosen]
    goal = Goal.capped(some.F / run.evaluator.sizes[: run.evaluator.layout.m])
    descend(run, some, goal, Settings(0, 0, max_iter=0, learn=False))
    points[chosen] = some
