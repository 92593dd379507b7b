"""Comparing given Jacobians with differences."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Floats
from .._evaluation.differences import EPSILON
from .._evaluation.evaluator import Evaluator
from .._evaluation.history import History
from .._evaluation.model import Model
from .._evaluation.outputs import is_bare_failure
from .._problem import Problem
from .._problem.arguments import make_generator
from .._problem.merging import merge_problem
from .._problem.reading import read_problem
from .report import names_or_numbers

_STEPS = np.array([1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
_RANDOM_POINTS = 3
_OF_ENTRY, _OF_GRADIENT = 1e-4, 1e-7  # errors that pass


def check_jacobian(
    fun: Callable[..., Any] | Problem,
    x0: Any = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
    jac: Callable[..., Any] | bool | None = None,
    args: Any = (),
    vectorized: bool = False,
    seed: int | np.random.Generator | None = 0,
) -> None:
    """Raise a ValueError that names the worst entry if a given Jacobian is wrong.

    The arguments are those of `minimize`. The Jacobians of `fun` and of the constraints are
    compared with central differences at `x0`, or else at three random points. Each point takes
    about ten evaluations per variable.
    """
    described = {"bounds": bounds, "constraints": constraints, "jac": jac, "args": args}
    problem = merge_problem(fun, x0=x0, vectorized=vectorized, **described)
    problem = dataclasses.replace(problem, maximize=False)
    model, variables = read_problem(problem)
    if not (model.paired or model.differentiated):
        raise ValueError("there is no Jacobian to check; give jac, or a constraint with one")
    given = Evaluator(model, variables, History(1))
    plain = Evaluator(_without_jacobians(model), variables, History(1))
    Z = variables.starts  # in the frame that the evaluators have chosen
    if Z is None:
        shares = make_generator(seed).uniform(0.1, 0.9, (_RANDOM_POINTS, variables.n))
        Z = variables.sample_lower + shares * (variables.sample_upper - variables.sample_lower)
    with np.errstate(all="ignore"):
        points = given.points(Z)
        points = points[points.finite]
        if len(points) == 0:
            raise ValueError("fun gave no finite values to check; give an x0 at which it works")
        J = given.jacobians(points.Z, points.V, central=False)
        reference, doubt = _differences(plain, points.Z)
        size = np.maximum(abs(J), abs(reference))
        allowed = 4 * doubt + _OF_ENTRY * size + _OF_GRADIENT * size.max(2, initial=0)[..., None]
        excess = np.nan_to_num(abs(J - reference) / allowed)
    if (excess > 1).any():
        raise ValueError(_describe(problem, given, points.Z, J, reference, excess))


def _without_jacobians(model: Model) -> Model:
    fun = model.objectives.fun

    def values(x: Floats, *args: Any) -> Any:
        result = fun(x, *args)
        return result if is_bare_failure(result) else result[0]

    return Model(
        dataclasses.replace(model.objectives, fun=values if model.paired else fun, jac="3-point"),
        [dataclasses.replace(constraint, jac=None) for constraint in model.constraints],
        model.n,
        vectorized=model.values.vectorized,
    )


def _differences(evaluator: Evaluator, Z: Floats) -> tuple[Floats, Floats]:
    """Each slope from the step at which it is steadiest, and how far it may be off."""
    V = evaluator.values(Z)
    estimates = []
    for step in _STEPS:
        evaluator.relative_noise = step**3
        estimates.append(evaluator.jacobians(Z, V, central=evaluator.noisy))
    precision = np.where((V.astype(np.float32) == V).all(axis=0), np.finfo(np.float32).eps, EPSILON)
    rounding = (precision * abs(V))[..., None] / _STEPS[1:, None, None, None]
    doubts = np.nan_to_num(abs(np.diff(estimates, axis=0)) + rounding, nan=np.inf)
    best = doubts.argmin(axis=0)
    return np.choose(best, estimates[1:]), doubts.min(axis=0)


def _describe(
    problem: Problem, evaluator: Evaluator, Z: Floats, J: Floats, reference: Floats, excess: Floats
) -> str:
    layout, variables = evaluator.layout, evaluator.variables
    point, row, free = np.unravel_index(excess.argmax(), excess.shape)
    origin, column = layout.origins[row], variables.free[free]
    value = origin.label
    if row < layout.m:
        value = names_or_numbers(problem.objective_names, "f", layout.m)[row]
    variable = names_or_numbers(problem.variable_names, "x", len(variables.lb))[column]
    unit = origin.sign / variables.stretch(Z[point])[free]
    source = evaluator.model.values.calls[origin.call].keys[origin.part]
    wrong = {(layout.origins[r].place, c) for r, c in np.argwhere((excess > 1).any(axis=0))}
    with np.printoptions(threshold=8):
        return (
            f"entry [{origin.index}, {column}] of the Jacobian of {source}, the slope of {value} "
            f"in {variable}, is {J[point, row, free] * unit + 0.0:.6g}, but differences give "
            f"{reference[point, row, free] * unit + 0.0:.6g} at x = "
            f"{variables.to_user(Z)[point]}. Wrong entries in all: {len(wrong)}."
        )
