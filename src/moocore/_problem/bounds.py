"""Reading bounds and starting points."""

from typing import Any

import numpy as np

from .._arrays import Floats
from .._arrays.conversion import as_floats
from .bound_forms import read_sides


def read_starts(x0: Any) -> Floats | None:
    if x0 is None:
        return None
    starts = np.atleast_2d(as_floats(x0, "x0"))
    if starts.ndim != 2 or starts.size == 0:
        raise ValueError(f"x0 must be one point or an (N, n) array, but has shape {np.shape(x0)}")
    if not np.isfinite(starts).all():
        row = np.flatnonzero(~np.isfinite(starts).all(axis=1))[0]
        raise ValueError(f"x0 has NaN or inf in row {row}; give finite points, with nothing masked")
    return starts


def read_bounds(bounds: Any, starts: Floats | None, hint: int | None) -> tuple[Floats, Floats]:
    n = hint if starts is None else starts.shape[1]
    if bounds is None:
        if n is None:
            raise ValueError("cannot tell the number of variables: give bounds or x0")
        return np.full(n, -np.inf), np.full(n, np.inf)
    sides = read_sides(bounds)
    lb, ub = sides.lb, sides.ub
    if lb.size == 1 and n is not None:
        lb, ub = np.repeat(lb, n), np.repeat(ub, n)
    if lb.ndim == 0:
        raise ValueError(
            f"bounds must be a list of pairs, such as [({lb}, {ub})] * n, unless x0 gives the "
            "number of variables"
        )
    if lb.size == 0:
        raise ValueError("bounds must hold one (lower, upper) pair for each variable")
    if starts is not None and len(lb) != n:
        raise ValueError(f"bounds has {len(lb)} variables but x0 has {n}; make them agree")
    for wrong, remedy in (
        (np.isnan(lb) | np.isnan(ub), "is NaN, masked or empty; use -inf or inf for no bound"),
        (lb > ub, "is crossed; the lower bound must not exceed the upper bound"),
        ((lb == np.inf) | (ub == -np.inf), "leaves no finite value; check the sign of inf"),
    ):
        if wrong.any():
            i = np.flatnonzero(wrong)[0]
            raise ValueError(f"bounds[{i}] = ({lb[i]}, {ub[i]}) {remedy}")
    return lb.copy(), ub.copy()
