"""Starting points for new targets, from the points of the front around them."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._points import Points
from ..local import Goal
from .front import Attempts, Front
from .mesh import ON_FACE

_HOLD = 2e-3  # the share of a move along r that an objective at its least takes
_BISECTIONS = 16
_CLOSE = 0.4  # the share of its error at which a bisection ends
_SLIDES = 2
_AT_LEAST = 1e-6
_RIM = 0.25


class Predictions(NamedTuple):
    attempts: Attempts
    targets: Floats


def predict(
    front: Front,
    parents: Indices,
    shares: Floats,
    slack: Floats | float,
    blend: Floats | None = None,
    snap: float = 0.0,
) -> Predictions:
    """Attempts at convex combinations of the front's points. Within `slack` of its target, a
    prediction is only asked to go straight to the front. Within `snap` of a rim, it goes there.

    `blend`, which may be negative, replaces `shares` for the position but not for the curvature.
    """
    Z, U, used = front.points.Z[parents], front.U[parents], (shares > 0)[:, :, None]
    # Differences from the first parent keep a variable exactly on a bound that they share.
    moves = Z - Z[:, :1]
    span = np.abs(moves * used).max(axis=1)
    weights = shares if blend is None else blend
    targets = _combine(weights, U)
    points = _evaluate(front, Z[:, 0] + _combine(weights, moves) * (span > 0))
    if not points.finite.all():
        failed = np.flatnonzero(~points.finite)
        points[failed] = front.points[parents[failed, shares[failed].argmax(axis=1)]]
    error = sideways(front.scaled(points) - targets)
    if (error > slack).any():
        for _ in range(min(front.m - 1, 2)):
            if not _straighten(front, points, targets, Z, U):
                break
        if blend is None:
            _slide(front, points, targets, moves * used, (U - U[:, :1]) * used, slack)
        error = sideways(front.scaled(points) - targets)
    aims = np.where((error <= slack)[:, None], front.scaled(points), targets)
    goal = aim(front, targets, aims, snap, reach(span.max(axis=1)))
    return Predictions(front.between(points, parents, shares, goal), targets)


def aim(front: Front, targets: Floats, aims: Floats, snap: float, reach: Floats | float) -> Goal:
    """Go along (1, ..., 1) from `aims`, but keep to a rim that the target is within `snap` of."""
    if front.m <= 2:
        return Goal.aimed(aims, 1.0, reach)
    ideal = front.U.min(axis=0)
    lowest = (front.U - ideal < _AT_LEAST)[:, :, None]
    U = front.U[:, None]
    extents = np.where(lowest, U, -np.inf).max(axis=0) - np.where(lowest, U, np.inf).min(axis=0)
    rims = extents.max(axis=1) > _RIM  # and not just the end of a convex front
    held = rims & (targets - ideal < max(snap, ON_FACE))
    return Goal.aimed(np.where(held, ideal, aims), np.where(held, _HOLD, 1.0), reach)


def sideways(D: Floats) -> Floats:
    """How far each row strays from the line through (1, ..., 1)."""
    return (D.max(axis=1) - D.min(axis=1)) / 2


def reach(distances: Floats) -> Floats:
    """A first step as long as the distance between neighbours stays in their basin."""
    return np.clip(distances, 1e-12, 0.5)


def _straighten(front: Front, points: Points, targets: Floats, Z: Floats, U: Floats) -> bool:
    """Where the objectives are so uneven in z that a prediction has hardly left a parent, and
    gradients may have vanished, bisect towards the parent that lies beyond the target.
    Returns whether there was any such prediction."""
    here = front.scaled(points)
    error = targets - here
    squares = np.einsum("pi,pi->p", error, error)
    offsets = U - here[:, None]
    stuck = np.einsum("pki,pki->pk", offsets, offsets).min(axis=1) < 0.5 * squares
    progress = np.einsum("pki,pi->pk", offsets, error)
    rows = np.flatnonzero(stuck & (progress.max(axis=1) > (1 - _CLOSE) * squares))
    if len(rows) == 0:
        return False
    low, high = points.Z[rows], Z[rows, progress[rows].argmax(axis=1)]
    for _ in range(_BISECTIONS):
        if len(rows) == 0 or front.run.evaluator.remaining < 2 * len(points):
            break
        middle = front.run.evaluator.points((low + high) / 2)
        left = np.einsum("pi,pi->p", targets[rows] - front.scaled(middle), error[rows])
        left /= squares[rows]
        points[rows[middle.finite]] = middle[middle.finite]
        low, high = np.where(left[:, None] > 0, (middle.Z, high), (low, middle.Z))
        far = np.abs(left) > _CLOSE
        rows, low, high = rows[far], low[far], high[far]
    return True


def _slide(
    front: Front, points: Points, targets: Floats, dZ: Floats, dU: Floats, slack: Floats | float
) -> None:
    """Secant steps towards the targets within the span of the parents. Each costs one evaluation,
    and unlike an SQP step it does not disturb the variables that are right already."""
    for _ in range(_SLIDES):
        error = targets - front.scaled(points)
        before = sideways(error)
        rows = np.flatnonzero(before > slack)
        if len(rows) == 0 or front.run.evaluator.remaining < 2 * len(points):
            return
        edges = dU[rows, 1:] - dU[rows, 1:].mean(axis=2, keepdims=True)
        gram = edges @ edges.transpose(0, 2, 1)
        gram += (1e-4 * np.trace(gram, axis1=1, axis2=2)[:, None, None] + 1e-300) * np.eye(
            gram.shape[1]
        )
        steps = np.linalg.solve(gram, edges @ error[rows, :, None])[:, :, 0]
        moved = _evaluate(front, points.Z[rows] + _combine(np.clip(steps, -0.3, 0.3), dZ[rows, 1:]))
        after = targets[rows] - front.scaled(moved)
        better = (sideways(after) < before[rows]) & (
            after.mean(axis=1) > error[rows].mean(axis=1) - before[rows]
        )
        points[rows[better]] = moved[better]


def _combine(weights: Floats, rows: Floats) -> Floats:
    return (weights[:, None] @ rows)[:, 0]


def _evaluate(front: Front, Z: Floats) -> Points:
    evaluator = front.run.evaluator
    return evaluator.points(np.clip(Z, evaluator.variables.lower, evaluator.variables.upper))
