"""Rows that hold NaN, as other libraries' scaling makes them from infinite or constant objectives.

Such a row is taken as worse than any other. The kernels refuse it with `NaNRow`, and a caller that
catches that works on the other rows.
"""

from collections.abc import Callable

import numpy as np

from .._arrays.caller import warn_caller
from .._kernels.pointsets.points import has_nan


def known_rows(F: np.ndarray, effect: str, name: str = "points") -> np.ndarray:
    """Mark the rows without NaN, and warn of the first of any others."""
    known = ~np.isnan(F).any(axis=1)
    if not known.all():
        warn_caller(f"{name} has NaN in row {known.argmin()}; {effect}", RuntimeWarning)
    return known


def without_nan(F: np.ndarray, effect: str, name: str = "points") -> np.ndarray:
    return F[known_rows(F, effect, name)] if has_nan(F) else F


def on_known_rows(
    measure: Callable[[np.ndarray], np.ndarray], F: np.ndarray, effect: str
) -> np.ndarray:
    """A measure of each row among those without NaN, and zero or false for the others."""
    known = known_rows(F, effect)
    values = measure(F[known])
    result = np.zeros(len(F), values.dtype)
    result[known] = values
    return result
