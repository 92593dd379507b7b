"""A coarse outline of the front, from rough points in its largest gaps."""

import numpy as np

from ..._kernels.pointsets.spacing import farthest_first, nearest
from . import tuning
from .front import Attempts, Front
from .gaps import Gaps
from .mesh import Mesh, connect
from .prediction import predict


def outline(front: Front, gaps: Gaps) -> float:
    """Returns the distance below which the outline knows nothing."""
    run = front.run
    segments = max(tuning.SEGMENTS_PER_ROOT * np.sqrt(run.n_points), tuning.LEAST_SEGMENTS)
    spacing, widenings = np.inf, tuning.WIDENINGS - (front.m > 3)
    for _ in range(tuning.LEVELS):
        mesh, outward = connect(front.U), []
        most = int(min(tuning.NEW_PER_SEGMENT * segments, run.evaluator.remaining - run.n_points))
        if mesh.path is not None:
            spacing = np.sqrt(front.m) / segments
        else:
            spacing = tuning.SURFACE_SPACING
            if widenings and len(front) > tuning.ONLY_ENDS * front.m:
                outward = _outward_steps(front, mesh)
            room = int(tuning.SURFACE_PER_SEGMENT * segments) - len(front)
            most = min(most, room if room > segments / 2 else len(outward) * front.m)
        known = np.concatenate([front.U, mesh.middles])
        reached = gaps.split(mesh, spacing, most, outward)
        if reached is None:
            break
        if outward:
            grew = (nearest(reached, known)[1] > tuning.GROWTH * mesh.typical_length).any()
            widenings = widenings - 1 if grew else 0
    if mesh.path is None and len(mesh.lengths):
        return max(spacing, mesh.typical_length / 2)
    return spacing


def _outward_steps(front: Front, mesh: Mesh) -> list[Attempts]:
    """Attempts beyond the rim, since interpolation never leaves it."""
    U = front.U
    here, there = np.concatenate([mesh.a, mesh.b]), np.concatenate([mesh.b, mesh.a])
    if len(here) == 0:
        return []
    # Nothing lies below the ideal point, and a step past it would only come back.
    near, far = tuning.OUTWARD
    beyond = np.maximum(near * U[here] + far * U[there], front.ideal)
    known = np.concatenate([U, mesh.middles])
    apart = tuning.OUTWARD_APART * mesh.typical_length
    edges = farthest_first(beyond, known, tuning.OUTWARD_STEPS, apart)[0]
    if len(edges) == 0 or not front.affords(len(edges)):
        return []
    parents, rows = np.column_stack([here[edges], there[edges]]), np.ones((len(edges), 1))
    shares, blend = rows * tuning.OUTWARD_CURVATURE, rows * tuning.OUTWARD
    return [predict(front, parents, shares, 0.0, blend).attempts]
