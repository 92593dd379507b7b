"""Choosing one point of a front. Objectives are measured in units of their range on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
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
        return _least_shortfall(U - normalised(target * signs, F * signs))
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
