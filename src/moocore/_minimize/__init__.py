"""The entry point: set a run up, drive it, judge it and report it."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._evaluation.evaluator import Evaluator
from .._evaluation.history import History
from .._evaluation.variables import Variables
from .._methods import find_method
from .._problem.arguments import check_count, check_positive, make_generator, split_options
from .._problem.merging import merge_problem
from .._problem.reading import read_problem
from .._result import Result
from .._search.method import Method
from .._search.options import read_options
from .._search.run import Run
from .driving import drive
from .memory import check_fits
from .pipeline import Pipeline

_log = logging.getLogger("moocore")
_log.addHandler(logging.NullHandler())


def minimize(
    fun: Any,
    x0: Any = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
    jac: Callable[..., Any] | bool | str | None = None,
    hess: Callable[..., Any] | None = None,
    args: Any = (),
    method: str = "auto",
    n_points: int = 100,
    maximize: bool | Sequence[bool] = False,
    objective_limits: Sequence[float | None] | None = None,
    vectorized: bool = False,
    tol: float | None = None,
    max_evals: int | None = None,
    max_time: float | None = None,
    seed: int | np.random.Generator | None = None,
    workers: Any = 1,
    callback: Callable[[Result], Any] | None = None,
    progress: bool = False,
    journal: str | os.PathLike[str] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find the Pareto front of a continuous problem.

    Args:
        fun: `fun(x, *args)` returns the objectives, or a mapping with "F" and optionally
            "G" (<= 0) and "H" (= 0). A `Problem`, a pymoo problem or a pointer to a C function
            may stand in its place.
        x0: One point, an (N, n) array, an earlier `Result` or a pymoo population. Optional with
            finite bounds.
        bounds, constraints: As in `scipy.optimize.minimize`. A constraint's matrix or Jacobian may
            be sparse, and its `hess` and `finite_diff_jac_sparsity` are used.
        jac: A callable giving (m, n); True if `fun` returns (values, Jacobian); "2-point",
            "3-point" or "cs"; or None for differences suited to the function's noise.
            A Jacobian may be of any `scipy.sparse` type.
        hess: `hess(x, w, *args)` gives the Hessian of `w @ F` in your signs, dense or sparse, whole
            or as one triangle. It takes one point, even if `vectorized`. If `fun` returns a
            mapping, `w` is a mapping with its keys, and the sum runs over all of them.
        args: Further arguments for `fun`, `jac` and `hess`.
        method: "auto", "mosqp", "mosqp-l1", "ndsd", "dsd" or "omffm".
        n_points: The most points returned.
        maximize: One bool, or one per objective.
        objective_limits: For each objective, the worst value worth having, or None. All points
            go inside the limits.
        vectorized: Whether `fun`, `jac` and nonlinear constraints take (N, n) arrays.
        tol: The stationarity to reach; 1e-6 unless differences are too noisy for that.
        max_evals: A hard cap on the points at which `fun` is evaluated.
        max_time: Seconds after which no new evaluation is started.
        seed: Makes the run repeatable.
        workers: A count of processes (-1 for every core), a `concurrent.futures.Executor` or a
            Dask client. The result does not depend on it.
        callback: Called with a `Result` after each round. Return true or raise
            `StopIteration` to end the run.
        progress: Whether to show a progress bar.
        journal: A file that records every evaluation. The same call resumes from it.
        options: Settings of the method. With `{"on_error": "skip"}`, which every method takes,
            a point at which the user's code raises counts as failed, like one that gives NaN.

    An exception from the user's code, or Ctrl-C, passes through with the front so far attached
    as its `partial_result`.
    """
    problem = merge_problem(
        fun,
        x0=x0,
        bounds=bounds,
        constraints=constraints,
        jac=jac,
        hess=hess,
        args=args,
        maximize=maximize,
        objective_limits=objective_limits,
        vectorized=vectorized,
    )
    chosen = find_method(method)
    options, skip_errors = split_options(options)
    settings = read_options(chosen.options, options, chosen.name)
    chosen = chosen.variant(settings)
    n_points = check_count(n_points, "n_points")
    tol = None if tol is None else check_positive(tol, "tol")
    max_evals = None if max_evals is None else check_count(max_evals, "max_evals")
    max_time = None if max_time is None else check_positive(max_time, "max_time")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    pipeline, rng = Pipeline.from_arguments(workers, journal, progress), make_generator(seed)
    problem = pipeline.as_recorded(problem)
    model, variables = read_problem(
        problem, exact_starts=chosen.exact_starts, skip_errors=skip_errors
    )
    population = _population(variables, chosen, n_points)
    check_size = partial(check_fits, population, variables.n, chosen.copies)
    check_size(1, 0, 0)
    _log.info("solving for %d variables with %s", model.n, chosen.name)
    with pipeline.open(model, variables, rng, seed is not None, max_evals) as (dispatch, rng):
        evaluator = Evaluator(
            model,
            variables,
            History(n_points),
            max_evals=max_evals,
            max_time=max_time,
            dispatch=dispatch,
            check_size=check_size,
        )
        result = drive(Run(evaluator, rng, n_points, tol), problem, chosen, settings, callback)
    _log.info("%s after %d evaluations. %s", result.status, result.nfev, result.message)
    return result


def _population(variables: Variables, method: Method, n_points: int) -> int:
    """The fewest points that the method will move at once."""
    if variables.starts is not None and variables.starts_are_rows and method.exact_starts:
        return len(variables.starts)
    return n_points
