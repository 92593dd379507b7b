"""The map between the user's x and the scaled z of the methods."""

from copy import copy
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._kernels.evaluation.batches import Box
from .grid import Grid

# Bounds further apart than this many times the start's size stand for "no bound".
_WIDEST_BOX = 1e9
_WIDEST_BOX_WITHOUT_START = 1e19
_WIDEST_GRID = 1e12  # or a single step would be lost in the rounding of z
_LIKE_SIZE = 128
# Bounds of one sign and such a ratio span decades. Beyond it, the smaller stands for zero.
_DECADES = 1e3, 1e30


class Frame(NamedTuple):
    """x = offset + scale z, or offset exp(scale z) where `logarithmic`.

    The region of interest is z within 1 of the x in `origin`, or the whole box where that is NaN.
    """

    offset: Floats
    scale: Floats
    logarithmic: Mask
    origin: Floats

    def where(self, chosen: Mask, other: "Frame") -> "Frame":
        """This frame for the `chosen` variables, and `other` for the rest."""
        return Frame(*(np.where(chosen, *pair) for pair in zip(self, other, strict=True)))


class Variables:
    """The bounds, the starts, and the frame in which the methods see them.

    Variables fixed by equal bounds are left out of z. `lower` and `upper` bound z and may be
    infinite; `sample_lower` and `sample_upper` bound the frame's region, which is finite.
    The first frame is a guess: `linear` from the bounds or else x0, and `decadal` for variables
    whose bounds span decades. With `exact`, scales are powers of two, so that x0 survives the
    round trip bit for bit. Any z of a `discrete` variable stands for the nearest value on `grid`.
    """

    def __init__(
        self,
        lb: Floats,
        ub: Floats,
        starts: Floats | None,
        *,
        starts_are_rows: bool,
        exact: bool,
        grid: Grid | None = None,
    ):
        self.lb, self.ub, self.starts_are_rows, self.grid = lb, ub, starts_are_rows, grid
        self.free = np.flatnonzero(self.lb < self.ub)
        self.n = len(self.free)
        self.discrete = np.zeros(self.n, bool) if grid is None else np.isin(self.free, grid.columns)
        self.n_discrete = 0 if grid is None else len(grid.columns)
        lb, ub = self.lb[self.free], self.ub[self.free]
        offset = np.clip(0.0, lb, ub)
        if starts is None:
            centre, size, widest = offset, np.abs(offset), _WIDEST_BOX_WITHOUT_START
        else:
            starts = np.clip(starts, self.lb, self.ub)
            if grid is not None:
                grid.snap(starts)
            centre, size = starts[:, self.free].mean(0), np.abs(starts[:, self.free]).max(0)
            widest = _WIDEST_BOX
        size = np.maximum(size, 1.0)
        self.boxed = (ub - lb < widest * size) & ~(self.discrete & (ub - lb > _WIDEST_GRID * size))
        scale = np.where(self.boxed, ub - lb, size)
        if exact:
            offset = np.zeros(self.n)
            # Starts of like size say nothing of units, and unequal scales slow a gradient method.
            largest = scale.max(where=~self.boxed, initial=0.0)
            scale[~self.boxed & (_LIKE_SIZE * scale >= largest)] = largest
            scale = np.exp2(np.round(np.log2(scale)))
        nowhere = np.zeros(self.n, bool)
        self.linear = Frame(offset, scale, nowhere, np.where(self.boxed, np.nan, centre))
        self.spans_decades = _spans_decades(lb, ub) if ((lb > 0) | (ub < 0)).any() else nowhere
        self.user_starts, self._exact = starts, exact and starts is not None
        self.set_frame(self.linear)

    @property
    def n_continuous(self) -> int:
        return self.n - self.n_discrete

    @property
    def is_lattice(self) -> bool:
        """Whether there are free variables, and all are discrete."""
        return 0 < self.n_discrete == self.n

    @property
    def decadal(self) -> Frame:
        lb, ub = self.lb[self.free], self.ub[self.free]
        return Frame(lb, np.log(ub / lb), np.ones(self.n, bool), np.full(self.n, np.nan))

    @np.errstate(all="ignore")
    def step_by_ratios(self, allowed: Mask) -> None:
        """Begin with logarithms for those `allowed` variables whose bounds span decades."""
        self.spans_decades = self.spans_decades & allowed
        if self.spans_decades.any() and not self._exact:
            self.set_frame(self.decadal.where(self.spans_decades, self.linear))

    def set_frame(self, frame: Frame) -> None:
        self.frame = frame
        self.offset, self.scale, self.logarithmic, self.origin = frame
        self.any_logarithmic = bool(self.logarithmic.any())
        self.lower, self.upper = self.scaled(self.lb[self.free]), self.scaled(self.ub[self.free])
        self.box = Box(self.free, *frame, self.lower, self.upper, self.lb, self.ub)
        centre = self.scaled(self.origin)
        self.sample_lower = np.fmax(self.lower, centre - 1)
        self.sample_upper = np.fmin(self.upper, centre + 1)
        self.starts = None if self.user_starts is None else self.from_user(self.user_starts)

    @np.errstate(all="ignore")
    def only(self, chosen: slice | Indices) -> "Variables":
        """Some of the free variables, for differences in those alone."""
        part = copy(self)
        part.free, part.user_starts = self.free[chosen], None
        part.n, part.discrete = len(part.free), self.discrete[chosen]
        part.n_discrete = int(part.discrete.sum())
        part.set_frame(Frame._make(field[chosen] for field in self.frame))
        return part

    def start_from(self, Z: Floats) -> None:
        """Replace the starts by Z, and by those old ones that lie in the region."""
        if self.starts is not None:
            inside = (self.starts >= self.sample_lower) & (self.starts <= self.sample_upper)
            Z = np.concatenate([Z, self.starts[inside.all(axis=1)]])
        self.starts, self.user_starts = Z, self.to_user(Z)

    def step_within(self, Z: Floats, steps: Floats) -> Floats:
        """Z + steps, with each step reversed that would cross a bound."""
        crossing = (Z + steps < self.lower) | (Z + steps > self.upper)
        return np.clip(Z + np.where(crossing, -steps, steps), self.lower, self.upper)

    def to_user(self, Z: Floats) -> Floats:
        """Rows of x, never outside the bounds, and exactly on them where z is."""
        X = self.box.unscale(Z)
        if self.grid is not None:
            self.grid.snap(X)
        return X

    def from_user(self, X: Floats) -> Floats:
        return np.ascontiguousarray(self.scaled(X.take(self.free, 1)))

    def scaled(self, x: Floats) -> Floats:
        """z for values of the free variables."""
        if not self.any_logarithmic:
            return (x - self.offset) / self.scale
        return np.where(self.logarithmic, np.log(x / self.offset), x - self.offset) / self.scale

    def stretch(self, z: Floats) -> Floats:
        """dx/dz."""
        return self.scale * np.where(self.logarithmic, self.offset * np.exp(self.scale * z), 1.0)


def _spans_decades(lb: Floats, ub: Floats) -> Mask:
    ratio = np.where(lb > 0, ub / lb, np.where(ub < 0, lb / ub, 0.0))
    return (ratio >= _DECADES[0]) & (ratio <= _DECADES[1]) & (ub - lb < _WIDEST_BOX_WITHOUT_START)
