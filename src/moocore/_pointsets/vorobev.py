"""A mean and a deviation for the fronts of several runs.

The Vorob'ev expectation is the attainment surface whose hypervolume matches the runs' mean, and
the deviation is the mean volume that lies between it and a run. See Binois, Ginsbourger and
Roustant, "Quantifying uncertainty on Pareto fronts with Gaussian process conditional simulations".
"""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets.volume import hypervolume
from .attainment import attaining, rank_of, read_runs, surfaces
from .inputs import as_matrix, as_point, require_width
from .missing import without_nan
from .sets import Sets, read_sets
from .volumes import NO_VOLUME

_MOST_HALVINGS = 64  # by then two percentiles in a row are the same number


def vorob_t(points: ArrayLike, sets: ArrayLike, *, ref: ArrayLike) -> dict[str, Any]:
    """The Vorob'ev expectation of sets in two or three minimised objectives.

    Returns "ve", the corners of that surface; "threshold", its percentile; and "avg_hyp", the mean
    hypervolume of the sets. The percentile is bisected until a step leaves the volume as it was.
    """
    F, groups = read_runs(points, sets)
    corner = as_point(ref, "ref", F.shape[1])
    mean = _mean_volume(_fronts(F, groups), corner)
    threshold, expectation = _expectation(F, groups, corner, mean)
    return {"threshold": threshold, "ve": expectation, "avg_hyp": mean}


def vorob_dev(
    points: ArrayLike, sets: ArrayLike, *, ref: ArrayLike, ve: ArrayLike | None = None
) -> float:
    """The mean volume that either a set or `ve` dominates, but not both.

    By default `ve` is the expectation of `vorob_t`.
    """
    F = as_matrix(points)
    F, groups = attaining(F, read_sets(sets, len(F)))
    corner, fronts = as_point(ref, "ref", F.shape[1]), _fronts(F, groups)
    mean = _mean_volume(fronts, corner)
    if ve is None:
        require_width(F, "points", 2, 3)
        middle = _expectation(F, groups, corner, mean)[1]
    else:
        middle = as_matrix(ve, "ve", F.shape[1])
        require_width(middle, "ve", F.shape[1])
        middle = without_nan(middle, NO_VOLUME, "ve")
    joint = _mean_volume([np.concatenate([middle, front]) for front in fronts], corner)
    return 2 * joint - mean - hypervolume(middle, corner, thread_count())


def _fronts(F: np.ndarray, sets: Sets) -> list[np.ndarray]:
    if not sets.size:
        raise ValueError("points is empty; give the points of at least one set")
    order, spans = sets.spans()
    grouped = F.take(order, 0)
    return [grouped[span] for span in spans]


def _mean_volume(fronts: list[np.ndarray], corner: np.ndarray) -> float:
    threads = thread_count()
    return float(np.array([hypervolume(front, corner, threads) for front in fronts]).mean())


def _expectation(
    F: np.ndarray, sets: Sets, corner: np.ndarray, mean: float
) -> tuple[float, np.ndarray]:
    @functools.cache
    def surface(rank: int) -> tuple[np.ndarray, float]:
        corners = surfaces(F, sets, np.array([rank], np.intp), np.zeros(1))[:, :-1].copy()
        return corners, hypervolume(corners, corner, thread_count())

    low, high, before = 0.0, 100.0, None
    for _ in range(_MOST_HALVINGS):
        threshold = (low + high) / 2
        corners, volume = surface(rank_of(threshold, sets.size))
        if volume == before:
            break
        low, high = (threshold, high) if volume > mean else (low, threshold)
        before = volume
    return threshold, corners
