"""Reading `integrality` and `choices`."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.conversion import as_array, as_floats
from .._arrays.labels import Names, is_series, names_on
from .._evaluation.grid import Grid

_FLAGS = "give True for each integer variable and False for the others, or one flag for all"


def listed_variables(choices: Any) -> tuple[int | None, Names | None]:
    """The count and the names of the variables, for a problem that has nothing but `choices`."""
    if not (isinstance(choices, Mapping) and choices):
        return None, None
    if all(isinstance(key, str) for key in choices):
        return len(choices), tuple(choices)
    return (len(choices) if set(choices) == set(range(len(choices))) else None), None


def read_grid(
    integrality: Any, choices: Any, lb: Floats, ub: Floats, names: Sequence[str] | None
) -> Grid | None:
    """None if every variable is continuous. Draws `lb` and `ub` in to legal values, in place."""
    if integrality is None and choices is None:
        return None
    integers = _read_integrality(integrality, len(lb), names)
    catalogues = _read_choices(choices, len(lb), names)
    for i, (key, values) in [*catalogues.items()]:
        inside = values[(lb[i] <= values) & (values <= ub[i])]
        if len(inside) == 0:
            raise ValueError(
                f"none of choices[{key!r}] is within its bounds, ({lb[i]}, {ub[i]}); widen those, "
                "or give (None, None)"
            )
        catalogues[i], integers[i], lb[i], ub[i] = (key, inside), False, inside[0], inside[-1]
    for i in np.flatnonzero(integers & (np.ceil(lb) > np.floor(ub)))[:1]:
        raise ValueError(
            f"bounds[{repr(names[i]) if names else i}] = ({lb[i]}, {ub[i]}) holds no integer; "
            "widen it, or set its integrality to False"
        )
    lb[integers], ub[integers] = np.ceil(lb[integers]) + 0.0, np.floor(ub[integers]) + 0.0
    discrete = integers | np.isin(np.arange(len(lb)), [*catalogues])
    values_of = {i: values for i, (_, values) in catalogues.items()}
    return Grid(discrete, values_of, lb, ub) if discrete.any() else None


def _read_integrality(integrality: Any, n: int, names: Sequence[str] | None) -> Mask:
    if integrality is None:
        return np.zeros(n, bool)
    if is_series(integrality) and names and names_on(integrality.index):
        integrality = dict(integrality)
    if isinstance(integrality, Mapping):
        places = _places(integrality, n, names, "integrality")
        given = dict(zip(places, integrality.values(), strict=True))
        integrality = [given.get(i, False) for i in range(n)]
    try:
        flags = as_array(integrality)
        sound = flags.dtype.kind in "biufO" and bool(np.isin(flags, (0, 1)).all())
    except (TypeError, ValueError):
        sound = False
    if not sound:
        raise ValueError(f"integrality cannot be {integrality!r:.80}; {_FLAGS}")
    if flags.shape not in ((), (1,), (n,)):
        raise ValueError(f"integrality has shape {flags.shape} for {n} variables; {_FLAGS}")
    return np.broadcast_to(flags, n).astype(bool)


def _read_choices(
    choices: Any, n: int, names: Sequence[str] | None
) -> dict[int, tuple[Any, Floats]]:
    """For each variable's index, its key as given and its values in order."""
    if choices is None:
        return {}
    if not isinstance(choices, Mapping):
        raise TypeError(
            "choices must be a dict from a variable's index or name to its values, such as "
            f"{{2: [0.5, 0.8, 1.2]}}, not {type(choices).__name__}"
        )
    places = _places(choices, n, names, "choices")
    return {i: (key, _values(choices[key], key)) for i, key in zip(places, choices, strict=True)}


def _values(given: Any, key: Any) -> Floats:
    name = f"choices[{key!r}]"
    listed = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    items = list(given) if listed and getattr(given, "ndim", 1) > 0 else None
    if items is None or any(isinstance(item, str | bytes) for item in items):
        raise ValueError(
            f"{name} must list numbers, not {given!r:.80}; for other options, choose among "
            "0, 1, 2 and so on, and look them up in fun"
        )
    values = as_floats(items, name)
    if values.size == 0 or values.size != len(values):
        raise ValueError(
            f"{name} has shape {values.shape}; give a flat list of one or more numbers"
        )
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN, None or inf; give only finite numbers")
    return np.unique(values + 0.0)


def _places(keys: Iterable[Any], n: int, names: Sequence[str] | None, argument: str) -> list[int]:
    places: dict[int, Any] = {}
    for key in keys:
        if isinstance(key, Integral) and not isinstance(key, bool) and -n <= int(key) < n:
            place = int(key) % n
        elif isinstance(key, str) and names and names.count(key) == 1:
            place = names.index(key)
        else:
            by_name = f"or one of {list(names)}" if names else "or name the variables in bounds"
            raise ValueError(
                f"{argument} has the key {key!r}, which is no variable; give an index below {n}, "
                f"{by_name}"
            )
        if places.setdefault(place, key) != key:
            raise ValueError(
                f"{argument} has {places[place]!r} and {key!r} for the same variable; keep one"
            )
    return [*places]
