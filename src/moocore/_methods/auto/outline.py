"""A coarse outline of the front, from rough points in its largest gaps."""

import numpy as np

from ..._arrays import Floats
from ..._kernels.methods.auto.margins import leads
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..._pointsets.fronts import thin
from . import tuning
from .front import Attempts, Front
from .gaps import Gaps
from .mesh import Mesh
from .prediction import blended, predict


def outline(front: Front, gaps: Gaps) -> float:
    """Returns the distance below which the outline knows nothing."""
    run, m = front.run, front.m
    segments = max(tuning.SEGMENTS_PER_ROOT * np.sqrt(run.n_points), tuning.LEAST_SEGMENTS)
    # A surface's outline must grow with the points, or more of them would not come nearer its rim.
    growth = max(run.n_points / tuning.USUAL_POINTS, 1) ** tuning.OUTLINE_GROWTH
    finer = growth ** (1 / max(m - 1, 2))
    size = tuning.SURFACE_PER_SEGMENT * min(segments, tuning.SURFACE_SEGMENTS) * growth
    spacing, widened = np.inf, 0.0
    for _ in range(tuning.LEVELS):
        mesh, outward = front.mesh, []
        most = max(tuning.NEW_PER_SEGMENT * segments, size)
        most = int(min(most, run.evaluator.remaining - run.n_points))
        if mesh.path is not None:
            spacing = np.sqrt(m) / segments
        else:
            spacing, known = tuning.SURFACE_SPACING / finer, np.concatenate([front.U, mesh.middles])
            widenings = int(tuning.WIDENINGS * finer)
            if widened < widenings and len(front) > tuning.ONLY_ENDS * m:
                outward = _outward_steps(front, gaps, mesh, known, tuning.OUTWARD_STEPS * growth)
                if not gaps.are_real:
                    outward += _across_bays(front, known, tuning.OUTWARD_STEPS * growth)
            room = int(size) - len(front)
            most = min(most, room if room > tuning.LEAST_ROOM * size else len(outward) * m)
        reached = gaps.split(spacing, most, outward)
        if reached is None:
            break
        if outward:
            grew = (nearest(reached, known)[1] > tuning.GROWTH * mesh.typical_length).any()
            widened = widened + 1 if grew else np.inf
    if mesh.path is None and len(mesh.lengths):
        return max(spacing, mesh.typical_length / 2)
    return spacing


def _outward_steps(
    front: Front, gaps: Gaps, mesh: Mesh, known: Floats, most: float
) -> list[Attempts]:
    """Attempts beyond the `known` places, since interpolation never leaves them. A point that is
    on the front's own rim steps only along it."""
    U, on_rim = front.U, front.on_rim
    here, there = np.concatenate([mesh.a, mesh.b]), np.concatenate([mesh.b, mesh.a])
    hopeful = ~on_rim[here] | on_rim[there]
    here, there = here[hopeful], there[hopeful]
    if len(here) == 0:
        return []
    # Nothing lies below the ideal point, and a step past it would only come back.
    (near, far), edge = tuning.OUTWARD, mesh.typical_length
    beyond = np.maximum(near * U[here] + far * U[there], front.ideal)
    edges = gaps.first_tries(beyond, known, int(most), tuning.OUTWARD_APART * edge)
    if len(edges) == 0 or not front.affords(len(edges)):
        return []
    parents, rows = np.column_stack([here[edges], there[edges]]), np.ones((len(edges), 1))
    guesses = blended(front, parents, rows * tuning.OUTWARD_CURVATURE, rows * tuning.OUTWARD)
    attempts = predict(front, guesses, np.inf).attempts
    # Its value shows where a step would land, so those that find nothing are spared a gradient.
    reached = front.scaled(attempts.points)
    # One that is beaten may only be high above a curved front, unless there are gaps to land in.
    alive = np.flatnonzero((leads(reached, U) > 0) | ~(on_rim[here[edges]] | gaps.are_real))
    new = alive[farthest_first(reached[alive], known, len(alive), tuning.GROWTH * edge)[0]]
    return [attempts[new]] if len(new) else []


def _across_bays(front: Front, known: Floats, most: float) -> list[Attempts]:
    """Attempts between far points of the rim, where the outline may have cut off a strip. In a
    steep one an objective has so little weight that its inner side passes for the rim."""
    rim, apart = np.flatnonzero(front.on_rim), tuning.OUTWARD_APART * front.mesh.typical_length
    rim = rim[thin(front.U[rim], tuning.BAY_POINTS)]
    parents, known = rim[np.column_stack(np.triu_indices(len(rim), 1))], _from_above(known)
    middles = _from_above(front.U[parents].mean(axis=1))
    parents = parents[farthest_first(middles, known, int(most), apart)[0]]
    if len(parents) == 0 or not front.affords(len(parents)):
        return []
    attempts = predict(front, blended(front, parents, np.full(parents.shape, 0.5)), np.inf).attempts
    new = farthest_first(_from_above(front.scaled(attempts.points)), known, len(parents), apart)[0]
    return [attempts[new]] if len(new) else []


def _from_above(U: Floats) -> Floats:
    """As seen along (1, ..., 1), in which a front never hides any part of itself."""
    return U - U.mean(axis=1, keepdims=True)
