"""The methods by name. Each is a function from a run and its options to a front."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from .._points import Points
from .._run import Run


@dataclass(frozen=True)
class Method:
    """`solve` returns None to have the best points seen reported.

    `options` is a dataclass. `exact_starts` asks for x0 to be evaluated bit for bit.
    `copies` is about how many arrays the size of its population the method holds at once.
    Unless it `lowers_every_objective`, it may end at points that are only weakly efficient.
    """

    name: str
    solve: Callable[[Run, Any], Points | None]
    options: type
    exact_starts: bool = False
    copies: int = 64
    lowers_every_objective: bool = True


# Modules are imported on first use, and list their methods in METHODS.
_MODULES = {
    "auto": "auto",
    "mosqp": "mosqp",
    "mosqp-l1": "mosqp",
    "ndsd": "ndsd",
    "dsd": "ndsd",
    "omffm": "omffm",
}
NAMES = tuple(_MODULES)


def find_method(name: Any) -> Method:
    key = name.lower() if isinstance(name, str) else None
    if key not in _MODULES:
        raise ValueError(f"unknown method {name!r}; choose one of {', '.join(NAMES)}")
    methods = import_module(f".{_MODULES[key]}", __name__).METHODS
    return next(method for method in methods if method.name == key)
