"""Even points on a front of two dimensions or more."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.common.rows import join_rows
from ..._kernels.methods.auto.mesh import triangles
from ..._kernels.methods.auto.places import scatter
from ..._kernels.pointsets.spacing import farthest_first, nearest, relax
from ..._pointsets.fronts import thin
from . import tuning
from .front import Front, fine
from .gaps import Gaps
from .mesh import between
from .patches import probe_edges
from .prediction import aim, blended, predict


def cover(front: Front, gaps: Gaps) -> Indices:
    """Polish points at even places on the mesh, and fill what holes remain. Returns their rows."""
    run = front.run
    if gaps.part_surface:
        probe_edges(front, gaps)
    taken = front.U[:0]
    for repair in range(tuning.REPAIRS + 1):
        before = len(taken)
        count = int(min(run.n_points - before, run.evaluator.remaining))
        few = repair > 0 and count <= tuning.FEW_MISSING * (len(front) - len(taken))
        parents, shares, places = _candidates(front, gaps, 0 if few else tuning.CANDIDATES)
        rows, spacing = _choose(places, taken, count)
        if len(rows) == 0:
            break
        old, new = rows[rows < len(front)], rows[rows >= len(front)]
        reached = _polish(front, gaps, old, parents[new], shares[new], spacing)
        reached = reached[farthest_first(reached, taken, count, tuning.CROWDED * spacing)[0]]
        taken = np.concatenate([taken, reached])
        if len(taken) == 0:
            break
        rows, distances = nearest(taken, front.U)
        taken = front.U[np.bincount(rows[distances < tuning.STILL_THERE * spacing]).nonzero()[0]]
        stuck = few and len(taken) <= before  # so another round would try the same places
        if stuck or len(taken) >= run.n_points * (tuning.FULL_ENOUGH if repair else 1):
            break
    if len(taken) == 0:
        return thin(front.U, run.n_points)
    rest = farthest_first(front.U, taken, run.n_points - len(taken), tuning.SLIGHT)[0]
    return np.bincount(np.append(nearest(taken, front.U)[0], rest)).nonzero()[0]


def _polish(
    front: Front, gaps: Gaps, old: Indices, parents: Indices, shares: Floats, spacing: float
) -> Floats:
    """Solve these old rows and new blends finely, and return what was reached."""
    snap = (tuning.SNAP if front.m <= 3 else tuning.WIDE_SNAP) * spacing
    predicted, U = None, front.U[old]
    if len(parents):
        slack = tuning.SURFACE_SLACK * spacing
        predicted = predict(front, blended(front, parents, shares), slack, snap)
    others = [front.onwards(old, aim(front, U, U, U, snap, tuning.REACH_FROM_NEAR))]
    settings = fine(front.run, spacing / tuning.SETTLES_PER_SPACING)
    return gaps.solve(predicted, spacing / 2, others, settings, last=True)


def _choose(places: Floats, taken: Floats, count: int) -> tuple[Indices, float]:
    """Even rows of `places`, apart from `taken`, and the distance between them."""
    rows, distances = farthest_first(places, taken, count, tuning.DISTINCT_PLACES)
    spacing = distances.min(initial=1.0)
    if len(taken) == 0 and len(rows) > 2:
        band = min(tuning.RELAXED_BAND * spacing, 1) if places.shape[1] <= 3 else 1
        work = len(rows) * len(places) * band
        sweeps = int(min(tuning.RELAXATIONS, tuning.RELAXATION_WORK // work))
        if sweeps:
            relax(places, rows, spacing, sweeps)
    return np.unique(rows), spacing


def _candidates(front: Front, gaps: Gaps, each: int) -> tuple[Indices, Floats, Floats]:
    """The front's points, and then so many places for `each` final one, on the whole edges and in
    their triangles. Returns three parents for each, their shares, and the places."""
    U, half = front.U, each * front.run.n_points // 2
    own = np.arange(len(U), dtype=np.intp).repeat(3).reshape(-1, 3)
    groups = [(own, np.eye(3)[np.zeros(len(U), np.intp)], U)]
    if half and (whole := ~gaps.broken(mesh := front.mesh)).any():
        a, b = mesh.a[whole], mesh.b[whole]
        if mesh.path is None:
            corners, areas = triangles(U, a, b)
            sound = ~gaps.broken(between(U, *corners.T[1:].copy()))
            if sound.any():
                groups.append(scatter(U, corners[sound], areas[sound], half))
        groups.append(scatter(U, np.column_stack([a, b]), mesh.lengths[whole], half))
    parents, shares, places = join_rows(groups)
    return parents, shares, places
