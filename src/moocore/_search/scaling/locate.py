"""What a run does with a `Search` for its front: begin again in the new scales, or go back."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..local import polished
from ..run import Restart, Run
from .anchors import outermost
from .search import Search
from .sentinels import acquit_sentinels, find_sentinels_on


def locate(run: Run, front: Points) -> Points | None:
    """Returns the anchors, with the frame as it was, or raises `Restart` in a better one."""
    evaluator, findings = run.evaluator, run.findings
    findings.located += 1
    search = Search(run, outermost(front))
    seen, stiff = evaluator.history.best(), findings.stiff

    def go_home(points: Points) -> Points:
        moved = run.set_frame(search.home, points)
        moved.stationarity[:], moved.weights[:] = points.stationarity, points.weights
        evaluator.set_scales(search.scales_at_home())
        evaluator.history.add_examined(Points.join([moved] if seen is None else [seen, moved]))
        findings.stiff = stiff
        return moved[moved.finite & evaluator.feasible(moved.V)]

    find_sentinels_on(run, search.anchors)
    try:
        search.run_passes()
    except BaseException:
        if not search.misfits:
            go_home(front[:0])
        raise
    anchors, feasible = search.anchors, search.feasible
    findings.checked = findings.noise_is_local = True
    findings.flatness = search.flatness() if feasible else None
    if feasible and not findings.unsettled:
        acquit_sentinels(run, anchors.F.min(axis=0), anchors.F.max(axis=0))
    if findings.unbounded:
        raise Restart(anchors)
    evaluator.history.add_examined(anchors[np.arange(len(anchors))])
    if search.resolved.any():
        if feasible and (search.misfits or not evaluator.feasible(front.V).all()):
            raise Restart(anchors)
        anchors = go_home(anchors)
    else:
        stretch = evaluator.variables.stretch(anchors.Z[0])
        anchors = findings.lone_point = go_home(anchors)
        _restate_lone_point(run, anchors, stretch, 1.0 if search.balanced else np.inf)
    return anchors if len(anchors) else None


def _restate_lone_point(run: Run, point: Points, stretch: Floats, most: float) -> None:
    """With no range to go by, its stationarity is that in the scales of the region.

    It was measured where dx/dz was `stretch`. A bound, found as in `restate`, usually suffices.
    It rises by a factor of `most` at most, since a closer look may be the better judge.
    """
    evaluator = run.evaluator
    longer = np.abs(evaluator.variables.stretch(point.Z) / stretch).max(axis=1)
    larger = point.weights @ evaluator.sizes[: evaluator.layout.m]
    point.stationarity = np.fmin(point.stationarity * np.fmin(longer / larger, most), np.inf)
    rows = np.flatnonzero(point.stationarity > run.tol)
    again = polished(run, point[rows], point[rows])
    better = again.stationarity < point.stationarity[rows]
    point[rows[better]] = again[better]
