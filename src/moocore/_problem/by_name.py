"""Putting what is given by name into the order of the variables or of the objectives.

A dict, and a table of bounds, must have the right names, and supplies them if there are none.
Other labels, such as those of a Series given as x0, count only where they hold every name:
they may be incidental, and then position decides.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays import Floats
from .._arrays.conversion import as_floats
from .._arrays.labels import Names, find_names, is_frame, is_series, match_names, split_names
from . import pymoo
from .bound_forms import Sides, read_sides


def own_names(bounds: Any, x0: Any) -> Names | None:
    """The names that bounds supply, or else x0."""
    if isinstance(bounds, Sides | Mapping) or is_frame(bounds):
        sides = read_sides(bounds)
        if sides.binding:
            return sides.labels
    first = x0[0] if isinstance(x0, list | tuple) and x0 else x0
    return split_names(first)[1] if isinstance(first, Mapping) else None


def order_variables(
    bounds: Any, x0: Any, names: Names | None
) -> tuple[Sides | None, Floats | None, Names | None]:
    """Bounds and starts in the order of the names, and those names."""
    sides = None if bounds is None else read_sides(bounds)
    names = own_names(sides, x0) if names is None else names
    order, binding = names, sides is not None and sides.binding
    if sides is not None and sides.labels is not None:
        order = names or sides.labels
        places = _places(order, sides.labels, "bounds", binding)
        sides = Sides(sides.lb[places], sides.ub[places])
    starts = None if x0 is None else order_points(x0, order, binding, "x0")
    if binding and names and starts is not None and starts.size:
        count = np.atleast_1d(starts).shape[-1]
        if count != len(names):
            raise ValueError(
                f"bounds has {len(names)} variables but x0 has {count}; make them agree"
            )
    return sides, starts, names


def order_maximize(maximize: Any, names: Names | None) -> Any:
    flags, labels = split_names(maximize)
    if labels is None:
        return flags
    binding = isinstance(maximize, Mapping)
    if binding and names is None:
        raise ValueError("maximize goes by name, which needs a Problem with objective_names")
    return np.asarray(flags)[_places(names or labels, labels, "maximize", binding)].tolist()


def order_points(given: Any, names: Names | None, binding: bool, argument: str) -> Floats:
    if isinstance(given, list | tuple) and any(
        isinstance(r, Mapping) or is_series(r) for r in given
    ):
        return as_floats([order_points(row, names, binding, argument) for row in given], argument)
    points = pymoo.points_of(given)
    first = points[0] if isinstance(points, list) and points else points
    if points is not given and isinstance(first, Mapping):  # pymoo's mixed variables
        return order_points(points, names, False, argument)
    if points is not given:  # a result's names may be the default ones, so they never bind
        labels, binding = getattr(given, "variable_names", None), False
    else:
        points, labels = split_names(given)
    if isinstance(given, Mapping):
        points, binding = as_floats(points, argument), True
        if points.size != len(given):
            raise ValueError(
                f"{argument} must hold one number for each name; list dicts for more starts"
            )
        points = points.ravel()
    if names is None or labels is None:
        return as_floats(points, argument)
    if is_frame(points) or is_series(points):
        # Other columns, as in `Result.to_dataframe`, need not even be numbers.
        found = find_names(names, labels)
        if found is not None:
            return as_floats(points.take(found, axis=points.ndim - 1), argument)
    return as_floats(points, argument)[..., _places(names, labels, argument, binding)]


def _places(names: Names, labels: Names, argument: str, binding: bool) -> list[int] | slice:
    if binding:
        return match_names(names, labels, argument)
    found = find_names(names, labels) if len(names) == len(labels) else None
    return found or slice(None)
