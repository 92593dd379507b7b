"""Rescaling a set of points, and drawing random fronts of a given shape."""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.pointsets.points import has_nan
from .._kernels.pointsets.rescaling import rescaled
from .dominance import any_dominated, is_nondominated
from .inputs import Seed, Senses, as_count, as_floats, as_matrix, as_vector, signs_of
from .missing import known_rows

# Each shape's surface, the power of its coordinates, and whether it is then taken from 1.
SHAPES = {
    **dict.fromkeys(("simplex", "linear", "L"), ("simplex", 1, False)),
    **dict.fromkeys(("inverted-simplex", "inverted-linear"), ("simplex", 1, True)),
    **dict.fromkeys(("concave-sphere", "sphere", "C"), ("sphere", 1, False)),
    **dict.fromkeys(("convex-sphere", "X"), ("sphere", 1, True)),
    "convex-simplex": ("simplex", 2, False),
    "concave-simplex": ("simplex", 2, True),
}
MOST_REDRAWS = 20
GRID_BITS = range(6, 63)


def normalise(
    points: ArrayLike,
    to_range: ArrayLike = (0.0, 1.0),
    *,
    lower: ArrayLike = np.nan,
    upper: ArrayLike = np.nan,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """Map each objective from `lower` and `upper` onto `to_range`, a maximised one in reverse.

    Where a bound is NaN, the points' least or greatest finite value serves. A constant objective
    maps to the start of the range.
    """
    F, ends = as_matrix(points), as_floats(to_range, "to_range").ravel().tolist()
    if len(ends) != 2 or not all(-np.inf < end < np.inf for end in ends):
        raise ValueError(f"to_range must be two finite numbers, not {to_range!r}")
    if not len(F):
        return F.copy()
    if has_nan(F):
        known_rows(F, "such values stay NaN")
    m = F.shape[1]
    signs = signs_of(maximize, maximise, m)
    lower, upper = as_vector(lower, "lower", m), as_vector(upper, "upper", m)
    return rescaled(F, lower, upper, np.ones(m) if signs is None else signs, *ends)


def generate_ndset(
    n: int, d: int, method: str, *, seed: Seed = None, integer: bool = False
) -> np.ndarray:
    """`n` random points in the unit cube of `d` objectives, none of which dominates another.

    `method` names the shape, such as "simplex" or "sphere". With `integer` the points are scaled by
    the least power of two, from 64, at which they can be rounded down and stay nondominated.
    """
    n, d = as_count(n, "n"), as_count(d, "d")
    if d < 2:
        raise ValueError("d must be 2 or more: in one objective, a point dominates the others")
    if not isinstance(method, str) or method not in SHAPES:
        raise ValueError(f"method must be one of {tuple(SHAPES)}, not {method!r}")
    generator = np.random.default_rng(seed)
    F = _draw(generator, n, d, *SHAPES[method])
    for _ in range(MOST_REDRAWS):
        if not any_dominated(F):
            return _on_grid(F) if integer else F
        spoilt = ~is_nondominated(F)  # by rounding, in a pair that is very close
        F[spoilt] = _draw(generator, spoilt.sum(), d, *SHAPES[method])
    raise ValueError(f"n is too large: floats cannot keep {n:,} such points apart")


def _draw(
    generator: "np.random.Generator", n: int, d: int, surface: str, power: int, inverted: bool
) -> np.ndarray:
    if surface == "simplex":
        F = generator.standard_exponential((n, d))
        F /= F.sum(axis=1, keepdims=True)
    else:
        F = np.abs(generator.standard_normal((n, d)))
        F /= np.sqrt((F * F).sum(axis=1, keepdims=True))
    if power == 2:
        F *= F
    return np.subtract(1, F, out=F) if inverted else F


def _on_grid(F: np.ndarray) -> np.ndarray:
    for bits in GRID_BITS:
        rounded = np.floor(F * 2.0**bits)
        if not any_dominated(rounded):
            return rounded.astype(np.int64)
    raise ValueError("n is too large: 64-bit integers cannot keep these points apart")
