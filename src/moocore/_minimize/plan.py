"""The set-up that `minimize` and `Optimizer` share: from checked arguments to a `Run`."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._evaluation.evaluator import Dispatch, Evaluator
from .._evaluation.history import History
from .._evaluation.model import Model
from .._evaluation.variables import Variables
from .._methods import find_method
from .._problem import Problem
from .._problem.arguments import check_count, check_positive, split_options
from .._problem.reading import read_problem
from .._result import Result
from .._search.method import Method
from .._search.options import read_options
from .._search.run import Run
from .driving import drive
from .memory import check_fits

if TYPE_CHECKING:
    from .._journal.replay import Journal

_MOST_WITH_DISCRETE = 2000  # variables; the neighbours of one point take their square
_log = logging.getLogger("moocore")
_log.addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Plan:
    """How to solve, whoever evaluates the points."""

    method: Method
    settings: Any
    skip_errors: bool
    n_points: int
    tol: float | None
    max_evals: int | None

    @classmethod
    def from_arguments(
        cls, method: Any, options: Any, n_points: Any, tol: Any, max_evals: Any
    ) -> "Plan":
        chosen = find_method(method)
        options, skip_errors = split_options(options)
        settings = read_options(chosen.options, options, chosen.name)
        if chosen.needs_budget and max_evals is None:
            raise ValueError(
                f"method {chosen.name!r} needs max_evals; give the number of evaluations that you "
                "can afford"
            )
        return cls(
            chosen.variant(settings),
            settings,
            skip_errors,
            check_count(n_points, "n_points"),
            None if tol is None else check_positive(tol, "tol"),
            None if max_evals is None else check_count(max_evals, "max_evals"),
        )

    def read(self, problem: Problem) -> tuple[Model, Variables]:
        """Refuses a problem whose points alone cannot fit in memory."""
        model, variables = read_problem(
            problem, exact_starts=self.method.exact_starts, skip_errors=self.skip_errors
        )
        if variables.grid is not None and not self.method.takes_discrete:
            raise ValueError(
                f"method {self.method.name!r} needs continuous variables; with integrality or "
                "choices, use the default method 'auto'"
            )
        if variables.n_discrete and variables.n > _MOST_WITH_DISCRETE:
            raise ValueError(
                f"with integrality or choices there may be at most {_MOST_WITH_DISCRETE:,} free "
                f"variables, not {variables.n:,}; fix some by equal bounds, or use a MILP solver"
            )
        if variables.n > self.method.most_variables:
            raise ValueError(
                f"method {self.method.name!r} takes at most {self.method.most_variables} free "
                f"variables, not {variables.n}; fix some by equal bounds, or use method 'auto'"
            )
        self._size_check(variables)(1, 0, 0)
        _log.info("solving for %d variables with %s", model.n, self.method.name)
        return model, variables

    def new_run(
        self,
        model: Model,
        variables: Variables,
        dispatch: Dispatch,
        rng: np.random.Generator,
        max_time: float | None = None,
        journal: "Journal | None" = None,
        kind: type[Evaluator] = Evaluator,
    ) -> Run:
        evaluator = kind(
            model,
            variables,
            History(self.n_points),
            max_evals=self.max_evals,
            max_time=max_time,
            dispatch=dispatch,
            check_size=self._size_check(variables),
        )
        run = Run(evaluator, rng, self.n_points, self.tol)
        if journal is not None and journal.resumed:
            run.is_recorded = journal.holds
        return run

    def solve(
        self, run: Run, problem: Problem, callback: Callable[[Result], Any] | None = None
    ) -> Result:
        result = drive(run, problem, self.method, self.settings, callback)
        _log.info("%s after %d evaluations. %s", result.status, result.nfev, result.message)
        return result

    def _size_check(self, variables: Variables) -> Callable[[int, int, int], None]:
        population = self.n_points  # the fewest points that the method will move at once
        if variables.starts is not None and variables.starts_are_rows and self.method.exact_starts:
            population = len(variables.starts)
        return partial(check_fits, population, variables.n, self.method.copies)
