"""Checks on the arguments of `minimize` that need no evaluation."""

import dataclasses
import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._evaluation.constraints import listed
from ._problem import Problem
from ._result import Result


def merge_problem(fun: Any, **given: Any) -> Problem:
    """One problem from `fun`, which may be a problem itself, and the arguments beside it."""
    if not isinstance(fun, Problem) and not callable(fun):
        raise TypeError(f"fun must be a function or a moocore.Problem, not {type(fun).__name__}")
    base = fun if isinstance(fun, Problem) else Problem(fun)
    fields = {field.name: getattr(base, field.name) for field in dataclasses.fields(Problem)}
    given["constraints"] = (*listed(base.constraints), *listed(given["constraints"]))
    for name, value in given.items():
        default = value is None or (isinstance(value, tuple) and not value)
        if not (default or (value is False and name != "jac")):
            fields[name] = value
    if not callable(fields["fun"]):
        raise TypeError(f"the problem's fun must be callable, not {type(fields['fun']).__name__}")
    if not isinstance(fields["args"], tuple):
        fields["args"] = (fields["args"],)
    if isinstance(fields["x0"], Result):
        fields["x0"] = fields["x0"].X
    flags = np.asarray(fields["maximize"])
    if flags.ndim > 1 or flags.dtype.kind not in "biu" or ((flags != 0) & (flags != 1)).any():
        raise ValueError(f"maximize must be one bool or one per objective, not {flags.tolist()!r}")
    return Problem(**fields)


def check_count(value: Any, name: str, least: int = 1) -> int:
    """An integer of at least `least`; 1e4 counts as one."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = float(value)
    if not (isinstance(value, Integral) or number.is_integer()) or number < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(number)


def check_positive(value: Any, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if math.isnan(value) or value <= 0:
        raise ValueError(f"{name} must be positive, not {value!r}")
    return float(value)


def make_generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be None, a non-negative integer or a NumPy Generator, not {seed!r}"
        ) from None
