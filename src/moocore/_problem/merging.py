"""One `Problem` from whatever stands for `fun`, and the arguments beside it."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .._evaluation.compiled import adopt
from . import Problem, pymoo
from .by_name import order_maximize, order_variables, own_names
from .constraints import listed
from .discrete import listed_variables


def merge_problem(fun: Any, /, **given: Any) -> Problem:
    """One problem from `fun`, which may be a problem itself, and the arguments beside it."""
    given["constraints"] = listed(given["constraints"])
    if isinstance(fun, Problem):
        base = fun
        _keep_iterators(base)
    elif pymoo.is_problem(fun):
        pointwise = callable(given["jac"]) or not all(hasattr(c, "A") for c in given["constraints"])
        base = pymoo.as_problem(fun, pointwise=pointwise, jac=given["jac"])
    else:
        base = Problem(fun)
    fields = {field.name: getattr(base, field.name) for field in dataclasses.fields(Problem)}
    given["constraints"] = (*listed(base.constraints), *given["constraints"])
    if isinstance(given["x0"], Iterator):
        given["x0"] = list(given["x0"])
    for name, value in given.items():
        default = value is None or (isinstance(value, tuple) and not value)
        if not (default or (value is False and name not in ("jac", "integrality"))):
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
    if names is None and fields["bounds"] is None and fields["x0"] is None:
        names = listed_variables(fields["choices"])[1]
    fields["bounds"], fields["x0"], fields["variable_names"] = order_variables(
        fields["bounds"], fields["x0"], own_names(base.bounds, base.x0) if names is None else names
    )
    fields["maximize"] = order_maximize(fields["maximize"], fields["objective_names"])
    flags = np.asarray(fields["maximize"])
    if flags.ndim > 1 or flags.dtype.kind not in "biu" or ((flags != 0) & (flags != 1)).any():
        raise ValueError(f"maximize must be one bool or one per objective, not {flags.tolist()!r}")
    return Problem(**fields)


def _keep_iterators(problem: Problem) -> None:
    """A generator can be read only once, so a second run would find no constraints in it."""
    for name in ("x0", "bounds", "constraints", "integrality", "variable_names", "objective_names"):
        if isinstance(value := getattr(problem, name), Iterator):
            object.__setattr__(problem, name, list(value))
    if isinstance(choices := problem.choices, Mapping):
        read = {
            key: list(values) for key, values in choices.items() if isinstance(values, Iterator)
        }
        object.__setattr__(problem, "choices", {**choices, **read} if read else choices)


def _read_names(names: Any, argument: str) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise TypeError(f"{argument} must be a list of names, not {names!r}")
    if isinstance(names, set | frozenset) and len(names) > 1:
        raise TypeError(f"{argument} is a set, which has no order; use a list")
    return tuple(map(str, names))
