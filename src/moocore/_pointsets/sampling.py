"""Hypervolume estimated along rays from the reference point.

The idea is from Deng and Zhang, "Approximating hypervolume and hypervolume contributions using
polar coordinate". Here the rays pass through the far faces of the points' bounding box, scaled to
the unit cube. With g the gains of a point over the reference, the ray through w is dominated up to
t(w) = max over points of min over j of g[j] / w[j], and the volume is the mean of t(w)**m. As t is
at most 1, the variance is never above that of counting random points in the box.

Few rays meet a front that fills little of that box. The points' own boxes are then the tighter
envelope, as in Bringmann and Friedrich, "Approximating the volume of unions and intersections of
high-dimensional geometric objects". Each gets rays in proportion to its volume, so the density of
a ray goes as the sum over points of their own t**m, and the volume is the boxes' total times the
mean of the greatest t**m over that sum.

The envelope of less volume is used. It is at most N times the answer, for N points, so the relative
variance of a ray is below N whatever their shape.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import volume
from .._kernels.pointsets.dominance import nondominated
from .._kernels.pointsets.nearest import largest_shares, least_costs
from .inputs import Seed, Senses, as_count, with_reference_point
from .missing import without_nan
from .volumes import NO_VOLUME

METHODS = ("Rphi-FWE+", "DZ2019-HW", "DZ2019-MC")
VALUES_PER_BATCH = 2**16


def hv_approx(
    points: ArrayLike,
    ref: ArrayLike,
    *,
    nsamples: int = 262_144,
    seed: Seed = None,
    method: str = "Rphi-FWE+",
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """Estimate `hypervolume` from `nsamples` rays, in time linear in points and objectives.

    `method` chooses the rays: "Rphi-FWE+" and "DZ2019-HW" are fixed, evenly spread sequences;
    "DZ2019-MC" is random, and alone uses `seed`.
    """
    F, corner = with_reference_point(points, ref, maximize, maximise)
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    nsamples, F = as_count(nsamples, "nsamples"), without_nan(F, NO_VOLUME)
    F = F[nondominated(F, False, thread_count()) & (corner > F).all(axis=1)]
    best = F.min(axis=0, initial=np.inf, keepdims=True)
    box = volume.hypervolume(best, corner, 1)
    if len(F) <= 1 or not 0 < box < np.inf:
        return box
    losses = (F - corner) / (corner - best)
    totals = np.cumsum(np.abs(losses.prod(axis=1)))  # of the points' own boxes, in units of `box`
    sample = _sampler(method, F.shape[1] - 1, seed)
    mean = 0.0
    for face_last, places, inverse, weight in _rays(losses, nsamples, sample):
        if 0 < totals[-1] < 1:
            inverse /= -face_last[totals.searchsorted(places * totals[-1])]
            mean += weight * totals[-1] * largest_shares(face_last, inverse, thread_count()).sum()
        else:
            reach = -least_costs(face_last, inverse, "product", thread_count())
            mean += weight * (reach ** F.shape[1]).sum()
    return box * float(mean)


def _rays(
    losses: np.ndarray, nsamples: int, sample: Callable[[np.ndarray], np.ndarray]
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray, float]]:
    """Batches of rays through each far face of the unit cube.

    A batch has the points with that face's objective last, each ray's place in (0, 1) among those
    of the face, the rays as 1 / w, and the weight of one in the mean.
    """
    m = losses.shape[1]
    batch = VALUES_PER_BATCH // m + 1
    faces = min(m, nsamples)
    for face in range(faces):
        start, stop = face * nsamples // faces, (face + 1) * nsamples // faces
        face_last = np.roll(losses, -1 - face, axis=1)
        for first in range(start, stop, batch):
            index = np.arange(first, min(first + batch, stop), dtype=float)
            inverse = np.ones((len(index), m))
            inverse[:, :-1] = (1 / (1 - sample(index))).T
            share = 1 / (stop - start)
            yield face_last, (index - (start - 0.5)) * share, inverse, share / faces


def _sampler(method: str, size: int, seed: Seed) -> Callable[[np.ndarray], np.ndarray]:
    """A function from sample numbers to points of [0, 1)**size, one a column."""
    if method == "DZ2019-MC":
        generator = np.random.default_rng(seed)
        return lambda index: generator.random((size, len(index)))
    steps = _golden_steps(size) if method == "Rphi-FWE+" else _cyclotomic_steps(size)

    def sample(index: np.ndarray) -> np.ndarray:
        walk = 0.5 + steps[:, None] * index
        return walk - np.floor(walk)

    return sample


def _golden_steps(size: int) -> np.ndarray:
    """Inverse powers of the generalised golden ratio, the root of x**(size + 1) = x + 1."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    return ratio ** -np.arange(1.0, size + 1)


def _cyclotomic_steps(size: int) -> np.ndarray:
    """Hua and Wang's good point, 2 cos(2 pi j / p) for the least prime p >= 2 size + 3."""
    prime = next(
        p
        for p in range(2 * size + 3, 4 * size + 6)
        if all(p % divisor for divisor in range(2, math.isqrt(p) + 1))
    )
    return 2 * np.cos(2 * np.pi * np.arange(1, size + 1) / prime) % 1
