"""Looking for better basins along lines through a point, without gradients.

A better basin can be far narrower than any affordable spacing of samples, so that no sample beats
the origin. Its valley still shows among the samples, and a few parabolic steps reach the floor.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._evaluation.evaluator import Evaluator
from .._evaluation.points import Points
from .._kernels.common.rows import join_rows, take_rows
from .._kernels.search.scans import Scan, first_of_best, merits
from .run import Run

_PENALTY = 100.0  # merit per unit of scaled violation
_EVEN_SHARE = 0.2
_ROUNDING = 1e-13
_BATCH_FLOATS = 1 << 21  # a scan is one batch unless that would take more memory than this


@dataclass(frozen=True)
class Valleys:
    """Floors that were found, each with its line, its origin and the fall in merit from there.

    `counts` has the number of valleys on each line, the origin's own included.
    """

    floors: Points
    lines: Indices
    owners: Indices
    gains: Floats
    counts: Indices

    def only(self, rows: Indices | Mask) -> "Valleys":
        lines, owners, gains = take_rows(rows, self.lines, self.owners, self.gains)
        return Valleys(self.floors[rows], lines, owners, gains, self.counts)


class Merit:
    """A weighted sum of the objectives plus a constraint penalty, less the same at an origin.

    `weights` has a row for each origin, for objectives in the user's units. Rows are normalised
    so that merit is in typical sizes. The largest scaled difference would not serve: it is level
    along every line that leaves one objective unchanged.
    """

    def __init__(self, evaluator: Evaluator, origins: Points, weights: Floats):
        m = evaluator.layout.m
        self.origins, self._evaluator, self._F = origins, evaluator, origins.F
        self._weights = weights / (weights @ evaluator.sizes[:m])[:, None]
        self._violation = evaluator.violation(origins.V)
        noise = _ROUNDING * np.abs(self._F) + 4 * evaluator.noise[:m]
        self.resolution = (self._weights * noise).sum(axis=1) + _ROUNDING

    def __call__(self, V: Floats, owners: Indices) -> Floats:
        """Infinite for a failed point."""
        violation = self._evaluator.violation(V)
        owners = owners.astype(np.intp, copy=False)
        return merits(V, violation, owners, self._F, self._weights, self._violation, _PENALTY)


def blended_weights(evaluator: Evaluator, points: Points) -> Floats:
    """The points' own weights, mixed with even ones so that no objective is ignored."""
    sizes = evaluator.sizes[: evaluator.layout.m]
    shares = points.weights * sizes
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    return (shares + _EVEN_SHARE / len(sizes)) / sizes


def search_valleys(
    run: Run,
    merit: Merit,
    owners: Indices,
    directions: Indices | Floats,
    *,
    samples: int,
    refined: int,
    steps: int = 4,
    deep: int = 0,
    forward: bool = False,
) -> Valleys:
    """Scan lines through `merit.origins[owners]` and refine up to `refined` valleys on each.

    A direction is the index of a variable, or a row of n numbers. The `samples` (at least 3)
    include the origin and both ends of the line's chord through the sample box, which is widened
    to hold the origin. A line costs at most `samples - 1 + refined * steps + deep` evaluations.
    A `forward` line begins at its origin.

    The valley in which the origin is the lowest sample is left to the local solver, unless `deep`
    more steps are allowed. They go to the lowest valley of each line. A smooth floor takes few of
    them, and a cusp, where the local solver fails, takes all.
    """
    evaluator, variables, origins = run.evaluator, run.evaluator.variables, merit.origins
    owners = np.ascontiguousarray(owners, np.intp)
    box = variables.sample_lower, variables.sample_upper
    size, parts = max(_BATCH_FLOATS // (samples * variables.n), 1), []
    for start in range(0, max(len(owners), 1), size):
        rows = slice(start, start + size)
        scan = Scan(origins.Z, owners[rows], _as_rows(directions[rows], variables.n), *box, forward)
        Z, whose = scan.samples(run.rng.random((len(owners[rows]), samples)))
        V = evaluator.values(Z) if len(Z) else origins.V[:0]
        counts = scan.find_valleys(
            V, merit(V, whose), origins.V, merit.resolution, refined, deep > 0
        )
        _refine(evaluator, merit, scan, steps, deep)
        Z, V, lines, gains = scan.floors()
        parts.append((Z, V, lines + start, gains, counts))
    Z, V, lines, gains, counts = join_rows(parts)
    return Valleys(Points.unexamined(Z, V, evaluator.layout.m), lines, owners[lines], gains, counts)


def _as_rows(directions: Indices | Floats, n: int) -> Floats:
    rows = directions[:, None] == np.arange(n) if directions.ndim == 1 else directions
    return np.ascontiguousarray(rows, np.float64)


def _refine(evaluator: Evaluator, merit: Merit, scan: Scan, steps: int, deep: int) -> None:
    for step in range(steps + deep):
        if step >= steps:
            scan.keep_lowest()
        Z, owners = scan.probes()
        if len(Z) == 0:
            break
        V = evaluator.values(Z)
        scan.narrow(V, merit(V, owners))


def best_of_each(groups: Indices, gains: Floats) -> Indices:
    """The row with the largest gain in each group, in the order of the groups."""
    return first_of_best(np.ascontiguousarray(groups, np.intp), np.ascontiguousarray(gains))


def combine_moves(run: Run, merit: Merit, valleys: Valleys) -> tuple[Points, Indices, Floats]:
    """Try each origin's improving moves all at once, the best of each line, in one batch.

    If the variables act separately, this gains in one step what would take n scans. Returns
    points, owners and gains: for each origin that has an improving floor, the better of the
    combination and its best single floor. Pass `valleys.only(...)` to restrict the moves.
    """
    evaluator, origins = run.evaluator, merit.origins
    moves = valleys.only(valleys.gains > merit.resolution[valleys.owners])
    moves = moves.only(best_of_each(moves.lines, moves.gains))
    best = moves.only(best_of_each(moves.owners, moves.gains))
    points, owners, gains = best.floors, best.owners, best.gains
    several = (np.bincount(moves.owners)[owners] > 1).nonzero()[0]
    if len(several):
        Z = origins.Z.copy()
        np.add.at(Z, moves.owners, moves.floors.Z - origins.Z[moves.owners])
        box = evaluator.variables.lower, evaluator.variables.upper
        combined = evaluator.points(Z[owners[several]].clip(*box))
        combined_gains = -merit(combined.V, owners[several])
        better = combined_gains > gains[several]
        points[several[better]], gains[several[better]] = combined[better], combined_gains[better]
    return points, owners, gains
