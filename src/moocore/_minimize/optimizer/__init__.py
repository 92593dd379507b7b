"""`Optimizer`: a run of `minimize` for those who evaluate the points themselves."""

import os
import weakref
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from functools import partial
from typing import Any, NoReturn, Self

import numpy as np

from ..._arrays import Floats
from ..._problem.arguments import check_journal, make_generator
from ..._result import Result
from ..plan import Plan
from ..report import names_or_numbers
from .arguments import problem_without_fun, refuse
from .exchange import Exchange
from .told import read_told

_PATIENCE = 2.0  # seconds that an abandoned run, if it is still computing, is given to end


class Optimizer:
    """Ask for points, evaluate them anywhere, and tell their values.

    The run is the one that `minimize` makes with the same arguments, in whatever order and pieces
    the values are told. With a `journal`, the process may exit between any two calls, and a new
    `Optimizer` with the same arguments carries on.

    Args:
        x0: As in `minimize`; or a `Problem`, which supplies all but its `fun`.
        jac: True if you tell pairs (values, Jacobians); otherwise as in `minimize`, but not "cs".
        vectorized: Whether `jac` and nonlinear constraints, which are called for you, take
            (N, n) arrays. Values are always told for many points.

    The other arguments are those of `minimize`.
    """

    def __init__(
        self,
        x0: Any = None,
        *,
        bounds: Any = None,
        constraints: Any = (),
        integrality: Any = None,
        choices: Mapping[Any, Any] | None = None,
        jac: Callable[..., Any] | bool | str | None = None,
        method: str = "auto",
        n_points: int = 100,
        maximize: bool | Sequence[bool] = False,
        objective_limits: Sequence[float | None] | None = None,
        vectorized: bool = False,
        tol: float | None = None,
        max_evals: int | None = None,
        seed: int | np.random.Generator | None = None,
        journal: str | os.PathLike[str] | None = None,
        options: Mapping[str, Any] | None = None,
        **refused: NoReturn,
    ):
        for keyword in refused:
            refuse(keyword)
        problem = problem_without_fun(
            x0,
            bounds=bounds,
            constraints=constraints,
            integrality=integrality,
            choices=choices,
            jac=jac,
            maximize=maximize,
            objective_limits=objective_limits,
            vectorized=vectorized,
        )
        plan = Plan.from_arguments(method, options, n_points, tol, max_evals)
        rng = deepcopy(make_generator(seed))  # or the user's own draws would change the run
        exchange = Exchange(problem, plan, rng, seed is not None, check_journal(journal))
        self._exchange, self._relay = exchange, exchange.relay
        self._names = names_or_numbers(problem.variable_names, "x", exchange.model.n)
        # The thread keeps the relay alive while it runs. After that, nothing global may.
        weakref.finalize(self, _abandon, weakref.WeakMethod(self._relay.stop))
        try:
            self._relay.start()
            self._relay.call(exchange.check)
        except BaseException:
            self._relay.stop(_PATIENCE)
            raise

    def ask(self) -> Floats:
        """The (N, n) points that are waiting for values; no rows once the run has ended.

        New ones come when all of these have been told. A point that is listed twice, or listed
        again later, is wanted again.
        """
        return self._relay.call(self._exchange.waiting)

    def tell(self, X: Any, values: Any) -> None:
        """Give the values at any of the waiting points, in any order.

        Args:
            X: Rows from `ask`, exactly as they were given.
            values: What a vectorised `fun` would return for X. NaN marks a failed point.

        They are in the journal when this returns, and telling them again is harmless. A call
        that is refused with a `ValueError` changes nothing.
        """
        exchange = self._exchange
        self._relay.call(exchange.check)
        try:
            told = read_told(X, values, exchange.model, self._names)
            complete = self._relay.call(partial(exchange.accept, told))
        except ValueError as error:
            raise ValueError(
                f"{error}. No row of this call was taken, so tell the sound ones again"
            ) from None
        if complete:
            self._relay.call(exchange.check)

    def result(self) -> Result:
        """The front so far, with the status "running" until the run has ended."""
        return self._relay.call(self._exchange.result)

    def close(self) -> None:
        """End the run here and free the journal. `result` still answers."""
        self._relay.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "an Optimizer cannot be pickled or copied; give it journal=, and make a new one with "
            "the same arguments to carry on"
        )


def _abandon(stop: "weakref.WeakMethod[Callable[[float], None]]") -> None:
    if (alive := stop()) is not None:
        alive(_PATIENCE)
