"""pymoo's problems and populations, known by their attributes so that pymoo is never imported."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import Problem
from .pymoo_gradients import gradients_to_ask, origin
from .pymoo_variables import as_declared, described

# Runners that leave their pool or client behind when they are pickled.
_LOCAL_RUNNERS = {"StarmapParallelization", "DaskParallelization"}


def is_problem(candidate: Any) -> bool:
    return all(hasattr(candidate, name) for name in ("evaluate", "n_var", "n_obj", "xl", "xu"))


def as_problem(problem: Any, *, pointwise: bool, jac: Any) -> Problem:
    """`pointwise` is for functions given beside the problem, which take one point at a time."""
    if isinstance(problem, type):
        raise TypeError(f"fun is the class {problem.__name__}; pass an instance of it")
    # A plain loop gains nothing from batches, and single points suit workers and the journal.
    runner = type(getattr(problem, "elementwise_runner", None)).__name__
    looped = getattr(problem, "elementwise", False) and runner.startswith("Looped")
    gradients = gradients_to_ask(problem, jac)
    return Problem(
        _Evaluate(problem, gradients),
        jac=True if gradients else None,
        vectorized=not (looped or pointwise),
        name=type(problem).__name__,
        **described(problem),
    )


def has_gradients(problem: Problem) -> bool:
    return isinstance(problem.fun, _Evaluate) and bool(problem.fun.gradients)


def without_gradients(problem: Problem) -> Problem:
    assert isinstance(problem.fun, _Evaluate)
    return replace(problem, fun=_Evaluate(problem.fun.problem), jac=None)


def points_of(x0: Any) -> Any:
    """The variables of a population, or of a result or anything else that has an `X`."""
    if isinstance(x0, np.ndarray):
        return _listed(x0.get("X") if x0.dtype == object and hasattr(x0, "get") else x0)
    if not hasattr(x0, "X") or hasattr(x0, "__array__"):
        return x0
    if x0.X is None or np.size(x0.X) == 0:
        raise ValueError("x0 is a result without points; give other starting points")
    return _listed(x0.X)


def _listed(X: Any) -> Any:
    """Mixed variables come as an array of dicts."""
    dicts = isinstance(X, np.ndarray) and X.size and isinstance(X.flat[0], Mapping)
    return X.tolist() if dicts else X


@dataclass(frozen=True)
class _Evaluate:
    """With `gradients`, it returns a pair, as jac=True asks: one call to pymoo gives both."""

    problem: Any
    gradients: tuple[str, ...] = ()

    def __call__(self, x: np.ndarray, *args: Any) -> Any:
        given = as_declared(self.problem, x)
        out = _evaluate(self.problem, given, args, self.gradients)
        if given.dtype == object and x.ndim == 1:
            out = {key: batch[0] for key, batch in out.items()}
        values = {key: out[key] for key in "FGH" if key in out and np.size(out[key])}
        if not self.gradients:
            return values
        return values, {
            key: _slopes(out[f"d{key}"]) for key in values if f"d{key}" in self.gradients
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        """On a worker, which takes the place of the problem's own pool."""
        vars(self).update(state)
        problems = [self.problem]
        for problem in problems:  # grows by the problems that each one wraps
            runner = getattr(problem, "elementwise_runner", _loop)
            if runner is None or _LOCAL_RUNNERS & {kind.__name__ for kind in type(runner).__mro__}:
                problem.elementwise_runner = _loop
            for part in getattr(problem, "__dict__", {}).values():
                wrapped = hasattr(type(part), "_evaluate_elementwise")
                if wrapped and not any(part is known for known in problems):
                    problems.append(part)


def _evaluate(problem: Any, x: np.ndarray, args: Any, gradients: tuple[str, ...] = ()) -> Any:
    if not gradients and (origin(problem, "do") == "Problem.do" or not hasattr(problem, "do")):
        return problem.evaluate(x, *args, return_as_dictionary=True)
    if origin(problem, "do") == "ConstraintsAsPenalty.do" and problem.n_obj > 1:
        return _penalised(problem, x, args)
    # As pymoo's algorithms ask. Its wrappers rely on G and H, even when there are none.
    keys = ["F", "G", "H", *gradients]
    return problem.evaluate(x, *args, return_values_of=keys, return_as_dictionary=True)


def _penalised(problem: Any, x: np.ndarray, args: Any) -> dict[str, Any]:
    """pymoo's own sum fails for several objectives. Each one takes the whole penalty."""
    out = _evaluate(problem.__object__, x, args)
    violation = sys.modules["pymoo.core.individual"].calc_cv(G=out.get("G"), H=out.get("H"))
    return {"F": out["F"] + problem.penalty * np.asarray(violation)[..., None]}


def _slopes(given: np.ndarray) -> np.ndarray:
    """pymoo fills a gradient that was not set with inf. NaN has it replaced by differences."""
    return np.where(np.isposinf(given).all(axis=-1, keepdims=True), np.nan, given)


def _loop(function: Callable[[np.ndarray], Any], X: np.ndarray) -> list[Any]:
    return [function(x) for x in X]
