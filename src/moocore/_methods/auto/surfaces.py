"""Even points on a front of two dimensions or more."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.methods.auto.mesh import triangles
from ..._kernels.pointsets.spacing import farthest_first, nearest, relax
from ..._pointsets.fronts import thin
from .front import Front, fine
from .gaps import Gaps
from .mesh import Mesh, connect
from .prediction import aim, predict

_CANDIDATES = 12  # for each point to be placed
_RELAXATION_WORK = 3e7
_REPAIRS = 4
_SLACK = 0.15  # of the spacing, as are the next
_SNAP, _WIDE_SNAP = 0.4, 0.55


def cover(front: Front, gaps: Gaps) -> Indices:
    """Polish points at even places on the mesh, and fill what holes remain. Returns their rows."""
    run = front.run
    taken = front.U[:0]
    for repair in range(_REPAIRS + 1):
        mesh = connect(front.U)
        count = int(min(run.n_points - len(taken), run.evaluator.remaining))
        parents, shares = _combinations(front, mesh, ~gaps.broken(mesh), _CANDIDATES * run.n_points)
        places = np.einsum("pk,pki->pi", shares, front.U.take(parents, 0))
        rows, spacing = _choose(places, taken, count)
        if len(rows) == 0:
            break
        snap = (_SNAP if front.m <= 3 else _WIDE_SNAP) * spacing
        old, new = rows[rows < len(front)], rows[rows >= len(front)]
        predicted = (
            predict(front, parents[new], shares[new], _SLACK * spacing, snap=snap)
            if len(new)
            else None
        )
        others = [front.onwards(old, aim(front, front.U[old], front.U[old], snap, 0.1))]
        reached = gaps.solve(
            predicted, np.full(len(new), spacing / 2), others, fine(run, spacing / 5), False
        )
        reached = reached[farthest_first(reached, taken, count, 0.4 * spacing)[0]]
        taken = np.concatenate([taken, reached])
        if len(taken) == 0:
            break
        rows, distances = nearest(taken, front.U)
        taken = front.U[np.unique(rows[distances < 0.1 * spacing])]
        if len(taken) >= run.n_points * (0.97 if repair else 1) or repair == _REPAIRS:
            break
    if len(taken) == 0:
        return thin(front.U, run.n_points)
    rest = farthest_first(front.U, taken, run.n_points - len(taken), 1e-9)[0]
    return np.union1d(nearest(taken, front.U)[0], rest)


def _choose(places: Floats, taken: Floats, count: int) -> tuple[Indices, float]:
    """Even rows of `places`, apart from `taken`, and the distance between them."""
    rows, distances = farthest_first(places, taken, count, 1e-6)
    spacing = distances.min(initial=1.0)
    if len(taken) == 0 and len(rows) > 2:
        sweeps = int(min(4, _RELAXATION_WORK // (len(rows) * len(places))))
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
        rows = _in_proportion(areas + 1e-12, wanted // 2)
        groups.append((corners.take(rows, 0), rng.dirichlet(np.ones(3), len(rows))))
    if len(a):
        rows = _in_proportion(lengths, wanted // 2)
        along = np.arange(len(rows)) * 0.6180339887 % 1
        shares = np.column_stack([1 - along, along, np.zeros(len(rows))])
        groups.append((np.column_stack([a, b, b]).take(rows, 0), shares))
    parents, shares = zip(*groups, strict=True)
    return np.concatenate(parents), np.concatenate(shares)


def _in_proportion(sizes: Floats, count: int) -> Indices:
    total = np.cumsum(sizes)
    return np.searchsorted(total, (np.arange(count) + 0.5) * (total[-1] / count))
