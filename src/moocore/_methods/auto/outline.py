"""A coarse outline of the front, from rough points in its largest gaps."""

import numpy as np

from ..._kernels.pointsets.spacing import farthest_first, nearest
from .front import Attempts, Front
from .gaps import Gaps
from .mesh import Mesh, connect
from .prediction import predict

_LEVELS = 14
_WIDENINGS = 4  # one fewer beyond three objectives, where every step seems to reach new ground
_GROWTH = 0.2  # of an edge; where the Pareto set winds, an outward step gains little more
_OUTWARD_STEPS = 12
_SURFACE_SPACING = 0.35


def outline(front: Front, gaps: Gaps) -> float:
    """Returns the distance below which the outline knows nothing."""
    run = front.run
    # A prediction's error falls with the square of this, so more points repay a finer outline.
    segments = max(1.6 * np.sqrt(run.n_points), 8)
    spacing, widenings = np.inf, _WIDENINGS - (front.m > 3)
    for _ in range(_LEVELS):
        mesh, outward = connect(front.U), []
        most = int(min(4 * segments, run.evaluator.remaining - run.n_points))
        if mesh.path is not None:
            spacing = np.sqrt(front.m) / segments
        else:
            spacing = _SURFACE_SPACING
            if widenings and len(front) > 2 * front.m:
                outward = _outward_steps(front, mesh)
            room = int(3 * segments) - len(front)
            most = min(most, room if room > segments / 2 else len(outward) * front.m)
        known = np.concatenate([front.U, mesh.middles])
        reached = gaps.split(mesh, spacing, most, outward)
        if reached is None:
            break
        if outward:
            grew = (nearest(reached, known)[1] > _GROWTH * mesh.typical_length).any()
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
    beyond = np.maximum(1.7 * U[here] - 0.7 * U[there], front.ideal)
    known = np.concatenate([U, mesh.middles])
    edges = farthest_first(beyond, known, _OUTWARD_STEPS, 0.5 * mesh.typical_length)[0]
    if len(edges) == 0 or not front.affords(len(edges)):
        return []
    parents, rows = np.column_stack([here[edges], there[edges]]), np.ones((len(edges), 1))
    return [predict(front, parents, rows * [0.99, 0.01], 0.0, rows * [1.7, -0.7]).attempts]
