"""Empirical attainment functions: what share of several runs reached each place.

A set attains a place if one of its points is no worse there in every objective. The surface of
level k bounds the places that k sets or more attain, and is given by its corners. The definitions
are those of Grunert da Fonseca, Fonseca and Hall, "Inferential performance assessment of
stochastic optimisers and the attainment function".
"""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.pointsets import attainment_2d, attainment_3d
from .._kernels.pointsets.points import has_nan
from .._kernels.pointsets.staircases import weighted_area
from .inputs import Senses, as_count, as_floats, as_matrix, as_point, require_width, signs_of
from .missing import known_rows
from .sets import Sets, read_sets, split_labels

# In sets. A percentile that rounding put a hair above a level, such as 100 / 3, means that level.
_LEVEL_TOLERANCE = 2.0**-26


def eaf(points: ArrayLike, sets: ArrayLike, *, percentiles: ArrayLike = ()) -> np.ndarray:
    """The corners of the attainment surfaces of sets in two or three minimised objectives.

    A row holds a corner and its surface's percentile: at least that share of the sets attain it.
    By default there is a surface for every number of sets, from one to all.
    """
    F, groups = read_runs(points, sets)
    shares = sorted(set(as_floats(percentiles, "percentiles").ravel().tolist()))
    if not all(0 <= share <= 100 for share in shares):
        raise ValueError(f"percentiles must lie between 0 and 100, not {percentiles!r}")
    if not groups.size:
        return np.empty((0, F.shape[1] + 1))
    if shares:
        ranks = np.array([rank_of(share, groups.size) for share in shares], np.intp)
        return surfaces(F, groups, ranks, np.array(shares))
    ranks = np.arange(groups.size, dtype=np.intp)
    return surfaces(F, groups, ranks, (ranks + 1.0) * (100 / groups.size))


def eafdiff(
    x: ArrayLike,
    y: ArrayLike,
    *,
    intervals: int | None = None,
    rectangles: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """Where the sets of `x` attain more than those of `y`, in two objectives.

    `x` and `y` have a third column that names each point's set. A row of the result holds a corner
    of an attainment surface of all the sets, or with `rectangles` two opposite corners of a piece
    between surfaces. Last comes the share of `x` that attains it less that of `y`, times
    `intervals`, which is at most half the number of all the sets, and by default just that.
    """
    signs = signs_of(maximize, maximise, 2)
    scale = np.inf if intervals is None else as_count(intervals, "intervals")
    found = _differences(_read_side(x, "x", signs), _read_side(y, "y", signs), scale, rectangles)
    if signs is not None:
        found *= np.append(np.tile(signs, 2) if rectangles else signs, 1.0)
    return found


def largest_eafdiff(
    x: Iterable[ArrayLike],
    ref: ArrayLike,
    *,
    intervals: int = 5,
    ideal: ArrayLike | None = None,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> tuple[tuple[int, int], float]:
    """The two of several solvers that most clearly beat each other in different places.

    Each item of `x` is a table as `eafdiff` takes. Between `ideal` and `ref`, each of a pair has an
    area where it leads by an interval or more, and the pair scores the smaller. Returns the best
    pair's indices and score. By default `ideal` has the best value of each objective.
    """
    signs, scale = signs_of(maximize, maximise, 2), as_count(intervals, "intervals")
    sides = [_read_side(table, f"x[{i}]", signs) for i, table in enumerate(x)]
    if len(sides) < 2:
        raise ValueError(f"x must hold two tables or more to compare, not {len(sides)}")
    corner = as_point(ref, "ref", 2, signs)
    # No rectangle reaches past the best values, so they need not be looked for.
    best = np.full((1, 2), -np.inf) if ideal is None else as_point(ideal, "ideal", 2, signs)[None]

    def score(pair: tuple[int, int]) -> float:
        pieces = _differences(sides[pair[0]], sides[pair[1]], scale, rectangles=True)
        areas = []
        for leads in (pieces[:, 4] >= 1, pieces[:, 4] <= -1):
            pieces[:, 4] = leads
            areas.append(weighted_area(best, pieces, corner))
        return min(areas)

    scores = {pair: score(pair) for pair in itertools.combinations(range(len(sides)), 2)}
    return max(scores.items(), key=lambda item: item[1])


def read_runs(points: ArrayLike, sets: ArrayLike) -> tuple[np.ndarray, Sets]:
    F = as_matrix(points, width=2)
    require_width(F, "points", 2, 3)
    return attaining(F, read_sets(sets, len(F)))


def attaining(F: np.ndarray, sets: Sets, name: str = "points") -> tuple[np.ndarray, Sets]:
    """The rows without NaN, and their sets. A set that has no other still counts as a run."""
    if not has_nan(F):
        return F, sets
    known = known_rows(F, "such rows attain nothing", name)
    return F[known], sets.among(known)


def rank_of(percentile: float, n_sets: int) -> int:
    """One less than the least number of sets that make up this share."""
    return max(math.ceil(percentile * n_sets / 100 - _LEVEL_TOLERANCE) - 1, 0)


def surfaces(F: np.ndarray, sets: Sets, ranks: np.ndarray, labels: np.ndarray) -> np.ndarray:
    kernels = attainment_2d if F.shape[1] == 2 else attainment_3d
    return kernels.surfaces(F, *sets, ranks, labels)


def _read_side(table: ArrayLike, name: str, signs: np.ndarray | None) -> tuple[np.ndarray, Sets]:
    F, sets = split_labels(table, name)
    if F.shape[1] != 2 or not len(F):
        raise ValueError(
            f"{name} has shape {len(F), F.shape[1] + 1}; give rows of two objectives and a set"
        )
    return attaining(F if signs is None else F * signs, sets, name)


def _differences(
    left: tuple[np.ndarray, Sets], right: tuple[np.ndarray, Sets], scale: float, rectangles: bool
) -> np.ndarray:
    (F, ours), (G, theirs) = left, right
    size = ours.size + theirs.size
    of_row = np.concatenate([ours.of_row, theirs.of_row + ours.size])
    return attainment_2d.differences(
        np.concatenate([F, G]), of_row, size, ours.size, min(scale, size // 2), rectangles
    )
