"""Choosing one point of a front. Objectives are measured in units of their range on it."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._arrays.conversion import as_floats
from .._pointsets.fronts import normalised

_TIE_BREAK = 1e-9
_LEAST_BULGE = 1e-2


def pick(F: Floats, maximize: Sequence[bool], weights: Any, target: Any) -> int:
    if weights is not None and target is not None:
        raise ValueError("give weights or target, not both")
    if len(F) == 0:
        raise ValueError("there is no point to pick: none gave finite values")
    signs = np.where(maximize, -1.0, 1.0)
    U = normalised(F * signs)
    if weights is not None:
        weights = _one_per_objective(weights, "weights", len(signs))
        if (weights < 0).any() or not weights.any():
            raise ValueError("weights must not be negative, and at least one must be positive")
        return int(np.argmin(U @ (weights / weights.max() + _TIE_BREAK)))
    if target is not None:
        target = _one_per_objective(target, "target", len(signs))
        return _least_shortfall(U - normalised(target[None] * signs, F * signs))
    return _knee(U)


def _knee(U: Floats) -> int:
    """The point that bulges furthest beyond the ends of the front, or else the most balanced."""
    sums = U.sum(axis=1)
    ends = U.argmax(axis=0)
    if sums.min() < sums[ends].min() - _LEAST_BULGE:
        return int(sums.argmin())
    return _least_shortfall(U)


def _least_shortfall(shortfalls: Floats) -> int:
    return int(np.argmin(shortfalls.max(axis=1) + _TIE_BREAK * shortfalls.sum(axis=1)))


def _one_per_objective(value: Any, name: str, m: int) -> Floats:
    numbers = as_floats(value, name)
    if numbers.shape != (m,) or not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be {m} finite numbers, one per objective, not {value!r}")
    return numbers


def read_row(value: Any, count: int) -> int:
    """The row that the user gave as `pick`."""
    if not isinstance(value, Integral):
        raise TypeError(
            f"pick must be a row such as result.pick() gives, True for the knee, or False, "
            f"not {value!r}"
        )
    if not -count <= int(value) < count:
        raise ValueError(f"pick must be one of the front's {count} rows, not {value}")
    return int(value) % count


def read_column(value: Any, names: Sequence[str], argument: str) -> int:
    """The column that the user gave by its name or number."""
    if isinstance(value, str) and value in names:
        return names.index(value)
    is_number = isinstance(value, Integral) and not isinstance(value, bool)
    if is_number and -len(names) <= int(value) < len(names):
        return int(value) % len(names)
    raise ValueError(
        f"{argument} takes a name such as {names[0]!r} or a number from 0 to {len(names) - 1}, "
        f"not {value!r}"
    )


def read_columns(values: Any, names: Sequence[str], argument: str) -> Indices:
    if values is None:
        return np.arange(len(names))
    several = np.iterable(values) and not isinstance(values, str)
    columns = [read_column(value, names, argument) for value in (values if several else [values])]
    if not columns:
        raise ValueError(f"{argument} is empty; name at least one, or leave it out for all")
    return np.array(columns, dtype=np.intp)
