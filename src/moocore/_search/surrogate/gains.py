"""The units in which hypervolume is measured, and the choice of the points that add most."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._arrays import Floats, Indices
from ..._kernels.search.surrogate.gains import choose, covered
from ..._pointsets.fronts import normalised
from ..._pointsets.unchecked import nondominated_mask, ranks
from ..starts import strata
from . import tuning

_TRIMMINGS = 3
_FURTHEST = 1e3  # ranges beyond the ideal point, so that powers stay finite


class Ranges(NamedTuple):
    ideal: Floats
    width: Floats
    margin: float = tuning.MARGIN  # from the nadir to the reference point

    @classmethod
    def of(cls, F: Floats) -> "Ranges":
        """Those of F's front, without the points that give up much for next to nothing. A front
        of too few points to tell borrows from the layers behind it."""
        layers, m = ranks(F), F.shape[1]
        front = F[layers == 0]
        for _ in range(_TRIMMINGS):
            U = normalised(front)
            front = front[nondominated_mask(U + tuning.TRADE_OFF * U.sum(axis=1, keepdims=True))]
        ideal, width = front.min(axis=0), np.ptp(front, axis=0)
        if len(front) <= m or not width.all():
            near = F[np.argsort(layers, kind="stable")[: 2 * m + 2]]
            width = np.maximum(width, np.median(near, axis=0) - ideal)
        rounding = 1e-14 * np.abs(ideal) + 1e-290
        next_height = np.where(F - ideal > rounding, F - ideal, np.inf).min(axis=0)
        for fallback in (next_height, np.abs(ideal), 1.0):
            width = np.where((width > rounding) & (width < np.inf), width, fallback)
        return cls(ideal, width)

    def scaled(self, F: Floats) -> Floats:
        return np.clip((F - self.ideal) / self.width, -1e100, 1e100)

    def heights(self, F: Floats) -> Floats:
        """How far each objective is below the reference point."""
        return np.ascontiguousarray(1 + self.margin - np.maximum(self.scaled(F), -_FURTHEST))


class Gauge(NamedTuple):
    """Measures what points add to the hypervolume of `front`. `rays` is as the kernel takes it."""

    ranges: Ranges
    front: Floats
    rays: Floats

    def choose(self, draws: Floats, log_chance: Floats, count: int) -> tuple[Indices, float]:
        """At most `count` rows of (points, worlds, m) objectives, and their expected gain."""
        likeliest = log_chance.max(initial=-1e300)
        chances = np.exp(np.maximum(log_chance - likeliest, -600))
        heights = self.ranges.heights
        rows, gains = choose(heights(self.front), heights(draws), chances, self.rays, count)
        return rows, float(gains.sum() * np.exp(likeliest))

    def choose_known(self, F: Floats, count: int) -> tuple[Indices, float]:
        return self.choose(F[:, None], np.zeros(len(F)), count)

    def share(self, gain: float) -> float:
        """Of the hypervolume after the gain, so that rounds with other ranges can be compared."""
        volume = covered(self.ranges.heights(self.front), self.rays)
        return gain / (gain + volume) if gain else 0.0


def stratified(rng: np.random.Generator, count: int, columns: int) -> Floats:
    """A Latin hypercube at the middles of its cells."""
    return (strata(rng, count, columns) + 0.5) / count


def draw_worlds(rng: np.random.Generator, m: int) -> Floats:
    return ndtri(stratified(rng, tuning.WORLDS, m))


def draw_rays(rng: np.random.Generator, m: int, count: int) -> Floats:
    """The inverses of unit vectors, (m, count), spread evenly over the positive directions."""
    if m == 2:
        angles = (np.arange(count) + rng.uniform(0.01, 0.99)) * (np.pi / 2 / count)
        return 1 / np.array([np.cos(angles), np.sin(angles)])
    normal = ndtri(0.5 + stratified(rng, count if m > 1 else 1, m).T / 2)
    return np.ascontiguousarray(np.sqrt((normal**2).sum(axis=0)) / normal)
