"""From a `Problem` to the model and the variables that an evaluator works with."""

import numpy as np

from .._evaluation.compiled import adopt
from .._evaluation.functions import SCHEMES, Objectives
from .._evaluation.model import Model
from .._evaluation.variables import Variables
from . import Problem
from .bounds import read_bounds, read_starts
from .constraints import read_constraints
from .discrete import listed_variables, read_grid
from .limits import read_limits
from .signatures import takes


def read_problem(
    problem: Problem, *, exact_starts: bool = False, skip_errors: bool = False
) -> tuple[Model, Variables]:
    constraints = read_constraints(problem.constraints)
    names = problem.variable_names
    counted = len(names or ()) or None
    if problem.bounds is None:
        counted = counted or listed_variables(problem.choices)[0]
    hint = next((c.matrix.shape[1] for c in constraints if c.matrix is not None), counted)
    with np.errstate(all="ignore"):
        starts = read_starts(problem.x0)
        lb, ub = read_bounds(problem.bounds, starts, hint)
    if names is not None and len(names) != len(lb):
        raise ValueError(
            f"variable_names has {len(names)} names for {len(lb)} variables; give one name for each"
        )
    grid = read_grid(problem.integrality, problem.choices, lb, ub, names)
    with np.errstate(all="ignore"):
        variables = Variables(
            lb, ub, starts, starts_are_rows=np.ndim(problem.x0) == 2, exact=exact_starts, grid=grid
        )
    model = Model(
        _read_objectives(problem),
        constraints,
        len(lb),
        variable_names=names,
        vectorized=problem.vectorized,
        skip_errors=skip_errors,
    )
    return model, variables


def _read_objectives(problem: Problem) -> Objectives:
    fun = adopt(problem.fun, "fun", problem.args)
    jac = adopt(None if problem.jac is False else problem.jac, "jac", problem.args, jacobian=True)
    is_scheme = isinstance(jac, str) and jac in SCHEMES
    if not (jac is None or jac is True or callable(jac) or is_scheme):
        raise ValueError(f"jac must be a callable, True, None or one of {SCHEMES}, not {jac!r}")
    _check_hess(problem)
    limits = read_limits(problem.objective_limits, problem.objective_names)
    names = problem.objective_names
    return Objectives(fun, jac, problem.args, problem.maximize, limits, names, problem.hess)


def _check_hess(problem: Problem) -> None:
    hess = problem.hess
    if not (hess is None or callable(hess)):
        raise TypeError(
            f"hess must be a callable hess(x, w, *args) or None, not {hess!r:.80}; "
            "leave it out to have the curvature estimated"
        )
    if adopt(hess, "hess", ()) is not hess:
        raise TypeError("hess cannot be a C pointer; call it from a Python function hess(x, w)")
    if hess is not None and takes(hess, 1 + len(problem.args)) is False:
        raise TypeError(
            f"hess cannot be called as hess(x, w{', *args' * bool(problem.args)}); it must take a "
            "weight for each objective too, and return the Hessian of w @ F"
        )
