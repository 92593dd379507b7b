"""pymoo's problems and populations, known by their attributes so that pymoo is never imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import Problem


def is_problem(candidate: Any) -> bool:
    return all(hasattr(candidate, name) for name in ("evaluate", "n_var", "n_obj", "xl", "xu"))


def as_problem(problem: Any, *, pointwise: bool) -> Problem:
    """`pointwise` is for functions given beside the problem, which take one point at a time."""
    if isinstance(problem, type):
        raise TypeError(f"fun is the class {problem.__name__}; pass an instance of it")
    vtype = getattr(problem, "vtype", None)
    discrete = isinstance(vtype, type) and issubclass(vtype, int | np.integer | np.bool_)
    if discrete or getattr(problem, "vars", None) is not None:
        raise ValueError(
            "fun is a pymoo problem with integer, binary or mixed variables; moocore needs "
            "continuous ones, declared by n_var, xl and xu"
        )
    bounds = None
    if problem.n_var > 0:
        bounds = np.empty((problem.n_var, 2))
        bounds[:, 0] = -np.inf if problem.xl is None else problem.xl
        bounds[:, 1] = np.inf if problem.xu is None else problem.xu
    # A plain loop gains nothing from batches, and single points suit workers and the journal.
    runner = type(getattr(problem, "elementwise_runner", None)).__name__
    looped = getattr(problem, "elementwise", False) and runner.startswith("Looped")
    return Problem(
        _Evaluate(problem),
        bounds=bounds,
        vectorized=not (looped or pointwise),
        name=type(problem).__name__,
    )


def points_of(x0: Any) -> Any:
    """The variables of a population, or of a result or anything else that has an `X`."""
    if isinstance(x0, np.ndarray):
        return x0.get("X") if x0.dtype == object and hasattr(x0, "get") else x0
    if not hasattr(x0, "X") or hasattr(x0, "__array__"):
        return x0
    if x0.X is None or np.size(x0.X) == 0:
        raise ValueError("x0 is a result without points; give other starting points")
    return x0.X


@dataclass(frozen=True)
class _Evaluate:
    problem: Any

    def __call__(self, x: np.ndarray, *args: Any) -> dict[str, Any]:
        values = self.problem.evaluate(x, *args, return_as_dictionary=True)
        return {key: values[key] for key in "FGH" if key in values}
