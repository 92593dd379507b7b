"""Running a method so that there is a `Result` however it ends, and one after every round."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._evaluation.calls import OutputError
from .._evaluation.evaluator import Stop
from .._evaluation.points import Points
from .._problem import Problem
from .._result import Result
from .._search.method import Method
from .._search.run import Run
from .report import report
from .verdict import solve_and_check

_SKIPPING = (
    "moocore: if the model cannot be evaluated everywhere, pass options={'on_error': 'skip'}. "
    "The front so far is this exception's partial_result."
)


def drive(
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
            front = solve_and_check(run, method, settings)
            return result("converged", front)
        except Stop as stop:
            return result(stop.status, stop.front)
        except BaseException as error:
            # A StopIteration from the user's code turns into another error inside a generator.
            original = error if run.evaluator.error is None else run.evaluator.error
            with suppress(MemoryError):
                original.__dict__["partial_result"] = result("error")
            if _could_be_skipped(run):
                original.add_note(_SKIPPING)
            if original is error:
                raise
            raise original from None
        finally:
            run.after_round = run.evaluator.error = None


def _could_be_skipped(run: Run) -> bool:
    """Whether the user's model raised what `on_error` would take for a failed point."""
    error, task = run.evaluator.error, run.evaluator.model.values
    usual = isinstance(error, Exception) and not isinstance(error, OutputError)
    return usual and not task.skip_errors


def _only_point(run: Run) -> Points:
    """With every variable fixed there is nothing to improve."""
    point = run.evaluator.points(np.empty((1, 0)))
    point.stationarity[:] = 0.0
    return point
