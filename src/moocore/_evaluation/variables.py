"""Bounds, starting points, and the map between the user's x and the scaled z of the methods."""

from typing import Any

import numpy as np

from .._arrays import Floats, as_floats
from .._kernels.batches import Box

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
        starts = _read_starts(x0)
        self.starts_are_rows = np.ndim(x0) == 2
        self.lb, self.ub = _read_bounds(bounds, starts, size_hint)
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


def _read_starts(x0: Any) -> Floats | None:
    if x0 is None:
        return None
    starts = np.atleast_2d(as_floats(x0, "x0"))
    if starts.ndim != 2 or starts.size == 0:
        raise ValueError(f"x0 must be one point or an (N, n) array, but has shape {np.shape(x0)}")
    if not np.isfinite(starts).all():
        row = np.flatnonzero(~np.isfinite(starts).all(axis=1))[0]
        raise ValueError(f"x0 has NaN or inf in row {row}; give finite starting points")
    return starts


def _read_bounds(bounds: Any, starts: Floats | None, hint: int | None) -> tuple[Floats, Floats]:
    n = hint if starts is None else starts.shape[1]
    if bounds is None:
        if n is None:
            raise ValueError("cannot tell the number of variables: give bounds or x0")
        return np.full(n, -np.inf), np.full(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lb, ub = np.broadcast_arrays(
            np.atleast_1d(as_floats(bounds.lb, "bounds.lb")), as_floats(bounds.ub, "bounds.ub")
        )
        if lb.shape == (1,) and n is not None:
            lb, ub = np.repeat(lb, n), np.repeat(ub, n)
    else:
        lb, ub = _read_pairs(bounds)
    if lb.ndim != 1 or lb.size == 0:
        raise ValueError("bounds must hold one (lower, upper) pair for each variable")
    if starts is not None and len(lb) != n:
        raise ValueError(f"bounds has {len(lb)} variables but x0 has {n}; make them agree")
    for wrong, remedy in (
        (np.isnan(lb) | np.isnan(ub), "is NaN; use None or inf for a missing bound"),
        (lb > ub, "is crossed; the lower bound must not exceed the upper bound"),
        ((lb == np.inf) | (ub == -np.inf), "leaves no finite value; check the sign of inf"),
    ):
        if wrong.any():
            i = np.flatnonzero(wrong)[0]
            raise ValueError(f"bounds[{i}] = ({lb[i]}, {ub[i]}) {remedy}")
    return lb.copy(), ub.copy()


def _read_pairs(bounds: Any) -> tuple[Floats, Floats]:
    if isinstance(bounds, np.ndarray) and bounds.dtype != object and bounds.shape[1:] == (2,):
        table = as_floats(bounds, "bounds")
        return table[:, 0], table[:, 1]
    try:
        pairs = [
            (-np.inf if low is None else low, np.inf if high is None else high)
            for low, high in bounds
        ]
    except (TypeError, ValueError):
        raise ValueError(
            "bounds must be a scipy.optimize.Bounds or one (lower, upper) pair for each "
            "variable, such as [(0, 1), (0, None)]"
        ) from None
    return as_floats([p[0] for p in pairs], "bounds"), as_floats([p[1] for p in pairs], "bounds")
