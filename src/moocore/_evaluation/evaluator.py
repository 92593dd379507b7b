"""The one owner of calls to the user's code: scaling, signs, differences, counts and budget."""

import logging
import math
import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._arrays.conversion import as_array
from .._arrays.sparse import is_sparse
from .._kernels.evaluation.batches import Route, count_failures, mark_failures, violations
from .calls import Outcome, Task
from .differences import EPSILON, Differences
from .errstate import with_present_errstate
from .grouped import GroupedDifferences
from .history import History
from .model import Layout, Model
from .points import Points
from .scales import Scales
from .variables import Frame, Variables

if TYPE_CHECKING:
    from .memo import Memo

Dispatch = Callable[[Task, np.ndarray, float], Outcome]

FEASIBLE = 1e-9  # the largest scaled violation of a feasible point
STEEPEST = 1e3  # stands in for an infinite scaled slope
_NEVER = math.inf
_CENTRAL_ABOVE = 1e-10  # noise at which forward differences become too coarse


class Stop(Exception):
    """Ends a run early; `status` says why. Without a `front`, the best points seen are reported."""

    def __init__(self, status: str, front: Points | None = None):
        super().__init__(status)
        self.status, self.front = status, front


class Evaluator:
    """Evaluates batches of scaled points Z.

    `values` gives rows laid out as `Layout` describes, all NaN where the point failed.
    `jacobians` gives (N, layout.size, n) slopes of those values in z. Neither is divided by
    `sizes`, the typical size of each value, so a method may change that at any time.
    Both raise `Stop` at the end of the budget. `dispatch` decides where a task runs.
    `check_size` may refuse the values of a point, the dense rows of its Jacobian, and a count of
    floats that all points share, as those become known.
    With discrete variables, a `memo` answers for any point that comes again, at no cost.
    """

    layout: Layout
    scales: Scales
    sizes: Floats
    noise: Floats

    def __init__(
        self,
        model: Model,
        variables: Variables,
        history: History,
        *,
        max_evals: int | None = None,
        max_time: float | None = None,
        dispatch: Dispatch = Task.run,
        check_size: Callable[[int, int, int], None] = lambda values, dense, shared: None,
    ):
        self.model, self.variables, self.history = model, variables, history
        self.max_evals = math.inf if max_evals is None else max_evals
        self.deadline = _NEVER if max_time is None else time.monotonic() + max_time
        self.nfev = self.njev = self.nfail = 0
        self.skipped = ""  # the first exception that was taken for a failed point
        self.error: BaseException | None = None  # what ended a batch
        self.sentinels: set[tuple[int, float]] = set()  # objectives, and values that mean failure
        self.ready = False  # whether the layout is known
        self.relative_noise = EPSILON
        self._dispatch = with_present_errstate(dispatch)  # the user's, not the solver's
        self.check_size = check_size
        self.memo: Memo | None = None
        if variables.grid is not None:
            from . import memo  # hashlib is slow to import

            self.memo = memo.Memo()
        self._given: Route | None = None
        self._differences: list[Differences] | None = None
        self._costs = self._count_costs(None)
        self._widest = 0  # the most Jacobians that have been found to fit in memory at once
        if variables.spans_decades.any():
            # Linear constraints are met exactly only while steps are straight.
            variables.step_by_ratios(abs(model.matrix).sum(axis=0)[variables.free] == 0)

    @property
    def remaining(self) -> float:
        return self.max_evals - self.nfev

    @property
    def noisy(self) -> bool:
        return self.relative_noise > _CENTRAL_ABOVE

    def jacobian_cost(self, central: bool) -> int:
        """Evaluations of `fun` that one Jacobian takes."""
        return self._costs[central]

    @cached_property
    def differenced(self) -> bool:
        """Whether some gradients come from finite differences, and so suffer from noise."""
        model = self.model
        given = {*model.differentiated, *([0] if model.paired else [])}
        missing = any(s != "cs" and call not in given for call, s in enumerate(model.schemes))
        return missing and not self.variables.is_lattice

    @property
    def resolution(self) -> float:
        """The least stationarity that noisy differences can vouch for."""
        return self.relative_noise ** (2 / 3) if self.noisy and self.differenced else 0.0

    def points(self, Z: Floats) -> Points:
        V = self.values(Z)
        return Points.unexamined(Z, V, self.layout.m if self.ready else 1)

    def values(self, Z: Floats) -> Floats:
        X = self.variables.to_user(Z)
        outcome = self._attempt(self.model.values, X)
        V = outcome.rows
        if self.ready or self._learn_layout():
            V = self._arrange(outcome, X)
            self.history.add(Z, V)
        else:
            self.nfail += len(outcome.only_fresh(V))
        if len(V) < len(X) or outcome.error is not None:
            raise self._unfinished(outcome)
        return V

    def jacobians(self, Z: Floats, V: Floats, *, central: bool, relaxed: bool = False) -> Floats:
        """Slopes at evaluated points; NaN where there is none to be had.

        `central` chooses the differences that the user has left to us. Discrete variables have zero
        slopes, so no descent moves them. If `relaxed`, they keep the finite ones that were given.
        """
        layout, variables, model = self.layout, self.variables, self.model
        if len(Z) > self._widest:
            self.check_size(layout.size, 0, len(Z) * self._dense_floats)
            self._widest = len(Z)
        J = np.zeros((len(Z), layout.size, variables.n))
        if J.size == 0:
            return J
        X = variables.to_user(Z)
        spoiled = (model.paired or model.differentiated) and self._place_given(J, X, V)
        if layout.linear.count:
            slopes = self._linear_slopes * variables.scale
            J[:, layout.linear.rows] = layout.linear.sign[:, None] * slopes
        if variables.n_discrete:
            given = J[:, :, variables.discrete]
            J[:, :, variables.discrete] = np.where(np.isfinite(given) & relaxed, given, 0.0)
        if self._differences is None:
            missing = np.ones(layout.size, bool)
            for route in filter(None, (layout.linear, layout.carried, self._given)):
                missing[route.rows] = False
            self._differences = self.plan_differences(np.flatnonzero(missing))
            self._costs = self._count_costs(self._differences)
        if len(Z) * self._costs[central] > self.max_evals - self.nfev:
            raise Stop("max_evals")
        for differences in self._differences:
            differences.fill(J, X, V, None, self.relative_noise, central)
        if spoiled:
            self._repair(J, X, V)
        if variables.any_logarithmic:
            J *= np.where(variables.logarithmic, X[:, variables.free], 1.0)[:, None]
        return J

    def check_deadline(self) -> None:
        """For long work between evaluations."""
        if time.monotonic() >= self.deadline:
            raise Stop("max_time")

    def violation(self, V: Floats) -> Floats:
        """The largest scaled violation in each row; infinite for a failed point."""
        return violations(V, self.sizes, self.layout.m, self.layout.p)

    def feasible(self, V: Floats) -> Mask:
        return self.violation(V) <= FEASIBLE

    def set_scales(self, scales: Scales) -> None:
        self.scales, self.sizes, self.noise = scales, scales.sizes, scales.noise
        self.relative_noise, self.history.sizes = scales.relative_noise, scales.sizes

    def set_frame(self, frame: Frame, points: Points) -> Points:
        """Change the meaning of z. Returns `points` in the new frame; all others are void.

        Values must belong to their x to the last bit. So a point that the new frame cannot express
        is evaluated again, or dropped if it is only in the history.
        """
        variables, seen = self.variables, self.history.drain()
        groups = [points] if seen is None else [points, seen]
        both = Points.join(groups)
        X = variables.to_user(both.Z)
        variables.set_frame(frame)
        both = Points.unexamined(variables.from_user(X), both.V, self.layout.m)
        exact = (variables.to_user(both.Z) == X).all(axis=1)
        self.history.add(both.Z[exact], both.V[exact])
        points, moved = both[np.arange(len(points))], np.flatnonzero(~exact[: len(points)])
        if len(moved):
            points[moved] = self.points(points.Z[moved])
        return points

    def set_sentinels(self, sentinels: set[tuple[int, float]]) -> None:
        self.sentinels = sentinels
        if seen := self.history.drain():
            self.strike_sentinels(seen.V)
            self.history.add_examined(seen[seen.finite])

    def strike_sentinels(self, V: Floats, *, signed: bool = True) -> None:
        """Make failures of the rows that hold one. Rows that are not `signed` are as returned."""
        for k, value in self.sentinels:
            V[V[:, k] == (value if signed else value * self.layout.signs[k])] = np.nan

    def _attempt(self, task: Task, X: np.ndarray) -> Outcome:
        if self.memo is None:
            return self._run_counted(task, X)
        return self.memo.answer(task, X, self._run_counted)

    def _run_counted(self, task: Task, X: np.ndarray) -> Outcome:
        """Run as much of a task as the budget allows, and count it."""
        counted, deadline = task.calls_fun, self.deadline
        if counted and self.nfev + len(X) > self.max_evals:
            X = X[: int(self.remaining)]
        if len(X) == 0 or (deadline != _NEVER and self.nfev and time.monotonic() >= deadline):
            return Outcome(np.empty((0, task.width)), 0)
        outcome = self._dispatch(task, X, deadline)
        if outcome.skipped and not self.skipped:
            self.skipped = outcome.skipped
            logging.getLogger("moocore").warning("skipping a point that raised %s", self.skipped)
        if counted:
            self.nfev += outcome.begun
            self.njev += outcome.begun * self.model.paired
        elif task.calls[0].keys[0] == "dF":
            self.njev += outcome.begun
        return outcome

    def _unfinished(self, outcome: Outcome) -> BaseException:
        """Why a batch was cut short."""
        if outcome.error is not None:
            self.error = outcome.error
            return outcome.error
        return Stop("max_time" if time.monotonic() >= self.deadline else "max_evals")

    def complete(self, task: Task, X: np.ndarray) -> Floats:
        """The task's rows at all of the user's points X, or `Stop`."""
        return self._whole_outcome(task, X).rows

    def _whole_outcome(self, task: Task, X: np.ndarray) -> Outcome:
        outcome = self._attempt(task, X)
        if len(outcome.rows) < len(X) or outcome.error is not None:
            raise self._unfinished(outcome)
        return outcome

    def _complete_differences(self, task: Task, X: np.ndarray) -> Floats:
        outcome = self._whole_outcome(task, X)
        rows = outcome.rows
        if not self.model.paired and count_failures(rows):
            self.nfail += count_failures(outcome.only_fresh(rows))
        if self.sentinels and task.calls_fun and X.dtype.kind == "f":
            self.strike_sentinels(rows, signed=False)
        return rows

    def _learn_layout(self) -> bool:
        """Returns false while every point has failed."""
        if self.model.values.shapes is not None:
            self.layout = Layout(self.model)
            self.check_size(self.layout.size, 0, 0)
            ones = np.ones(self.layout.size)
            self.set_scales(Scales(ones, ones, 0 * ones))
            self.history.open(self.layout.m, self.violation, FEASIBLE)
            self.ready = True
        return self.ready

    def _arrange(self, outcome: Outcome, X: Floats) -> Floats:
        layout, rows = self.layout, outcome.rows
        V = layout.called.new_values(rows, layout.width)
        if layout.linear.count:
            A, X = self.model.matrix, X[: len(V)]
            products = np.ascontiguousarray((A @ X.T).T) if is_sparse(A) else X @ A.T
            layout.linear.place_values(V, products)
        if self.model.paired:
            V[:, layout.size :] = rows[:, layout.payload]
        if mark_failures(V, layout.size):
            self.nfail += int(np.isnan(outcome.only_fresh(V)[:, 0]).sum())
        if self.sentinels:
            self.strike_sentinels(V)
        return V

    def _count_costs(self, plan: list[Differences] | None) -> dict[bool, int]:
        """`jacobian_cost` for each kind of difference; a guess, until there is a plan."""
        model, n = self.model, self.variables.n_continuous
        if plan is None:
            given = model.paired or 0 in model.differentiated
            return dict.fromkeys(
                (False, True), 0 if given else n * (1 + (model.schemes[0] == "3-point"))
            )
        of_fun = next((differences for differences in plan if differences.task.calls_fun), None)
        return {central: n * of_fun.cost(central) if of_fun else 0 for central in (False, True)}

    @cached_property
    def _dense_floats(self) -> int:
        """For one point's Jacobian. A given one arrives with the fixed variables' columns too."""
        model, layout = self.model, self.layout
        parts = ((k, part) for k in model.differentiated for part in range(3 if k == 0 else 1))
        given = sum(layout.count(*place) for place in parts) * model.n
        return 2 * max(layout.size * self.variables.n, given)

    @cached_property
    def _linear_slopes(self) -> Floats:
        return as_array(self.model.matrix[self.layout.linear.columns][:, self.variables.free])

    def _place_given(self, J: Floats, X: Floats, V: Floats) -> bool:
        """Copy in the user's Jacobians. Returns whether any entry is not finite."""
        box, task = self.variables.box, self.model.derivatives
        spoiled = self.model.paired and self.layout.carried.place_gradients(J, V, box)
        if task.calls:
            rows = self.complete(task, X)
            if task.shapes is None:
                J[:, self.layout.called.rows] = np.nan
                return True
            if self._given is None:
                self._given, self._differences = self.layout.derivative_route(), None
            spoiled |= self._given.place_gradients(J, rows, box)
        return spoiled

    def plan_differences(self, rows: Indices) -> list[Differences]:
        """Calls with the same scheme share their moves, unless a sparsity allows fewer."""
        model, groups, plan = self.model, dict[str | None, list[int]](), list[Differences]()
        for call in self.layout.calls_behind(rows):
            constraint = model.nonlinear.get(call)
            if constraint is None or constraint.sparsity is None:
                groups.setdefault(model.schemes[call], []).append(call)
            else:
                plain = self.differences_of([call], rows, model.schemes[call])
                plan.append(GroupedDifferences(plain, constraint))
        return plan + [self.differences_of(calls, rows, key) for key, calls in groups.items()]

    def differences_of(self, calls: list[int], rows: Indices, scheme: str | None) -> Differences:
        task = whole = self.model.values
        if self.memo is not None and 0 in calls and scheme != "cs":
            calls = [*range(len(whole.calls))]  # the memo goes by task, so `fun` has only one
        if len(calls) < len(whole.calls):
            assert whole.shapes is not None
            task = Task([whole.calls[c] for c in calls], whole.vectorized, whole.skip_errors)
            task.fix_shapes(tuple(whole.shapes[c] for c in calls))
        route = self.layout.value_route(calls, rows)
        return Differences(task, route, scheme, self.variables, self._complete_differences)

    def _repair(self, J: Floats, X: Floats, V: Floats) -> None:
        """Make infinite slopes very steep, and replace undefined ones by differences."""
        infinite = np.unravel_index(np.flatnonzero(np.isinf(J)), J.shape)
        J[infinite] = np.sign(J[infinite]) * STEEPEST * self.sizes[infinite[1]]
        undefined = np.isnan(J)
        if undefined.any():
            rows = np.flatnonzero(undefined.any(axis=(0, 2)))
            secants = np.zeros_like(J)
            differences = self.differences_of(self.layout.calls_behind(rows), rows, "2-point")
            wanted = np.asarray(undefined.any(axis=1))
            differences.fill(secants, X, V, wanted, self.relative_noise, False)
            np.copyto(J, secants, where=undefined)
