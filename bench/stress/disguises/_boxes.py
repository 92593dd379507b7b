"""Disguises of the variables: their units, their bounds and the start.

Bounds that belong to the problem are kept. The others move, but never into the Pareto set.
"""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Box:
    """x, or log10(x), is `scale * (u - origin)`. `low` and `high` are in the unit variables u."""

    note: str
    low: np.ndarray
    high: np.ndarray
    scale: np.ndarray | float = 1.0
    origin: np.ndarray | float = 0.0
    logarithmic: bool = False
    x0: np.ndarray | None = None

    def to_unit(self, X):
        return (np.log10(X) if self.logarithmic else X) / self.scale + self.origin

    def from_unit(self, U):
        X = self.scale * (U - self.origin)
        return 10**X if self.logarithmic else X

    def slopes(self, X):
        """du/dx, shaped to multiply Jacobians."""
        return (1 / (self.scale * (np.log(10) * X if self.logarithmic else X**0)))[:, None]

    @property
    def bounds(self):
        return self.from_unit(self.low), self.from_unit(self.high)


def snug(rng, easy):
    margins = rng.uniform(0.5, 2, (2, easy.U.shape[1]))
    around = Box("", easy.U.min(axis=0) - margins[0], easy.U.max(axis=0) + margins[1])
    return _keeping_true_bounds(around, easy)


def near_start(rng, easy, box):
    """A start of the right magnitude, a quarter of a unit from some Pareto point."""
    u = rng.choice(easy.U)
    step = rng.normal(size=len(u))
    return box.from_unit(np.clip(u + step / (4 * np.linalg.norm(step)), box.low, box.high))


def widened(rng, easy, box, factors):
    extra, below = (factors - 1) * (box.high - box.low), rng.uniform(0.05, 0.95, len(box.low))
    box = replace(box, low=box.low - below * extra, high=box.high + (1 - below) * extra)
    return _keeping_true_bounds(box, easy)


def wide(rng, easy, box):
    n, factor = len(box.low), 10 ** rng.uniform(1, 12)
    chosen = some(rng, n)
    # The solution is not always near zero, or looking there would be all that it takes.
    away = 10 ** rng.uniform(0, min(4, np.log10(factor))) * (rng.random() < 0.3)
    note = f"wide {factor:.0e} in {chosen.sum()}" + f", {away:.0e} from zero" * bool(away)
    box = replace(box, note=note, origin=away * rng.uniform(-1, 1, n) * chosen)
    return widened(rng, easy, box, np.where(chosen, factor, 1))


def opened(rng, easy, box):
    n = len(box.low)
    sizes = rng.choice([1e-9, 1, 1e9], n) if rng.random() < 0.4 else rng.choice([1e-9, 1e9], 1)
    sides = rng.choice(["none", "positive", "mixed"])
    kept = {"none": np.zeros(n), "positive": -np.ones(n), "mixed": rng.integers(-1, 2, n)}[sides]
    low, high = np.where(kept < 0, box.low, -np.inf), np.where(kept > 0, box.high, np.inf)
    box = Box("", low, high, sizes, box.low if sides == "positive" else 0.0)
    box = _keeping_true_bounds(box, easy)
    start = rng.choice(["zeros", "ones", "near"])
    x0 = near_start(rng, easy, box) if start == "near" else np.full(n, float(start == "ones"))
    note = f"open ({sides}) at {'/'.join(f'{size:.0e}' for size in np.unique(sizes))} from {start}"
    return replace(box, note=note, x0=np.clip(x0, *box.bounds))


def log_decades(rng, easy, box):
    """The model is a function of log x, and its Pareto set spans decades itself."""
    n, decades = len(box.low), rng.uniform(3, 16)
    box = widened(rng, easy, box, rng.uniform(1, 4))
    scale = decades / (box.high - box.low)
    origin = box.low + (decades * rng.random(n) + rng.uniform(-3, 3)) / scale
    return Box(f"log x over {decades:.0f} decades", box.low, box.high, scale, origin, True)


def plain_decades(rng, easy, box):
    """The model is a function of x, and its Pareto set lies in one decade of many."""
    n, decades = len(box.low), rng.uniform(3, 16)
    below = (decades - 1) * rng.random(n)
    origin = box.low - (box.high - box.low) * 10**-below
    high = origin + (box.high - box.low) * 10 ** (decades - below)
    box = Box(f"x over {decades:.0f} decades", box.low, high, 10 ** rng.uniform(-6, 6, n), origin)
    return _keeping_true_bounds(box, easy)


def some(rng, count):
    """A mask of all the entries half of the time, and otherwise of at least one."""
    chosen = rng.random(count) < rng.choice([0.4, 1])
    chosen[rng.integers(count)] = True
    return chosen


def _keeping_true_bounds(box, easy):
    lower, upper = easy.problem.lower, easy.problem.upper
    low, high = np.where(lower > -np.inf, lower, box.low), np.where(upper < np.inf, upper, box.high)
    return replace(box, low=low, high=high)
