"""Driving a method to its end, and checking its points before they may be called converged."""

from typing import Any

import numpy as np

from .._arrays import Mask
from .._evaluation.evaluator import Stop
from .._evaluation.points import Points
from .._pointsets.unchecked import nondominated_mask
from .._search.causes import find_cause
from .._search.goals import Goal
from .._search.local import Settings, descend, polished
from .._search.method import Method
from .._search.run import Restart, Run
from .._search.scaling import fit, fit_to_returned, limits
from .examination import examine
from .rivals import challenge

_REFITS = 4
_NEARLY = 1e3  # times tol
_NUDGE = 1e-4  # in z


def solve_and_check(run: Run, method: Method, settings: Any) -> Points | None:
    """The method's front, with stationarity in the final scales. None for the best points seen."""
    findings, variables = run.findings, run.evaluator.variables
    findings.as_printed = method.as_printed
    for _ in range(limits.RESTARTS + 1):
        try:
            front = method.solve(run, settings)
            if not variables.n_discrete:  # otherwise the search has followed the scales itself
                front = _checked_or_kept(run.aside(), method, front)
            if not method.as_printed:
                _enter_limits(run.aside(), front)
            _diagnose(run, front)
            return front
        except Restart as restart:
            findings.begin_again(restart.anchors)
            if findings.unbounded:
                return restart.anchors
            if restart.anchors and not (method.exact_starts and variables.starts_are_rows):
                variables.start_from(restart.anchors.Z)
    findings.unsettled = True
    return None


def _checked_or_kept(run: Run, method: Method, front: Points | None) -> Points | None:
    """A global search has chosen the best points seen, so they stand if checking is cut short."""
    frame = run.evaluator.variables.frame
    try:
        return _checked(run, method, front)
    except Stop as stop:
        chosen = run.findings.gaining is not None and run.evaluator.variables.frame is frame
        raise Stop(stop.status, stop.front or (front if chosen else None)) from None


def _checked(run: Run, method: Method, front: Points | None) -> Points | None:
    evaluator, findings = run.evaluator, run.findings
    if front is not None:
        front = _efficient(run, front)
    if not front:
        best = evaluator.history.best()
        if best is None or not evaluator.feasible(best.V).all():
            # The scales may be why nothing was feasible.
            return None if best is None else fit(run, best)
        front = best
    if method.as_printed:
        return examine(run, front)
    rows, rivals, _ = challenge(run, front, weak_too=not method.lowers_every_objective)
    if len(rows):
        front[rows] = rivals
        front = _efficient(run, front)
    for _ in range(_REFITS):
        stalled = findings.may_be_incomplete or not run.mostly_converged(front.stationarity)
        front, lost = _refit(run, front, stalled and not findings.kinked)
        spanned = front.F if findings.may_conflict else (findings.anchors or front).F
        if (lone := findings.lone_point) and (
            findings.is_flat(spanned.min(0), spanned.max(0)).all() or (lone.F[0] < front.F).all()
        ):
            return lone
        if not lost.any():
            break
        front[lost] = polished(run, front[lost], front[lost])
        front = _efficient(run, front)
    return front


def _refit(run: Run, front: Points, stalled: bool) -> tuple[Points, Mask]:
    """The front in fitted scales, and which of its points must be polished in them.

    One that only just missed tol, and had the right sizes, is carried over to a better frame.
    """
    if not stalled:
        return front, fit_to_returned(run, front)
    evaluator, findings, m = run.evaluator, run.findings, run.evaluator.layout.m
    sizes, X = evaluator.sizes[:m], evaluator.variables.to_user(front.Z)
    nearly = run.mostly_converged(front.stationarity / _NEARLY) and not findings.may_be_incomplete
    try:
        return front, fit_to_returned(run, front, stalled=True)
    except Restart as restart:
        same_sizes = (np.abs(np.log2(evaluator.sizes[:m] / sizes)) < 0.5).all()
        if not (nearly and same_sizes and restart.anchors) or findings.unbounded:
            raise
        moved = evaluator.points(evaluator.variables.from_user(X))
        if not evaluator.feasible(moved.V).all():
            raise
        findings.begin_again(restart.anchors)
        return moved, np.ones(len(moved), bool)


def _enter_limits(run: Run, front: Points | None) -> None:
    """A constraint may be missed by rounding, but `objective_limits` hold exactly. One more step
    takes a point inside, since steps aim there."""
    evaluator, rows = run.evaluator, run.evaluator.layout.limit_rows
    if not (front and rows):
        return
    outside = (front.V[:, rows] > 0).any(axis=1) & evaluator.feasible(front.V)
    points = front[outside]
    goal = Goal.aimed(points.F / evaluator.sizes[: evaluator.layout.m], reach=_NUDGE)
    descend(run, points, goal, Settings(0, 0, max_iter=1, learn=False), spare=0)
    front[outside] = points


def _diagnose(run: Run, front: Points | None) -> None:
    """Look for the cause, if the front leaves any doubt."""
    findings = run.findings
    if run.evaluator.variables.is_lattice:
        return
    if findings.kinked or findings.beaten or not (front and run.evaluator.feasible(front.V).all()):
        return
    if not run.mostly_converged(front.stationarity):
        findings.cause = find_cause(run, front[front.stationarity > run.tol])
    elif findings.unproven_ends:
        findings.cause = find_cause(run, front[front.F.argmin(axis=0)[[*findings.unproven_ends]]])
    elif findings.may_conflict:
        findings.cause = find_cause(run, front)


def _efficient(run: Run, points: Points) -> Points:
    order = points.stationarity.argsort(kind="stable")
    order = order[run.evaluator.feasible(points.V)[order]]
    return points[order[nondominated_mask(points.F.take(order, 0))]]
