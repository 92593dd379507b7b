"""Comparing given Jacobians with differences."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.conversion import as_array
from .._arrays.sparse import Matrix
from .._evaluation.differences import EPSILON, Differences
from .._evaluation.evaluator import Evaluator
from .._evaluation.history import History
from .._evaluation.model import Model
from .._evaluation.outputs import is_bare_failure
from .._evaluation.points import Points
from .._problem import Problem
from .._problem.arguments import make_generator
from .._problem.merging import merge_problem
from .._problem.reading import read_problem
from .report import names_or_numbers

_STEPS = np.array([1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
_RANDOM_POINTS = 3
_OF_ENTRY, _OF_GRADIENT = 1e-4, 1e-7  # errors that pass
_BLOCK_FLOATS = 1 << 19  # slopes that are compared at once


class _Fault(NamedTuple):
    """The worst entry in a block of variables, with slopes in z, and how many there are wrong."""

    excess: float
    point: int
    row: int
    free: int
    given: float
    reference: float
    wrong: int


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
    about ten evaluations per variable. A `finite_diff_jac_sparsity` is checked too. Slopes in a
    problem's discrete variables are not, since that would take illegal values.
    """
    described = {"bounds": bounds, "constraints": constraints, "jac": jac, "args": args}
    problem = merge_problem(fun, x0=x0, vectorized=vectorized, **described)
    problem = dataclasses.replace(problem, maximize=False)
    model, variables = read_problem(problem)
    patterned = any(constraint.sparsity is not None for constraint in model.constraints)
    if not (model.paired or model.differentiated or patterned):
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
        faults = list(_faults(*_given_slopes(given, points), plain, points.Z))
    if faults:
        raise ValueError(_describe(problem, given, points.Z, faults))


def _given_slopes(evaluator: Evaluator, points: Points) -> tuple[Sequence[Matrix], Mask]:
    """A matrix for each point, and the rows that are worth a comparison."""
    layout, Z, V = evaluator.layout, points.Z, points.V
    rows = np.ones(layout.size, bool)
    rows[layout.linear.rows] = False
    # A small model's `jac` is asked for the whole batch, as the dense solver would ask it.
    small = Z.size * layout.size <= _BLOCK_FLOATS and not evaluator.model.paired
    if Z.size == 0 or small or evaluator.variables.grid is not None:
        return list(evaluator.jacobians(Z, V, central=False)), rows
    from .._evaluation.sparse.slopes import SparseSlopes

    slopes = SparseSlopes(evaluator, Z[:1])
    rows &= ~slopes.differenced
    return slopes.matrices(Z, V, True, rows), rows


def _faults(given: Sequence[Matrix], rows: Mask, plain: Evaluator, Z: Floats) -> Iterator[_Fault]:
    """A block of variables at a time, so that a sparse Jacobian is never dense as a whole."""
    V, width = plain.values(Z), max(_BLOCK_FLOATS // (len(Z) * len(rows)), 1)
    for first in range(0, Z.shape[1], width):
        block = slice(first, first + width)
        J = np.array([as_array(matrix[:, block]) for matrix in given])
        reference, doubt = _differences(plain, Z, V, block)
        size = np.maximum(abs(J), abs(reference))
        steepest = np.array([as_array(abs(matrix).max(axis=1)).ravel() for matrix in given])
        allowed = 4 * doubt + _OF_ENTRY * size
        allowed += _OF_GRADIENT * np.fmax(size.max(axis=2), steepest)[..., None]
        excess = np.nan_to_num(abs(J - reference) / allowed) * rows[:, None]
        if (excess > 1).any():
            point, row, free = at = tuple(map(int, np.unravel_index(excess.argmax(), J.shape)))
            origins, found = plain.layout.origins, np.argwhere((excess > 1).any(axis=0))
            wrong = len({(origins[r].place, c) for r, c in found})
            yield _Fault(excess[at], point, row, first + free, J[at], reference[at], wrong)


def _without_jacobians(model: Model) -> Model:
    fun = model.objectives.fun

    def values(x: Floats, *args: Any) -> Any:
        result = fun(x, *args)
        return result if is_bare_failure(result) else result[0]

    return Model(
        dataclasses.replace(model.objectives, fun=values if model.paired else fun, jac="3-point"),
        [dataclasses.replace(c, jac=None, sparsity=None) for c in model.constraints],
        model.n,
        vectorized=model.values.vectorized,
    )


def _differences(evaluator: Evaluator, Z: Floats, V: Floats, block: slice) -> tuple[Floats, Floats]:
    """Each slope from the step at which it is steadiest, and how far it may be off."""
    X, variables = evaluator.variables.to_user(Z), evaluator.variables.only(block)
    task, route = evaluator.model.values, evaluator.layout.called
    differences = Differences(task, route, "3-point", variables, evaluator.complete)
    estimates = np.zeros((len(_STEPS), *V.shape, variables.n))
    for J, step in zip(estimates, _STEPS, strict=True):
        differences.fill(J, X, V, None, step**3, True)
    estimates *= np.where(variables.logarithmic, X[:, variables.free], 1.0)[:, None]
    precision = np.where((V.astype(np.float32) == V).all(axis=0), np.finfo(np.float32).eps, EPSILON)
    rounding = (precision * abs(V))[..., None] / _STEPS[1:, None, None, None]
    doubts = np.nan_to_num(abs(np.diff(estimates, axis=0)) + rounding, nan=np.inf)
    best = doubts.argmin(axis=0)
    return np.choose(best, estimates[1:]), doubts.min(axis=0)


def _describe(problem: Problem, evaluator: Evaluator, Z: Floats, faults: list[_Fault]) -> str:
    layout, variables, model = evaluator.layout, evaluator.variables, evaluator.model
    worst = max(faults)
    origin, column = layout.origins[worst.row], variables.free[worst.free]
    value = origin.label
    if worst.row < layout.m:
        value = names_or_numbers(problem.objective_names, "f", layout.m)[worst.row]
    variable = names_or_numbers(problem.variable_names, "x", len(variables.lb))[column]
    unit = origin.sign / variables.stretch(Z[worst.point])[worst.free]
    source = model.values.calls[origin.call].keys[origin.part]
    patterned = origin.call > 0 and model.nonlinear[origin.call].sparsity is not None
    with np.printoptions(threshold=8):
        return (
            f"entry [{origin.index}, {column}] of the Jacobian of {source}, the slope of {value} "
            f"in {variable}, is {worst.given * unit + 0.0:.6g}, but differences give "
            f"{worst.reference * unit + 0.0:.6g} at x = {variables.to_user(Z)[worst.point]}. "
            + "Its finite_diff_jac_sparsity lacks an entry in that row. " * patterned
            + f"Wrong entries in all: {sum(fault.wrong for fault in faults)}."
        )
