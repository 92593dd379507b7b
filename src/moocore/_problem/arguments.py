"""Checks on the arguments that say how to run: counts, tolerances, the seed and the like."""

import math
import os
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np


def split_options(options: Any) -> tuple[Any, bool]:
    """The method's own options, and whether exceptions count as failed points."""
    if not isinstance(options, Mapping) or "on_error" not in options:
        return options, False
    own = dict(options)
    choice = own.pop("on_error")
    if not isinstance(choice, str) or choice not in ("raise", "skip"):
        raise ValueError(f"options['on_error'] must be 'raise' or 'skip', not {choice!r}")
    return own, choice == "skip"


def check_count(value: Any, name: str, least: int = 1) -> int:
    """An integer of at least `least`; 1e4 counts as one."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not (isinstance(value, Integral) or float(value).is_integer()) or value < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def check_positive(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if math.isnan(value) or value <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return float(value)


def check_journal(journal: Any) -> str | None:
    if not (journal is None or isinstance(journal, str | os.PathLike)):
        raise TypeError(f"journal must be a path, not {journal!r}")
    return None if journal is None else os.fspath(journal)


def make_generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be None, a non-negative integer or a NumPy Generator, not {seed!r}"
        ) from None
