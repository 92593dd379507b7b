"""Reading `objective_limits`. Each becomes an inequality on a value that `fun` returns anyway."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._evaluation.functions import Limits


def read_limits(limits: Any, names: Sequence[str] | None) -> Limits:
    if limits is None:
        return None
    if hasattr(limits, "keys") and (names is not None or isinstance(limits, dict)):
        limits = _by_name(dict(limits), names)
    if isinstance(limits, str | bytes) or np.ndim(np.asarray(limits, dtype=object)) != 1:
        raise TypeError(
            f"objective_limits must list a number or None for each objective, not {limits!r}"
        )
    for i, limit in enumerate(limits):
        number = isinstance(limit, Real) and not isinstance(limit, bool)
        if limit is not None and (not number or math.isnan(limit)):
            raise ValueError(f"objective_limits[{i}] is {limit!r}; give a number, or None")
    return tuple(None if limit is None else float(limit) for limit in limits)


def _by_name(limits: dict[Any, Any], names: Sequence[str] | None) -> list[Any]:
    for key in limits:
        if key not in (names or ()):
            raise ValueError(
                f"objective_limits names {key!r}, which is not one of the problem's "
                "objective_names; give a list with a number or None for each objective"
            )
    return [limits.get(name) for name in names or ()]
