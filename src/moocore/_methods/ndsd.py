"""Nonmonotone diagonal steepest descent, after Yang, Tan and Zhao (2023).

Each point models the Hessian of objective i as tau_i I, and repeats:

1. d minimises max_i g_i'd / tau_i + |d|^2 / 2 within the bounds.
2. Backtrack until f_i(x + alpha d) <= C_i + sigma alpha theta_i for every i.
3. tau_i = s'(change in g_i) / s's, for the step s.
4. C becomes a running mean of the values so far, whose weights decay by eta.

The paper has one tau, the mean of the tau_i under the weights of step 1, and so depends on the
objectives' units; `solve_as_printed` follows it. With eta = 0, C is the current value and the
method is the monotone DSD.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Floats, Mask
from .._evaluation.points import Points
from .._kernels.methods.descent.diagonal import (
    armijo_search,
    directions,
    measure_stationarity,
    own_tau,
    secant_curvatures,
    shared_tau,
)
from .._pointsets.unchecked import nondominated_mask
from .._search.local import restore
from .._search.local.choice import keep_dense
from .._search.method import Method
from .._search.options import choice, count, number
from .._search.printed import from_user_units, uniform_sample, user_units
from .._search.run import Restart, Run
from .._search.scaling import fit_to_returned, have_shrunk
from .._search.starts import chosen_starts, latin_hypercube

_PLANNED_ITERATIONS = 10  # for each start, when a budget limits their number
_REFITS = 4
_MARGIN = 0.1  # of tol, for the square root of theta_tol: theta is in the user's units


@dataclass(frozen=True)
class MonotoneOptions:
    variant: str = choice("scaled", "paper")
    max_iter: int = count(500)
    sigma: float = number(1e-4, 0, 1)
    shrink: float = number(0.5, 0, 1)
    tau_min: float = number(1e-4, 0)
    theta_tol: float | None = number(None, 0)

    @property
    def unused(self) -> tuple[str, ...]:
        return () if self.variant == "paper" else ("theta_tol",)


@dataclass(frozen=True)
class Options(MonotoneOptions):
    eta: float = number(0.85, 0, 1, from_low=True)


@dataclass(frozen=True, slots=True)
class Iterate:
    """The points still moving at one iteration, their reference values C, and which go on."""

    points: Points
    C: Floats
    continuing: Mask


def solve(run: Run, options: MonotoneOptions) -> Points:
    variables = run.evaluator.variables
    starts = _starts(run, latin_hypercube)
    points = _descend(run, starts, options, watchful=not variables.starts_are_rows)
    for _ in range(_REFITS):
        X = variables.to_user(points.Z)
        try:
            lost = fit_to_returned(run, points)
        except Restart:
            if variables.starts_are_rows:  # each start carries on from where it has come to
                variables.user_starts, variables.starts = X, variables.from_user(X)
            raise
        if lost.any():
            lost &= nondominated_mask(points.F)
        if not lost.any():
            break
        points = Points.join([points[~lost], _descend(run, points[lost], options)])
    return points


def _descend(run: Run, starts: Points, options: MonotoneOptions, watchful: bool = False) -> Points:
    """A `watchful` descent pauses to fit the scales, rather than finish in ones that are wrong."""
    finished: list[Points] = []
    for k, iterate in enumerate(iterates(run, starts, options)):
        run.evaluator.history.add_examined(iterate.points)
        if not iterate.continuing.all():
            everyone = not iterate.continuing.any()
            finished.append(iterate.points if everyone else iterate.points[~iterate.continuing])
        if k:
            run.end_round()
        watchful = watchful and 2 * iterate.continuing.sum() > len(starts)
        if watchful and k > 1 and have_shrunk(run, iterate.points):
            points = Points.join([*finished, iterate.points[iterate.continuing]])
            fit_to_returned(run, points)
            return _descend(run, points, replace(options, max_iter=options.max_iter - k))
    return Points.join(finished)


def iterates(run: Run, starts: Points, options: MonotoneOptions) -> Iterator[Iterate]:
    """The starts, and then the points after each iteration."""
    evaluator, tol = run.evaluator, run.tol
    box = evaluator.variables.lower, evaluator.variables.upper
    sizes, eta = evaluator.sizes[: evaluator.layout.m], getattr(options, "eta", 0.0)
    Z, V, C, Q = starts.Z, starts.V, starts.F, 1.0
    J = np.ascontiguousarray(run.jacobians(Z, V)[:, : len(sizes)])
    stationarity, weights, divisors = measure_stationarity(J, Z, *box, sizes)
    tau = divisors
    continuing = stationarity > tol
    for k in range(1, options.max_iter + 1):
        yield Iterate(Points(Z, V, stationarity, weights), C, continuing)
        if not continuing.any():
            return
        if not continuing.all():
            Z, V, J, C, tau = (array[continuing] for array in (Z, V, J, C, tau))
        D, _, slopes = directions(J, Z, *box, tau)
        old_Z = Z
        Z, V, alpha = armijo_search(
            evaluator.values, Z, V, D, *box, C, tau, slopes, options.sigma, options.shrink
        )
        del J, D  # the largest arrays of the run
        J = np.ascontiguousarray(run.jacobians(Z, V)[:, : len(sizes)])
        stationarity, weights, divisors = measure_stationarity(J, Z, *box, sizes)
        continuing = (stationarity > tol) & (alpha > 0) & (k < options.max_iter)
        if continuing.any():
            curvatures = secant_curvatures(J, Z, old_Z, slopes, alpha)
            tau = own_tau(curvatures, divisors, options.tau_min)
        C, Q = _running_mean(C, Q, V[:, : len(sizes)], eta)
    yield Iterate(Points(Z, V, stationarity, weights), C, continuing)


def solve_as_printed(run: Run, options: MonotoneOptions) -> Points:
    keep_dense(run)
    with user_units(run, _starts(run, uniform_sample)) as points:
        _descend_as_printed(run, points, options)
    return from_user_units(run, points)


def _descend_as_printed(run: Run, points: Points, options: MonotoneOptions) -> None:
    """In place, with one tau for each point, until |theta| <= theta_tol."""
    evaluator, m, eta = run.evaluator, run.evaluator.layout.m, getattr(options, "eta", 0.0)
    box = evaluator.variables.lower, evaluator.variables.upper
    theta_tol = options.theta_tol or (_MARGIN * run.tol) ** 2
    rows, Z, V, C, Q = np.arange(len(points)), points.Z, points.V, points.F, 1.0
    J, tau = np.ascontiguousarray(run.jacobians(Z, V)[:, :m]), np.ones_like(C)
    for _ in range(options.max_iter):
        D, weights, slopes = directions(J, Z, *box, tau)
        D[~(slopes.max(axis=1) < -theta_tol)] = 0
        moved_Z, V, alpha = armijo_search(
            evaluator.values, Z, V, D, *box, C, tau, slopes, options.sigma, options.shrink
        )
        moved = alpha > 0
        arrays = Z, moved_Z, V, C, weights, slopes, alpha
        old_Z, Z, V, C, weights, slopes, alpha = (array[moved] for array in arrays)
        rows = rows[moved]
        if len(rows) == 0:
            return
        points.Z[rows], points.V[rows] = Z, V
        J = np.ascontiguousarray(run.jacobians(Z, V)[:, :m])
        tau = shared_tau(secant_curvatures(J, Z, old_Z, slopes, alpha), weights, options.tau_min)
        C, Q = _running_mean(C, Q, V[:, :m], eta)
        run.end_round()


def _running_mean(C: Floats, Q: float, F: Floats, eta: float) -> tuple[Floats, float]:
    """This form of (eta Q C + F) / (eta Q + 1) keeps F <= C in spite of rounding."""
    Q = eta * Q + 1
    return F + (1 - 1 / Q) * (C - F), Q


def _starts(run: Run, draw: Callable[[Run, int], Floats]) -> Points:
    """Up to `n_points`, as far as they are affordable, unless x0 has rows."""
    evaluator = run.evaluator
    _refuse_constraints(bool(evaluator.model.constraints))
    affordable = evaluator.remaining / (_PLANNED_ITERATIONS * (1 + run.jacobian_cost))
    wanted = max(int(min(run.n_points, affordable)), 1)
    starts = chosen_starts(run, wanted, draw)
    layout = evaluator.layout
    _refuse_constraints(layout.size > layout.m + len(layout.limit_rows))
    # No objective ever rises above its start, so a start within `objective_limits` stays there.
    if layout.limit_rows:
        restore(run, starts)
    return starts


def _refuse_constraints(present: bool) -> None:
    if present:
        raise ValueError(
            "methods 'ndsd' and 'dsd' take bounds but no other constraints; "
            "use method='mosqp' or the default method"
        )


METHODS = tuple(
    Method(
        name,
        solve,
        options,
        exact_starts=True,
        copies=10,
        lowers_every_objective=False,
        printed=solve_as_printed,
    )
    for name, options in (("ndsd", Options), ("dsd", MonotoneOptions))
)
