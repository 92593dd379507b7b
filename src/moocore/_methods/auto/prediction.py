"""Starting points for new targets, from the points of the front around them."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._kernels.methods.auto.prediction import Families, sideways
from ..._kernels.pointsets.extents import lowest_faces
from ..._search.goals import Goal
from . import tuning
from .front import Attempts, Front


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
    evaluator = front.run.evaluator
    box = evaluator.variables.lower, evaluator.variables.upper
    parents = parents.astype(np.intp, copy=False)
    families = Families(front.points.Z, front.U, parents, shares, *box)
    Z, targets, widths = families.blend(shares if blend is None else blend)
    points = evaluator.points(Z)
    if not points.finite.all():
        failed = np.flatnonzero(~points.finite)
        points[failed] = front.points[parents[failed, shares[failed].argmax(axis=1)]]
    error = sideways(front.scaled(points) - targets)
    if (error > slack).any():
        for _ in range(min(front.m - 1, tuning.STRAIGHTENINGS)):
            if not _straighten(front, families, points, targets):
                break
        if blend is None:
            _slide(front, families, points, targets, slack)
        error = sideways(front.scaled(points) - targets)
    aims = np.where((error <= slack)[:, None], front.scaled(points), targets)
    goal = aim(front, targets, aims, snap, reach(widths))
    return Predictions(front.between(points, parents, shares, goal), targets)


def aim(front: Front, targets: Floats, aims: Floats, snap: float, reach: Floats | float) -> Goal:
    """Go along (1, ..., 1) from `aims`, but keep to a rim that the target is within `snap` of."""
    if front.m <= 2:
        return Goal.aimed(aims, 1.0, reach)
    ideal, widths = lowest_faces(front.U, tuning.AT_LEAST)
    rims = widths > tuning.RIM_WIDTH
    held = rims & (targets - ideal < max(snap, tuning.ON_RIM))
    goal = Goal.aimed(np.where(held, ideal, aims), np.where(held, tuning.RIM_RAY, 1.0), reach)
    goal.w[held.any(axis=1)] = tuning.RIM_WEIGHT
    return goal


def towards_ideal(front: Front, U: Floats, reach: float) -> Goal:
    """Lower each objective in proportion to its height. Along (1, ..., 1), one that is near its
    least would hold up the rest."""
    heights = np.maximum(U - front.ideal, 0.0) + tuning.SLIGHT
    rays = np.maximum(heights / heights.max(axis=1, keepdims=True), tuning.RIM_RAY)
    goal = Goal.aimed(U, rays, reach)
    goal.w[:] = tuning.RIM_WEIGHT
    return goal


def reach(distances: Floats) -> Floats:
    """A first step as long as the distance between neighbours stays in their basin."""
    return np.minimum(np.maximum(distances, tuning.TINY), tuning.REACH_FROM_SAMPLE)


def _straighten(front: Front, families: Families, points: Points, targets: Floats) -> bool:
    """Where the objectives are so uneven in z that a prediction has hardly left a parent, and
    gradients may have vanished, bisect towards the parent that lies beyond the target.
    Returns whether there was any such prediction."""
    here = front.scaled(points)
    rows, beyond = families.stuck(here, targets, tuning.BISECTED)
    if len(rows) == 0:
        return False
    error = targets - here
    squares = np.einsum("pi,pi->p", error, error)
    low, high = points.Z[rows], front.points.Z[beyond]
    for _ in range(tuning.BISECTIONS):
        if len(rows) == 0 or front.run.evaluator.remaining < 2 * len(points):
            break
        middle = front.run.evaluator.points((low + high) / 2)
        left = np.einsum("pi,pi->p", targets[rows] - front.scaled(middle), error[rows])
        left /= squares[rows]
        points[rows[middle.finite]] = middle[middle.finite]
        low, high = np.where(left[:, None] > 0, (middle.Z, high), (low, middle.Z))
        far = np.abs(left) > tuning.BISECTED
        rows, low, high = rows[far], low[far], high[far]
    return True


def _slide(
    front: Front, families: Families, points: Points, targets: Floats, slack: Floats | float
) -> None:
    """Secant steps towards the targets within the span of the parents. Each costs one evaluation,
    and unlike an SQP step it does not disturb the variables that are right already."""
    for _ in range(tuning.SLIDES):
        error = targets - front.scaled(points)
        before = sideways(error)
        rows = np.flatnonzero(before > slack)
        if len(rows) == 0 or front.run.evaluator.remaining < 2 * len(points):
            return
        moved = front.run.evaluator.points(families.secant_steps(rows, points.Z, error))
        after, before = targets[rows] - front.scaled(moved), before[rows]
        raised = (error[rows] - after).sum(axis=1) / front.m
        better = (sideways(after) < before) & (raised < before)
        points[rows[better]] = moved[better]
