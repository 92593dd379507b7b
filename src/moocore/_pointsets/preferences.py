"""Measures that weigh parts of a front in two objectives by what the user prefers.

Weighted rectangles are from Diaz and López-Ibáñez, "Incorporating decision-maker's preferences
into the automatic configuration of bi-objective optimisation algorithms". Sampled weights are from
Auger, Bader, Brockhoff and Zitzler, "Articulating user preferences in many-objective problems by
sampling the weighted hypervolume".
"""

from collections.abc import Iterator
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from .._arrays.caller import warn_caller
from .._kernels.common.threads import thread_count
from .._kernels.pointsets import staircases
from .._kernels.pointsets.extents import ranges
from .._kernels.pointsets.points import reject_nan
from .._kernels.pointsets.twister import Twister
from .._kernels.pointsets.volume import hypervolume
from .inputs import Seed, Senses, as_count, as_matrix, as_point, require_width, signs_of
from .missing import without_nan

DISTRIBUTIONS = ("uniform", "point", "exponential")
SAMPLES_PER_BATCH = 8192
GOAL_SPREAD = 0.25  # the standard deviation about a goal, in units of ref - ideal


def r2_exact(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The mean, over all weights, of the least weighted Chebyshev distance to the ideal `ref`.

    Smaller is better. A point that is better than `ref` in an objective is left out, with a
    warning, and with no point left the result is inf.
    """
    F, signs = _read_front(points, maximize, maximise)
    value, passing = staircases.r2(F, as_point(ref, "ref", 2, signs))
    if passing:
        message = "points that are better than ref in an objective are left out; give an ideal ref"
        warn_caller(message, RuntimeWarning)
    return value


def whv_rect(
    points: ArrayLike,
    rectangles: ArrayLike,
    *,
    ref: ArrayLike,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """The sum, over rectangles, of a weight times the area in it that the points dominate.

    A row of `rectangles` holds two opposite corners and the weight, as `eafdiff` gives them.
    """
    F, signs = _read_front(points, maximize, maximise)
    corner = as_point(ref, "ref", 2, signs)
    return staircases.weighted_area(F, _read_rectangles(rectangles, signs), corner)


def total_whv_rect(
    points: ArrayLike,
    rectangles: ArrayLike,
    *,
    ref: ArrayLike,
    ideal: ArrayLike | None = None,
    scalefactor: float = 0.1,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """`hypervolume`, plus `whv_rect` times `scalefactor` times the area from `ideal` to `ref`.

    By default `ideal` has the best value of each objective among the points.
    """
    if not (isinstance(scalefactor, Real) and 0 < float(scalefactor) <= 1):
        raise ValueError(f"scalefactor must be above 0 and at most 1, not {scalefactor!r}")
    F, signs = _read_front(points, maximize, maximise)
    corner, F = as_point(ref, "ref", 2, signs), staircases.steps(F)
    best = ranges(F)[0] if ideal is None else as_point(ideal, "ideal", 2, signs)
    weighted = staircases.weighted_area(F, _read_rectangles(rectangles, signs), corner)
    bonus = scalefactor * _area(best, corner) * weighted if weighted else 0.0
    return hypervolume(F, corner, thread_count()) + bonus


def whv_hype(
    points: ArrayLike,
    *,
    ref: ArrayLike,
    ideal: ArrayLike,
    nsamples: int = 100_000,
    seed: Seed = None,
    dist: str = "uniform",
    mu: ArrayLike | None = None,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """The area from `ideal` to `ref`, times the share of random samples that the points dominate.

    `dist` says where the samples fall: "uniform" evenly in that box; "exponential" near its two
    best edges, at a mean distance of `mu` times its side; "point" about the goal `mu`, along the
    box's diagonal with a deviation of a quarter of it.
    """
    F, signs = _read_front(points, maximize, maximise)
    corner, best = as_point(ref, "ref", 2, signs), as_point(ideal, "ideal", 2, signs)
    if not all(-np.inf < low < high < np.inf for low, high in zip(best, corner, strict=True)):
        raise ValueError("ideal must be better than ref in both objectives, and both finite")
    if dist not in DISTRIBUTIONS:
        raise ValueError(f"dist must be one of {DISTRIBUTIONS}, not {dist!r}")
    if dist != "uniform" and mu is None:
        raise ValueError(f"dist={dist!r} needs mu")
    count, start = as_count(nsamples, "nsamples"), _first_word(seed)
    steps = (staircases.steps(F) - best) / (corner - best)
    if dist == "uniform":
        covered = _covered_evenly(steps, start, count)
    elif dist == "point":
        goal = (as_point(mu, "mu", 2, signs) - best) / (corner - best)
        covered = _covered_about(goal, steps, start, count)
    else:
        mean = as_point(mu, "mu", 1).item()
        if not 0 < mean < np.inf:
            raise ValueError(f"mu must be a positive number, not {mu!r}")
        covered = _covered_near_edges(mean, steps, start, count)
    return covered / count * _area(best, corner)


def _read_front(
    points: ArrayLike, maximize: Senses, maximise: Senses | None
) -> tuple[np.ndarray, np.ndarray | None]:
    F = as_matrix(points, width=2)
    require_width(F, "points", 2)
    F, signs = without_nan(F, "such rows are left out"), signs_of(maximize, maximise, 2)
    return F if signs is None else F * signs, signs


def _read_rectangles(rectangles: ArrayLike, signs: np.ndarray | None) -> np.ndarray:
    table = as_matrix(rectangles, "rectangles", 5)
    if table.shape[1] != 5:
        raise ValueError(
            f"rectangles has {table.shape[1]} columns; give five: two corners and a weight"
        )
    reject_nan(table, "rectangles")
    return table if signs is None else table * np.append(np.tile(signs, 2), 1.0)


def _area(best: np.ndarray, corner: np.ndarray) -> float:
    (left, bottom), (right, top) = best.tolist(), corner.tolist()
    return abs((right - left) * (top - bottom))


def _first_word(seed: Seed) -> int:
    """The seed of a Mersenne Twister. The PyPI package draws from the same stream."""
    if isinstance(seed, Integral):
        return int(seed) % 2**32
    return int(np.random.default_rng(seed).integers(2**32 - 2, dtype=np.uint32))


def _batch_sizes(count: int) -> Iterator[int]:
    return (min(SAMPLES_PER_BATCH, count - done) for done in range(0, count, SAMPLES_PER_BATCH))


def _covered_evenly(steps: np.ndarray, seed: int, count: int) -> int:
    twister = Twister(seed)
    return sum(staircases.count_covered(steps, twister.pairs(size)) for size in _batch_sizes(count))


def _covered_near_edges(mean: float, steps: np.ndarray, seed: int, count: int) -> int:
    twister, covered = Twister(seed), 0
    for axis, share in enumerate((count // 2, count - count // 2)):
        for samples in map(twister.pairs, _batch_sizes(share)):
            with np.errstate(divide="ignore"):
                samples[:, axis] = -mean * np.log(samples[:, axis].copy())  # faster unstrided
            covered += staircases.count_covered(steps, samples)
    return covered


def _covered_about(goal: np.ndarray, steps: np.ndarray, seed: int, count: int) -> int:
    """The samples lie on a line, which is covered from one place on. Each uses one of a pair."""
    entry = (steps - goal).max(axis=1).min(initial=np.inf) / GOAL_SPREAD
    draw = np.random.Generator(Twister(seed)).standard_normal  # type: ignore[arg-type]
    return sum(int(np.count_nonzero(draw(2 * size)[::2] >= entry)) for size in _batch_sizes(count))
