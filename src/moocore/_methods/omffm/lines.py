"""The lines on which walkers leave a local solution: coordinates, and a few at random."""

import math

import numpy as np

from ..._arrays import Floats, Mask
from ..._arrays.sparse import Matrix
from ..._evaluation.points import Points
from ..._search.run import Run

_SHARED_AMONG = 4  # neighbours that take every coordinate between them
_FEWEST, _MOST = 2, 20  # coordinates in one point's share
_THOROUGH = 48  # coordinates for a point whose walks have paid, or on which the rays depend
_SPARSE = 16  # the most for a large sparse model, whose every evaluation is long
_FLOATS = 1 << 23  # of one point's lines
_REDUNDANT = 1e-12  # keeps the projection regular when equalities repeat each other


class Lines:
    """Deals the coordinates out in turn, so that successive walks take different ones."""

    def __init__(self, run: Run, oblique: int):
        self._run, self._n, self.oblique = run, run.evaluator.variables.n, oblique
        self._most = min(self._n, _SPARSE if run.sparse else max(_FLOATS // self._n, _SPARSE))
        self._order, self._dealt = run.rng.permutation(self._n), 0

    def share(self, points: int) -> int:
        """The coordinates for each of so many points. Between them they take all."""
        usual = min(max(math.ceil(self._n / _SHARED_AMONG), _FEWEST), _MOST)
        return min(max(usual, math.ceil(self._n / points)), self._most)

    def more(self, coordinates: int = 0) -> int:
        """The coordinates to take next, once so many have led to an escape."""
        return min(max(2 * coordinates, _THOROUGH), self._most)

    def through(self, origins: Points, count: int, coordinates: int) -> tuple[Floats, Mask]:
        """`count` directions for each origin in turn, and which are coordinates: the first."""
        D = np.zeros((len(origins), count, self._n))
        turns = self._dealt + np.arange(len(origins) * coordinates)
        axes = self._order[turns % self._n].reshape(len(origins), coordinates, 1)
        np.put_along_axis(D[:, :coordinates], axes, 1.0, axis=2)
        self._dealt += len(turns)
        D[:, coordinates:] = _random_directions(self._run, origins, count - coordinates)
        on_axis = np.tile(np.arange(count) < coordinates, len(origins))
        return along_equalities(self._run, origins, D), on_axis


def _random_directions(run: Run, origins: Points, count: int) -> Floats:
    """(origins, count, n) unit vectors, turned inwards where an origin is on a bound."""
    variables, Z = run.evaluator.variables, origins.Z[:, None]
    D = run.rng.standard_normal((len(origins), count, variables.n))
    D = np.where(np.where(D < 0, variables.lower, variables.upper) == Z, -D, D)
    return D / np.linalg.norm(D, axis=2, keepdims=True)


def along_equalities(run: Run, origins: Points, directions: Floats) -> Floats:
    """Rows of directions for each origin in turn, projected on the equalities' tangent space."""
    layout = run.evaluator.layout
    if layout.q == 0:
        return directions.reshape(-1, directions.shape[2])
    if run.findings.slopes is None:
        normals = run.jacobians(origins.Z, origins.V)[:, layout.m + layout.p :]
        normals = np.nan_to_num(normals / np.linalg.norm(normals, axis=2, keepdims=True))
        D = directions - directions @ np.linalg.pinv(normals) @ normals
    else:
        D = directions.copy()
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
    # If rounding has cancelled a pivot, the line goes unprojected, and its merit penalises that.
    return directions if negative < 0 else solved[:, np.argsort(order)[:n]]
