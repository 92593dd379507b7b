"""How closely a front covers a true surface, sampled evenly by area and without our solver.

A surface is made of patches, each of which maps the unit square to true points of the front. A
patch is cut into small cells, and each cell gets random points in proportion to its area.
"""

from functools import cache, partial

import numpy as np

from ._fronts import normalised
from ._names import problem as named_problem

_SAMPLE, _CELLS = 50_000, 150  # points in all, and cells along a side of a patch
_LOG_WEIGHT = 12.0  # weights further apart than exp of this add no area to speak of
_NEWTON_STEPS, _SETTLED, _SHIFT = 200, 1e-9, 1e-6


def surface_distance(name, F):
    """The mean distance from a true front in `SURFACES` to the nearest row of F, in its ranges."""
    from scipy.spatial import KDTree  # the library of problems needs NumPy alone

    sample, extremes = true_surface(name)
    tree = KDTree(normalised(np.asarray(F), extremes))
    return float(tree.query(normalised(sample, extremes))[0].mean())


@cache
def true_surface(name):
    """True points, even by area in the front's ranges, and the ideal and nadir points."""
    patches = SURFACES[name](named_problem(name))
    ticks = np.linspace(0, 1, _CELLS + 1)
    nodes = np.stack(np.meshgrid(ticks, ticks, indexing="ij"), axis=-1).reshape(-1, 2)
    mesh = np.reshape([patch(nodes) for patch in patches], (-1, len(ticks), len(ticks), 3))
    extremes = np.array([mesh.min(axis=(0, 1, 2)), mesh.max(axis=(0, 1, 2))])
    areas = _cell_areas(normalised(mesh, extremes))
    marks = (np.arange(_SAMPLE) + 0.5) / _SAMPLE * areas.sum()
    owner, *cell = np.unravel_index(np.searchsorted(areas.cumsum(), marks), areas.shape)
    U = (np.column_stack(cell) + np.random.default_rng(0).random((_SAMPLE, 2))) / _CELLS
    return np.vstack([patch(U[owner == k]) for k, patch in enumerate(patches)]), extremes


def _cell_areas(mesh):
    diagonals = mesh[:, 1:, 1:] - mesh[:, :-1, :-1], mesh[:, 1:, :-1] - mesh[:, :-1, 1:]
    return np.linalg.norm(np.cross(*diagonals), axis=-1) / 2


def _dtlz7_patches(problem):
    """The last objective is separable: a position is optimal if no smaller one lowers it more."""

    def values(P):
        return problem.fun(np.pad(P, ((0, 0), (0, problem.n_var - P.shape[1]))))

    def patch(first, second, U):
        low, high = np.transpose([first, second])
        return values(low + U * (high - low))

    positions = np.linspace(0, 1, 100_001)
    last = values(positions[:, None])[:, -1]
    optimal = positions[last <= np.minimum.accumulate(last)]
    pieces = np.split(optimal, 1 + np.flatnonzero(np.diff(optimal) > 2 * positions[1]))
    return [partial(patch, a[[0, -1]], b[[0, -1]]) for a in pieces for b in pieces]


def _convex_patches(problem):
    """Every point of a convex front minimises a weighted sum."""
    ranges = np.ptp(problem.fun(_minimisers(problem, np.eye(3) + 1e-9)), axis=0)

    def patch(U):
        logs = np.pad(_LOG_WEIGHT * (2 * U - 1), ((0, 0), (0, 1)))
        return problem.fun(_minimisers(problem, np.exp(logs) / ranges))

    return [patch]


def _minimisers(problem, weights):
    """Projected Newton steps, with the sums of the Hessian's rows as a diagonal in its place.

    That suits FDS, whose variables are coupled only weakly, and by positive terms.
    """
    X = np.tile(problem.bounds.mean(axis=1), (len(weights), 1))
    moving = np.arange(len(X))
    for _ in range(_NEWTON_STEPS):
        here = X[moving]
        slope, shifted = (
            np.einsum("pm,pmn->pn", weights[moving], problem.jac(here + h)) for h in (0, _SHIFT)
        )
        X[moving] = np.clip(here - _SHIFT * slope / (shifted - slope), *problem.bounds.T)
        moving = moving[~(np.abs(X[moving] - here).max(axis=1) < _SETTLED)]
        if not len(moving):
            return X
    raise RuntimeError(f"{len(moving)} weighted sums did not settle")


SURFACES = {"DTLZ7": _dtlz7_patches, "FDS": _convex_patches}
