"""Bounds, starting points, and the map between the user's x and the scaled z of the methods."""

from typing import Any

import numpy as np

from .._arrays import Floats
from .._kernels.batches import Box
from .bounds import read_bounds, read_starts

# Bounds further apart than this many times the start's size stand for "no bound".
_WIDEST_BOX = 1e9
_WIDEST_BOX_WITHOUT_START = 1e19
_LIKE_SIZE = 128


class Variables:
    """x[free] = offset + scale * z, where a finite range has width 1 in z.

    Variables fixed by equal bounds are left out of z. `lower` and `upper` bound z and may be
    infinite; `sample_lower` and `sample_upper` are a finite box to draw starts from.
    `origin` is the x around which a variable without a box is sampled, and NaN for the others.
    With `exact`, scales are powers of two, so that x0 survives the round trip bit for bit.
    """

    def __init__(self, bounds: Any, x0: Any, size_hint: int | None, *, exact: bool = False):
        starts = read_starts(x0)
        self.starts_are_rows = np.ndim(x0) == 2
        self.lb, self.ub = read_bounds(bounds, starts, size_hint)
        self.free = np.flatnonzero(self.lb < self.ub)
        self.n = len(self.free)
        lb, ub = self.lb[self.free], self.ub[self.free]
        self.offset = np.clip(0.0, lb, ub)
        if starts is None:
            centre, size, widest = self.offset, np.abs(self.offset), _WIDEST_BOX_WITHOUT_START
        else:
            starts = np.clip(starts, self.lb, self.ub)
            centre, size = starts[:, self.free].mean(0), np.abs(starts[:, self.free]).max(0)
            widest = _WIDEST_BOX
        size = np.maximum(size, 1.0)
        self.boxed = ub - lb < widest * size
        self.scale = np.where(self.boxed, ub - lb, size)
        if exact:
            self.offset = np.zeros(self.n)
            # Starts of like size say nothing of units, and unequal scales slow a gradient method.
            largest = self.scale.max(where=~self.boxed, initial=0.0)
            self.scale[~self.boxed & (_LIKE_SIZE * self.scale >= largest)] = largest
            self.scale = np.exp2(np.round(np.log2(self.scale)))
        self.origin = np.where(self.boxed, np.nan, centre)
        self._user_starts = starts
        self.set_scale(self.scale)

    def set_scale(self, scale: Floats) -> None:
        self.scale, starts = scale, self._user_starts
        self.lower, self.upper = self._scaled(self.lb[self.free]), self._scaled(self.ub[self.free])
        self.box = Box(
            self.free, self.offset, scale, self.origin, self.lower, self.upper, self.lb, self.ub
        )
        centre = self._scaled(self.origin)
        self.sample_lower = np.fmax(self.lower, centre - 1)
        self.sample_upper = np.fmin(self.upper, centre + 1)
        self.starts = None if starts is None else self.from_user(starts)

    def to_user(self, Z: Floats) -> Floats:
        """Rows of x, never outside the bounds, and exactly on them where z is."""
        return self.box.unscale(Z)

    def from_user(self, X: Floats) -> Floats:
        return np.ascontiguousarray(self._scaled(X[:, self.free]))

    def _scaled(self, x: Floats) -> Floats:
        return (x - self.offset) / self.scale
