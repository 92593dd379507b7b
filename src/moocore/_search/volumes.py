"""The units in which hypervolume is measured, and the choice of the points that add most."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._evaluation.points import Points
from .._kernels.pointsets.extents import ranges as extents
from .._kernels.pointsets.subsets import best_with_ends
from .._kernels.search.surrogate.gains import choose, covered
from .._pointsets.fronts import normalised
from .._pointsets.unchecked import nondominated_mask, ranks
from .run import Run
from .starts import strata

MARGIN = 0.15  # of the ranges, from the nadir to the reference point
TRADE_OFF = 1e-3  # a point that gains less than this for what it gives up sets no range
_FINAL_RAYS = 8192
_ASTRAY = 3.0  # ranges from the ideal point
_TRIMMINGS = 3
_FURTHEST = 1e3  # ranges beyond the ideal point, so that powers stay finite


class Ranges(NamedTuple):
    ideal: Floats
    width: Floats
    margin: float = MARGIN  # from the nadir to the reference point

    @classmethod
    def of(cls, F: Floats) -> "Ranges":
        """Those of F's front, without the points that give up much for next to nothing. A front
        of too few points to tell borrows from the layers behind it."""
        front, m = F.compress(nondominated_mask(F), 0), F.shape[1]
        for _ in range(_TRIMMINGS):
            U = normalised(front)
            front = front.compress(
                nondominated_mask(U + TRADE_OFF * U.sum(axis=1, keepdims=True)), 0
            )
            if len(front) == len(U):
                break
        ideal, nadir = extents(front)
        width = nadir - ideal
        if len(front) <= m or not width.all():
            near = F[np.argsort(ranks(F), kind="stable")[: 2 * m + 2]]
            width = np.maximum(width, np.median(near, axis=0) - ideal)
        rounding = 1e-14 * np.abs(ideal) + 1e-290
        if ((width > rounding) & (width < np.inf)).all():
            return cls(ideal, width)
        next_height = np.where(F - ideal > rounding, F - ideal, np.inf).min(axis=0)
        for fallback in (next_height, np.abs(ideal), 1.0):
            width = np.where((width > rounding) & (width < np.inf), width, fallback)
        return cls(ideal, width)

    def scaled(self, F: Floats) -> Floats:
        return ((F - self.ideal) / self.width).clip(-1e100, 1e100)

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

    def lacking_in(self, F: Floats) -> float:
        """The share of the front's hypervolume by which F's is smaller."""
        ours, theirs = (covered(self.ranges.heights(G), self.rays) for G in (self.front, F))
        return 1 - theirs / ours


def stratified(rng: np.random.Generator, count: int, columns: int) -> Floats:
    """A Latin hypercube at the middles of its cells."""
    return (strata(rng, count, columns) + 0.5) / count


def draw_rays(rng: np.random.Generator, m: int, count: int) -> Floats:
    """The inverses of unit vectors, (m, count), spread evenly over the positive directions."""
    if m == 2:
        angles = (np.arange(count) + rng.uniform(0.01, 0.99)) * (np.pi / 2 / count)
        return 1 / np.array([np.cos(angles), np.sin(angles)])
    from scipy.special import ndtri  # slow to import, and few runs need it

    normal = ndtri(0.5 + stratified(rng, count if m > 1 else 1, m).T / 2)
    return np.ascontiguousarray(np.sqrt((normal**2).sum(axis=0)) / normal)


def best_rows(run: Run, F: Floats, smooth: Floats) -> Indices:
    """At most `n_points` of the rows that are nondominated in F: each objective's best, and then
    those that add most hypervolume. `smooth` is F without its noise."""
    rows = np.flatnonzero(nondominated_mask(np.ascontiguousarray(F)))
    ranges = Ranges.of(smooth[rows])
    rows = rows[(ranges.scaled(smooth[rows]) < _ASTRAY).all(axis=1)]
    if len(rows) <= run.n_points:
        return rows
    if F.shape[1] == 2 <= run.n_points and np.array_equal(F, smooth):
        rows = rows[F[rows, 0].argsort()]
        w, h = np.maximum(ranges.heights(F[rows]), 0).T.copy()
        return rows[best_with_ends(w, h, run.n_points)]
    U = ranges.scaled(smooth[rows])
    ends = np.unique((U + TRADE_OFF * U.sum(axis=1, keepdims=True)).argmin(axis=0))
    ends = rows[ends[: run.n_points]]
    gauge = Gauge(ranges, smooth[ends], draw_rays(run.rng, F.shape[1], _FINAL_RAYS))
    return np.append(ends, rows[gauge.choose_known(smooth[rows], run.n_points - len(ends))[0]])


def best_points(run: Run, front: Points) -> Points:
    """All of these nondominated points, or else the best `n_points`."""
    return front if len(front) <= run.n_points else front[best_rows(run, front.F, front.F)]
