"""Reading `options` into a method's dataclass, whose fields state what they accept."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._arrays.caller import warn_caller
from .._problem.arguments import check_count


def count(default: int | None, least: int = 1) -> Any:
    return _option(default, lambda value, name: check_count(value, name, least))


def number(
    default: float | None, low: float, high: float = math.inf, *, from_low: bool = False
) -> Any:
    """A number strictly between `low` and `high`; `from_low` admits `low` itself."""

    def check(value: Any, name: str) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            real = float(value)
            if low < real < high or (from_low and real == low):
                return real
        interval = f"{'[' if from_low else '('}{low:g}, {high:g})"
        raise ValueError(f"{name} must be a number in {interval}, not {value!r}")

    return _option(default, check)


def flag(default: bool) -> Any:
    def check(value: Any, name: str) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{name} must be True or False, not {value!r}")
        return bool(value)

    return _option(default, check)


def choice(*choices: str) -> Any:
    """One of some strings; the first is the default."""

    def check(value: Any, name: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise ValueError(f"{name} must be one of {choices}, not {value!r}")
        return value

    return _option(choices[0], check)


def _option(default: Any, check: Callable[[Any, str], Any]) -> Any:
    return dataclasses.field(default=default, metadata={"check": check})


def read_options(kind: type, options: Mapping[str, Any] | None, method: str) -> Any:
    """A dataclass may list, as `unused`, the options that its variant never reads."""
    if options is None:
        return kind()
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, not {type(options).__name__}")
    checks = {field.name: field.metadata["check"] for field in dataclasses.fields(kind)}
    for key in options:
        if key not in checks:
            raise ValueError(
                f"unknown option {key!r} for method {method!r}; choose from {', '.join(checks)}"
            )
    read = kind(**{key: checks[key](value, f"options[{key!r}]") for key, value in options.items()})
    if unused := [key for key in options if key in getattr(read, "unused", ())]:
        warn_caller(
            f"method {method!r} with variant {read.variant!r} does not use the options "
            f"{', '.join(map(repr, unused))}; leave them out"
        )
    return read
