"""The variables of a pymoo problem: how it declares them, and the types in which it takes them."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np


def described(problem: Any) -> dict[str, Any]:
    """The fields of a `Problem` that say which values the variables take."""
    if (declared := getattr(problem, "vars", None)) is not None:
        return _by_name(declared)
    if problem.n_var <= 0:
        return {}
    kind = _kind(problem)
    bounds = np.tile([0.0, 1.0] if kind is bool else [-np.inf, np.inf], (problem.n_var, 1))
    for side, given in zip(bounds.T, (problem.xl, problem.xu), strict=True):
        if given is not None:
            side[:] = given
    return {"bounds": bounds, "integrality": None if kind is float else True}


def as_declared(problem: Any, x: np.ndarray) -> Any:
    """One point or many, as pymoo's algorithms would pass them. Dicts always come as a batch."""
    if (declared := getattr(problem, "vars", None)) is None:
        return _typed(_kind(problem), x)
    rows = np.empty(len(np.atleast_2d(x)), object)
    rows[:] = [
        {
            name: _value(kind, value)
            for (name, kind), value in zip(declared.items(), row, strict=True)
        }
        for row in np.atleast_2d(x)
    ]
    return rows


def _by_name(declared: Mapping[Any, Any]) -> dict[str, Any]:
    bounds, choices = [], {}
    for i, (name, variable) in enumerate(declared.items()):
        if hasattr(variable, "options"):
            choices[i] = list(variable.options)
            if not all(isinstance(option, Real | np.bool_) for option in choices[i]):
                raise ValueError(
                    f"the options of the pymoo variable {name!r} are not all numbers; make them "
                    "0, 1, 2 and so on, and look them up in _evaluate"
                )
        binary = _kind(variable) is bool
        bounds.append((0, 1) if binary else tuple(getattr(variable, "bounds", (None, None))))
    return {
        "bounds": bounds,
        "integrality": [_kind(variable) is not float for variable in declared.values()],
        "choices": choices,
        "variable_names": tuple(map(str, declared)),
    }


def _kind(holder: Any) -> type:
    vtype = getattr(holder, "vtype", None)
    if isinstance(vtype, type) and issubclass(vtype, bool | np.bool_):
        return bool
    return int if isinstance(vtype, type) and issubclass(vtype, int | np.integer) else float


def _typed(kind: type, x: Any) -> Any:
    """A value that the user has freed with `integrality=False` stays as it is."""
    if kind is float:
        return x
    typed = x.real.astype(np.int64 if kind is int else kind)
    return typed if (typed == x).all() else x


def _value(variable: Any, value: Any) -> Any:
    for option in getattr(variable, "options", ()):
        if option == value:
            return option
    return _typed(_kind(variable), value).item()
