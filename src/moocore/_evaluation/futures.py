"""Dask's futures among the user's arguments, which stand for data on a cluster."""

import dataclasses
import sys
from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

_LEAVES = frozenset({bool, int, float, str})


def is_future(value: Any) -> bool:
    client = sys.modules.get("distributed.client")  # there is no future without it
    return client is not None and isinstance(value, client.Future)


def futures_in(value: Any) -> list[Any]:
    """Each future once, however deep it lies in containers."""
    seen, waiting = {}, [value]
    while waiting:
        value = waiting.pop()
        if type(value) not in _LEAVES and id(value) not in seen:
            seen[id(value)] = value
            waiting.extend(_contents(value))
    return list(filter(is_future, seen.values()))


def _contents(value: Any) -> Iterable[Any]:
    if isinstance(value, dict):
        return value.values()
    if isinstance(value, list | tuple | set | frozenset):
        return value
    if isinstance(value, SimpleNamespace):
        return vars(value).values()
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name, None) for field in dataclasses.fields(value)]
    return ()
