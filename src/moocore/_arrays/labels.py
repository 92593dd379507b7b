"""The names on dicts and pandas objects, which are known by attributes so as not to import it."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

Names = tuple[str, ...]


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "iloc") and value.ndim == 2


def is_series(value: Any) -> bool:
    return hasattr(type(value), "iloc") and value.ndim == 1


def names_on(axis: Iterable[Any]) -> Names | None:
    """None for integers, which pandas puts on whatever has no names."""
    labels = list(axis)
    return None if all(isinstance(k, Integral) for k in labels) else tuple(map(str, labels))


def split_names(value: Any) -> tuple[Any, Names | None]:
    """The values, and the names along their last axis if there are any."""
    if isinstance(value, Mapping):
        if set(value) == set(range(len(value))):  # positions, in whatever order they were written
            return [value[i] for i in range(len(value))], None
        return list(value.values()), tuple(map(str, value))
    if is_frame(value):
        return value, names_on(value.columns)
    return value, names_on(value.index) if is_series(value) else None


def find_names(wanted: Sequence[str], labels: Names) -> list[int] | None:
    """Where each wanted name is among the labels; None if one is missing or any is repeated."""
    places = {label: i for i, label in enumerate(labels)}
    found = [places[name] for name in dict.fromkeys(wanted) if name in places]
    return found if len(found) == len(wanted) and len(places) == len(labels) else None


def match_names(wanted: Sequence[str], labels: Names, argument: str) -> list[int]:
    """As `find_names`, for an argument that must have these names and no others."""
    found = find_names(wanted, labels)
    if found is not None and len(found) == len(labels):
        return found
    missing, unknown = sorted(set(wanted) - set(labels)), sorted(set(labels) - set(wanted))
    faults = [f"lacks {missing}"] * bool(missing) + [f"has the unknown {unknown}"] * bool(unknown)
    raise ValueError(
        f"{argument} goes by name, but {' and '.join(faults) or 'a name is repeated'}; "
        f"give each of {list(wanted)} once, or a plain list in that order"
    )
