"""The entry point: check the arguments, run a method, and report whatever happens."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._arguments import check_count, check_positive, make_generator, merge_problem
from ._evaluation.constraints import read_constraints
from ._evaluation.evaluator import Evaluator, Stop
from ._evaluation.history import History
from ._evaluation.model import Model
from ._evaluation.variables import Variables
from ._methods import Method, find_method
from ._methods.options import read_options
from ._points import Points
from ._problem import Problem
from ._report import report
from ._result import Result
from ._run import Run


def minimize(
    fun: Callable[..., Any] | Problem,
    x0: Any = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    args: Any = (),
    method: str = "auto",
    n_points: int = 100,
    maximize: bool | Sequence[bool] = False,
    vectorized: bool = False,
    tol: float | None = None,
    max_evals: int | None = None,
    max_time: float | None = None,
    seed: int | np.random.Generator | None = None,
    callback: Callable[[Result], Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find the Pareto front of a continuous problem.

    Args:
        fun: `fun(x, *args)` returns the objectives, or a mapping with "F" and optionally
            "G" (<= 0) and "H" (= 0). A `Problem` may stand in its place.
        x0: One point, an (N, n) array or an earlier `Result`. Optional with finite bounds.
        bounds, constraints: As in `scipy.optimize.minimize`.
        jac: A callable giving (m, n); True if `fun` returns (values, Jacobian); "2-point",
            "3-point" or "cs"; or None for differences suited to the function's noise.
        args: Further arguments for `fun` and `jac`.
        method: "auto", "mosqp", "mosqp-l1", "ndsd", "dsd" or "omffm".
        n_points: The most points returned.
        maximize: One bool, or one per objective.
        vectorized: Whether `fun`, `jac` and nonlinear constraints take (N, n) arrays.
        tol: The stationarity to reach; 1e-6 unless differences are too noisy for that.
        max_evals: A hard cap on the points at which `fun` is evaluated.
        max_time: Seconds after which no new evaluation is started.
        seed: Makes the run repeatable.
        callback: Called with a `Result` after each round. Return true or raise
            `StopIteration` to end the run.
        options: Settings of the method.

    An exception from the user's code, or Ctrl-C, passes through with the front so far attached
    as its `partial_result`.
    """
    problem = merge_problem(
        fun,
        x0=x0,
        bounds=bounds,
        constraints=constraints,
        jac=jac,
        args=args,
        maximize=maximize,
        vectorized=vectorized,
    )
    chosen = find_method(method)
    settings = read_options(chosen.options, options, chosen.name)
    n_points = check_count(n_points, "n_points")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    with np.errstate(all="ignore"):
        model, variables = _read_problem(problem, chosen)
    evaluator = Evaluator(
        model,
        variables,
        History(n_points),
        max_evals=None if max_evals is None else check_count(max_evals, "max_evals"),
        max_time=None if max_time is None else check_positive(max_time, "max_time"),
    )
    tol = None if tol is None else check_positive(tol, "tol")
    run = Run(evaluator, make_generator(seed), n_points, tol)
    return _solve(run, problem, chosen, settings, callback)


def _read_problem(problem: Problem, method: Method) -> tuple[Model, Variables]:
    constraints = read_constraints(problem.constraints)
    columns = next((c.matrix.shape[1] for c in constraints if c.matrix is not None), None)
    variables = Variables(problem.bounds, problem.x0, columns, exact=method.exact_starts)
    return Model(problem, constraints, len(variables.lb)), variables


def _solve(
    run: Run,
    problem: Problem,
    method: Method,
    settings: Any,
    callback: Callable[[Result], Any] | None,
) -> Result:
    user_errstate = np.geterr()

    def result(status: str, front: Points | None = None) -> Result:
        return report(run, problem, method.name, status, front)

    def after_round() -> None:
        assert callback is not None
        snapshot = result("running")
        try:
            with np.errstate(**user_errstate):
                stop = callback(snapshot)
        except StopIteration:
            stop = True
        if stop:
            raise Stop("callback")

    run.after_round = None if callback is None else after_round
    with np.errstate(all="ignore"):
        try:
            if run.evaluator.variables.n == 0:
                return result("converged", _only_point(run))
            return result("converged", method.solve(run, settings))
        except Stop as stop:
            return result(stop.status, stop.front)
        except BaseException as error:
            error.__dict__["partial_result"] = result("error")
            raise
        finally:
            run.after_round = None


def _only_point(run: Run) -> Points:
    """With every variable fixed there is nothing to improve."""
    point = run.evaluator.points(np.empty((1, 0)))
    point.stationarity[:] = 0.0
    return point
