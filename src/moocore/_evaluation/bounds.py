"""Reading bounds and starting points."""

from typing import Any

import numpy as np

from .._arrays import Floats, as_floats


def read_starts(x0: Any) -> Floats | None:
    if x0 is None:
        return None
    starts = np.atleast_2d(as_floats(x0, "x0"))
    if starts.ndim != 2 or starts.size == 0:
        raise ValueError(f"x0 must be one point or an (N, n) array, but has shape {np.shape(x0)}")
    if not np.isfinite(starts).all():
        row = np.flatnonzero(~np.isfinite(starts).all(axis=1))[0]
        raise ValueError(f"x0 has NaN or inf in row {row}; give finite starting points")
    return starts


def read_bounds(bounds: Any, starts: Floats | None, hint: int | None) -> tuple[Floats, Floats]:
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
