"""The entry point: set a run up, drive it, judge it and report it."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._problem.arguments import check_positive, make_generator
from .._problem.merging import merge_problem
from .._result import Result
from .pipeline import Pipeline
from .plan import Plan


def minimize(
    fun: Any,
    x0: Any = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    choices: Mapping[Any, Any] | None = None,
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
    """Find the Pareto front of a problem.

    Args:
        fun: `fun(x, *args)` returns the objectives, or a mapping with "F" and optionally
            "G" (<= 0) and "H" (= 0). A `Problem`, a pymoo problem or a pointer to a C function
            may stand in its place.
        x0: One point, an (N, n) array, an earlier `Result` or a pymoo population. Optional with
            finite bounds.
        bounds, constraints: As in `scipy.optimize.minimize`. A constraint's matrix or Jacobian may
            be sparse, and its `hess` and `finite_diff_jac_sparsity` are used.
        integrality: True for each integer variable, or one flag for all.
        choices: `{index or name: values}`. That variable takes only those numbers. With either
            argument your functions see only legal values, and no point twice.
        jac: A callable giving (m, n); True if `fun` returns (values, Jacobian); "2-point",
            "3-point" or "cs"; or None for differences suited to the function's noise.
            A Jacobian may be of any `scipy.sparse` type.
        hess: `hess(x, w, *args)` gives the Hessian of `w @ F` in your signs, dense or sparse, whole
            or as one triangle. It takes one point, even if `vectorized`. If `fun` returns a
            mapping, `w` is a mapping with its keys, and the sum runs over all of them.
        args: Further arguments for `fun`, `jac` and `hess`.
        method: "auto", "mosqp", "mosqp-l1", "ndsd", "dsd", "omffm", or "surrogate" for dear
            evaluations, which needs `max_evals`.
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
        integrality=integrality,
        choices=choices,
        jac=jac,
        hess=hess,
        args=args,
        maximize=maximize,
        objective_limits=objective_limits,
        vectorized=vectorized,
    )
    plan = Plan.from_arguments(method, options, n_points, tol, max_evals)
    max_time = None if max_time is None else check_positive(max_time, "max_time")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    pipeline, rng = Pipeline.from_arguments(workers, journal, progress), make_generator(seed)
    problem = pipeline.as_recorded(problem)
    model, variables = plan.read(problem)
    with pipeline.open(model, variables, rng, seed is not None, plan.max_evals) as opened:
        run = plan.new_run(model, variables, opened.dispatch, opened.rng, max_time, opened.journal)
        return plan.solve(run, problem, callback)
