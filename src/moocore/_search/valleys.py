"""Looking for better basins along lines through a point, without gradients.

A better basin can be far narrower than any affordable spacing of samples, so that no sample beats
the origin. Its valley still shows among the samples, and a few parabolic steps reach the floor.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._evaluation.evaluator import Evaluator
from .._evaluation.points import Points
from .._kernels.search.valleys import Brackets, Chords, find_valleys, merits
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
        chosen = self.floors[rows], self.lines[rows], self.owners[rows], self.gains[rows]
        return Valleys(*chosen, self.counts)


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
    size = max(_BATCH_FLOATS // (samples * run.evaluator.variables.n), 1)
    parts = []
    for start in range(0, max(len(owners), 1), size):
        rows = slice(start, start + size)
        floors, lines, gains, counts = _search(
            run, merit, owners[rows], directions[rows], samples, refined, steps, deep, forward
        )
        parts.append((floors, lines + start, gains, counts))
    groups, *arrays = zip(*parts, strict=True)
    lines, gains, counts = map(np.concatenate, arrays)
    return Valleys(Points.join(groups), lines, owners[lines], gains, counts)


def _search(
    run: Run,
    merit: Merit,
    owners: Indices,
    directions: Indices | Floats,
    samples: int,
    refined: int,
    steps: int,
    deep: int,
    forward: bool,
) -> tuple[Points, Indices, Floats, Indices]:
    evaluator, variables = run.evaluator, run.evaluator.variables
    Z = merit.origins.Z[owners]
    if directions.ndim == 1:
        D = (directions[:, None] == np.arange(variables.n)).astype(np.float64)
    else:
        D = np.ascontiguousarray(directions, dtype=np.float64)
    box = np.minimum(variables.sample_lower, Z), np.maximum(variables.sample_upper, Z)
    if forward:
        box = np.where(D > 0, Z, box[0]), np.where(D < 0, Z, box[1])
    chords = Chords(Z, D, *box)
    T, home = chords.plan_samples(run.rng.random((len(Z), samples)))
    sampled = (home[:, None] >= 0) & (home[:, None] != np.arange(samples))
    lines = sampled.ravel().nonzero()[0] // samples
    if len(lines) == 0:
        return merit.origins[:0], lines, np.empty(0), np.zeros(len(Z), np.intp)
    V = evaluator.values(chords.points(lines, T[sampled]))
    M, row_of = np.zeros(T.shape), np.zeros(T.shape, np.intp)
    M[sampled], row_of[sampled] = merit(V, owners[lines]), np.arange(len(lines))

    counts, lines, bottoms = find_valleys(T, M, home, merit.resolution[owners], refined, deep > 0)
    t, depth, V = T[lines, bottoms], M[lines, bottoms], V[row_of[lines, bottoms]]
    V[t == 0] = merit.origins.V[owners[lines[t == 0]]]
    brackets = Brackets(T, M, lines, bottoms)
    for step in range(steps + deep):
        if step >= steps:
            brackets.keep_lowest()
        rows, probes = brackets.propose()
        if len(rows) == 0:
            break
        values = evaluator.values(chords.points(lines[rows], probes))
        found = merit(values, owners[lines[rows]])
        lower = brackets.narrow(rows, probes, found)
        rows = rows[lower]
        t[rows], depth[rows], V[rows] = probes[lower], found[lower], values[lower]
    floors = Points.unexamined(chords.points(lines, t), V, evaluator.layout.m)
    return floors, lines, -depth, counts


def best_of_each(groups: Indices, gains: Floats) -> Indices:
    """The row with the largest gain in each group, in the order of the groups."""
    order = np.lexsort((-gains, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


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
    several = np.flatnonzero(np.bincount(moves.owners)[owners] > 1)
    if len(several):
        Z = origins.Z.copy()
        np.add.at(Z, moves.owners, moves.floors.Z - origins.Z[moves.owners])
        box = evaluator.variables.lower, evaluator.variables.upper
        combined = evaluator.points(np.clip(Z[owners[several]], *box))
        combined_gains = -merit(combined.V, owners[several])
        better = combined_gains > gains[several]
        points[several[better]], gains[several[better]] = combined[better], combined_gains[better]
    return points, owners, gains
