"""The methods by name. Each has one driver here, and imports none of the others."""

from importlib import import_module
from typing import Any

from .._search.method import Method

# Modules are imported on first use, and list their methods in METHODS.
_MODULES = {
    "auto": "auto",
    "mosqp": "mosqp",
    "mosqp-l1": "mosqp",
    "ndsd": "ndsd",
    "dsd": "ndsd",
    "omffm": "omffm",
    "surrogate": "surrogate",
}
NAMES = tuple(_MODULES)
CONVERGING = tuple(name for name in NAMES if name != "surrogate")  # these can end by themselves


def find_method(name: Any) -> Method:
    key = name.lower() if isinstance(name, str) else None
    if key not in _MODULES:
        raise ValueError(f"unknown method {name!r}; choose one of {', '.join(NAMES)}")
    methods = import_module(f".{_MODULES[key]}", __name__).METHODS
    return next(method for method in methods if method.name == key)
