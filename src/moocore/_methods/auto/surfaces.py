"""Even points on a front of two dimensions or more."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.methods.auto.mesh import triangles
from ..._kernels.pointsets.spacing import farthest_first, nearest, relax
from ..._pointsets.fronts import thin
from . import tuning
from .front import Front, fine
from .gaps import Gaps
from .mesh import Mesh, connect
from .prediction import aim, predict

_GOLDEN = 0.6180339887  # its multiples, modulo 1, are even however many are taken


def cover(front: Front, gaps: Gaps) -> Indices:
    """Polish points at even places on the mesh, and fill what holes remain. Returns their rows."""
    run = front.run
    taken = front.U[:0]
    for repair in range(tuning.REPAIRS + 1):
        mesh = connect(front.U)
        count = int(min(run.n_points - len(taken), run.evaluator.remaining))
        parents, shares = _combinations(
            front, mesh, ~gaps.broken(mesh), tuning.CANDIDATES * run.n_points
        )
        places = np.einsum("pk,pki->pi", shares, front.U.take(parents, 0))
        rows, spacing = _choose(places, taken, count)
        if len(rows) == 0:
            break
        snap = (tuning.SNAP if front.m <= 3 else tuning.WIDE_SNAP) * spacing
        old, new = rows[rows < len(front)], rows[rows >= len(front)]
        predicted = (
            predict(front, parents[new], shares[new], tuning.SURFACE_SLACK * spacing, snap=snap)
            if len(new)
            else None
        )
        goal = aim(front, front.U[old], front.U[old], snap, tuning.REACH_FROM_NEAR)
        others = [front.onwards(old, goal)]
        settings = fine(run, spacing / tuning.SETTLES_PER_SPACING)
        reached = gaps.solve(predicted, np.full(len(new), spacing / 2), others, settings, False)
        reached = reached[farthest_first(reached, taken, count, tuning.CROWDED * spacing)[0]]
        taken = np.concatenate([taken, reached])
        if len(taken) == 0:
            break
        rows, distances = nearest(taken, front.U)
        taken = front.U[np.unique(rows[distances < tuning.STILL_THERE * spacing])]
        enough = run.n_points * (tuning.FULL_ENOUGH if repair else 1)
        if len(taken) >= enough or repair == tuning.REPAIRS:
            break
    if len(taken) == 0:
        return thin(front.U, run.n_points)
    rest = farthest_first(front.U, taken, run.n_points - len(taken), tuning.SLIGHT)[0]
    return np.union1d(nearest(taken, front.U)[0], rest)


def _choose(places: Floats, taken: Floats, count: int) -> tuple[Indices, float]:
    """Even rows of `places`, apart from `taken`, and the distance between them."""
    rows, distances = farthest_first(places, taken, count, tuning.DISTINCT_PLACES)
    spacing = distances.min(initial=1.0)
    if len(taken) == 0 and len(rows) > 2:
        sweeps = int(min(tuning.RELAXATIONS, tuning.RELAXATION_WORK // (len(rows) * len(places))))
        if sweeps:
            relax(places, rows, spacing, sweeps)
    return np.unique(rows), spacing


def _combinations(front: Front, mesh: Mesh, usable: Mask, wanted: int) -> tuple[Indices, Floats]:
    """The front's points, then random points on the usable edges and in their triangles, each as
    three parents and their shares."""
    rng, count = front.run.rng, len(front)
    a, b, lengths = mesh.a[usable], mesh.b[usable], mesh.lengths[usable]
    groups = [(np.repeat(np.arange(count), 3).reshape(-1, 3), np.tile([1.0, 0, 0], (count, 1)))]
    corners, areas = triangles(front.U, a, b) if mesh.path is None else (a[:0], lengths[:0])
    if len(corners):
        rows = _in_proportion(areas + tuning.TINY, wanted // 2)
        groups.append((corners.take(rows, 0), rng.dirichlet(np.ones(3), len(rows))))
    if len(a):
        rows = _in_proportion(lengths, wanted // 2)
        along = np.arange(len(rows)) * _GOLDEN % 1
        shares = np.column_stack([1 - along, along, np.zeros(len(rows))])
        groups.append((np.column_stack([a, b, b]).take(rows, 0), shares))
    parents, shares = zip(*groups, strict=True)
    return np.concatenate(parents), np.concatenate(shares)


def _in_proportion(sizes: Floats, count: int) -> Indices:
    total = np.cumsum(sizes)
    return np.searchsorted(total, (np.arange(count) + 0.5) * (total[-1] / count))
