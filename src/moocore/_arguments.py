"""Checks on the arguments of `minimize` that need no evaluation."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from . import _pymoo
from ._by_name import order_maximize, order_variables, own_names
from ._evaluation.compiled import adopt
from ._evaluation.constraints import listed, read_constraints
from ._evaluation.model import Model
from ._evaluation.variables import Variables
from ._problem import Problem


def merge_problem(fun: Any, **given: Any) -> Problem:
    """One problem from `fun`, which may be a problem itself, and the arguments beside it."""
    given["constraints"] = listed(given["constraints"])
    if isinstance(fun, Problem):
        base = fun
        _keep_iterators(base)
    elif _pymoo.is_problem(fun):
        pointwise = callable(given["jac"]) or not all(hasattr(c, "A") for c in given["constraints"])
        base = _pymoo.as_problem(fun, pointwise=pointwise)
    else:
        base = Problem(fun)
    fields = {field.name: getattr(base, field.name) for field in dataclasses.fields(Problem)}
    given["constraints"] = (*listed(base.constraints), *given["constraints"])
    if isinstance(given["x0"], Iterator):
        given["x0"] = list(given["x0"])
    for name, value in given.items():
        default = value is None or (isinstance(value, tuple) and not value)
        if not (default or (value is False and name != "jac")):
            fields[name] = value
    if not callable(adopt(fields["fun"], "fun", ())):
        raise TypeError(
            "fun must be a function, a moocore.Problem or a pymoo problem, "
            f"not {type(fields['fun']).__name__}"
        )
    if not isinstance(fields["vectorized"], bool | np.bool_):
        raise TypeError(f"vectorized must be True or False, not {fields['vectorized']!r}")
    for name in ("variable_names", "objective_names"):
        fields[name] = _read_names(fields[name], name)
    if not isinstance(fields["args"], tuple):
        fields["args"] = (fields["args"],)
    # The problem's function expects the problem's order, whatever replaces its bounds or x0.
    names = fields["variable_names"]
    fields["bounds"], fields["x0"], fields["variable_names"] = order_variables(
        fields["bounds"], fields["x0"], own_names(base.bounds, base.x0) if names is None else names
    )
    fields["maximize"] = order_maximize(fields["maximize"], fields["objective_names"])
    flags = np.asarray(fields["maximize"])
    if flags.ndim > 1 or flags.dtype.kind not in "biu" or ((flags != 0) & (flags != 1)).any():
        raise ValueError(f"maximize must be one bool or one per objective, not {flags.tolist()!r}")
    return Problem(**fields)


def read_problem(
    problem: Problem, *, exact_starts: bool = False, skip_errors: bool = False
) -> tuple[Model, Variables]:
    constraints = read_constraints(problem.constraints)
    named = len(problem.variable_names or ()) or None
    hint = next((c.matrix.shape[1] for c in constraints if c.matrix is not None), named)
    with np.errstate(all="ignore"):
        variables = Variables(problem.bounds, problem.x0, hint, exact=exact_starts)
    n = len(variables.lb)
    if problem.variable_names is not None and len(problem.variable_names) != n:
        raise ValueError(
            f"variable_names has {len(problem.variable_names)} names for {n} variables; "
            "give one name for each"
        )
    return Model(problem, constraints, n, skip_errors), variables


def split_options(options: Any) -> tuple[Any, bool]:
    """The method's own options, and whether exceptions count as failed points."""
    if not isinstance(options, Mapping) or "on_error" not in options:
        return options, False
    own = dict(options)
    choice = own.pop("on_error")
    if not isinstance(choice, str) or choice not in ("raise", "skip"):
        raise ValueError(f"options['on_error'] must be 'raise' or 'skip', not {choice!r}")
    return own, choice == "skip"


def _keep_iterators(problem: Problem) -> None:
    """A generator can be read only once, so a second run would find no constraints in it."""
    for name in ("x0", "bounds", "constraints", "variable_names", "objective_names"):
        if isinstance(value := getattr(problem, name), Iterator):
            object.__setattr__(problem, name, list(value))


def _read_names(names: Any, argument: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise TypeError(f"{argument} must be a list of names, not {names!r}")
    if isinstance(names, set | frozenset) and len(names) > 1:
        raise TypeError(f"{argument} is a set, which has no order; use a list")
    return tuple(map(str, names))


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


def make_generator(seed: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ValueError(
            f"seed must be None, a non-negative integer or a NumPy Generator, not {seed!r}"
        ) from None
