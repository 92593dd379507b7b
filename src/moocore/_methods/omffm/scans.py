"""The repair of the global phase: refine the valleys along lines, which a walk would step over."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._arrays.sparse import Matrix
from ..._evaluation.points import Points
from ..._search.run import Run
from ..._search.valleys import (
    Merit,
    Valleys,
    best_of_each,
    blended_weights,
    combine_moves,
    coordinate_lines,
    search_valleys,
)
from .settings import Options
from .trigger import Trigger

_OBLIQUE_LINES = 3
_SPARSE_LINES = 16  # coordinates of a large sparse model, drawn anew for each scan
_REDUNDANT = 1e-12  # keeps the projection regular when equalities repeat each other


def scan_coordinates(
    run: Run, options: Options, origins: Points, trigger: Trigger
) -> tuple[Points, Indices]:
    n = origins.Z.shape[1]
    axes = run.rng.choice(n, min(n, _SPARSE_LINES), replace=False) if run.sparse else np.arange(n)
    owners, lines = coordinate_lines(len(origins), len(axes))
    directions: Indices | Floats = axes[lines]
    if run.evaluator.layout.q:
        directions = _along_equalities(run, origins, 1.0 * (axes[:, None] == np.arange(n)))
    merit, valleys = _dominating_floors(run, options, origins, trigger, owners, directions)
    points, owners, _ = combine_moves(run, merit, valleys)
    # Moves that each dominate need not do so together.
    spoiled = ~trigger.fires(points.V, origins.V[owners])
    singles = valleys.only(best_of_each(valleys.owners, valleys.gains))
    points[spoiled] = singles.floors[np.searchsorted(singles.owners, owners[spoiled])]
    return points, owners


def scan_obliquely(
    run: Run, options: Options, origins: Points, trigger: Trigger
) -> tuple[Points, Indices]:
    directions = random_directions(run, origins, _OBLIQUE_LINES)
    if run.evaluator.layout.q:
        directions = _along_equalities(run, origins, directions)
    owners = np.repeat(np.arange(len(origins)), _OBLIQUE_LINES)
    directions = directions.reshape(len(owners), -1)
    _, valleys = _dominating_floors(run, options, origins, trigger, owners, directions)
    best = valleys.only(best_of_each(valleys.owners, valleys.gains))
    return best.floors, best.owners


def random_directions(run: Run, origins: Points, count: int) -> Floats:
    """(origins, count, n) unit vectors, turned inwards where an origin is on a bound."""
    variables, Z = run.evaluator.variables, origins.Z[:, None]
    D = run.rng.standard_normal((len(origins), count, variables.n))
    D = np.where(np.where(D < 0, variables.lower, variables.upper) == Z, -D, D)
    return D / np.linalg.norm(D, axis=2, keepdims=True)


def _dominating_floors(
    run: Run,
    options: Options,
    origins: Points,
    trigger: Trigger,
    owners: Indices,
    directions: Indices | Floats,
) -> tuple[Merit, Valleys]:
    weights = np.zeros(origins.weights.shape)
    weights[:, trigger.watched] = blended_weights(run.evaluator, origins)[:, trigger.watched]
    merit = Merit(run.evaluator, origins, weights)
    valleys = search_valleys(
        run, merit, owners, directions, samples=options.samples, refined=options.valleys
    )
    run.end_round()
    return merit, valleys.only(trigger.fires(valleys.floors.V, origins.V[valleys.owners]))


def _along_equalities(run: Run, origins: Points, directions: Floats) -> Floats:
    """Rows of directions for each origin in turn, projected on the equalities' tangent space."""
    layout = run.evaluator.layout
    if run.findings.slopes is None:
        normals = run.jacobians(origins.Z, origins.V)[:, layout.m + layout.p :]
        normals = np.nan_to_num(normals / np.linalg.norm(normals, axis=2, keepdims=True))
        D = directions - directions @ np.linalg.pinv(normals) @ normals
    else:
        D = np.array(np.broadcast_to(directions, (len(origins), *directions.shape[-2:])))
        for rows, J in zip(D, run.matrices(origins.Z, origins.V), strict=True):
            rows[:] = _projected(run, rows, J[layout.m + layout.p :])
    D[np.abs(D) < 1e-9] = 0  # or a variable on its bound would cut the chord to nothing
    return D.reshape(-1, D.shape[2])


def _projected(run: Run, directions: Floats, normals: Matrix) -> Floats:
    """By the augmented system, which stays sparse where a column of the normals is dense."""
    from ..._search.local.sparse.ordering import analysed

    (count, n), A = normals.shape, normals.tocoo()
    slopes, each = np.nan_to_num(A.data, posinf=0, neginf=0), np.arange(n + count)
    slopes /= np.maximum(np.sqrt(np.bincount(A.row, slopes**2, count)), 1e-150)[A.row]
    places = np.r_[each, each[n:][A.row]], np.r_[each, A.col]
    # The local solver's factor holds this pattern and more, so its size needs no second check.
    poll, unchecked = run.evaluator.check_deadline, lambda entries: None
    factor, order, slots = analysed(*places, len(each), slice(0, 0), poll, unchecked)
    K = np.bincount(slots, np.r_[np.where(each < n, 1.0, -_REDUNDANT), slopes]).astype(float)
    solved, negative = factor.solved(K, np.pad(directions, [(0, 0), (0, count)])[:, order])
    # If rounding has cancelled a pivot, the scan goes unprojected, and its merit penalises that.
    return directions if negative < 0 else solved[:, np.argsort(order)[:n]]
