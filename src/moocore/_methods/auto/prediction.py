"""Starting points for new targets, from the points of the front around them."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.methods.auto.curves import interpolate
from ..._kernels.methods.auto.prediction import Families, sideways
from ..._kernels.pointsets.extents import lowest_faces
from ..._search.goals import Goal
from ..._search.local.curvature import has_dense_hessian
from . import tuning
from .front import Attempts, Front
from .winding import lowered

_ENDS = np.arange(2, dtype=np.intp)


class Guesses(NamedTuple):
    """Starts Z that are not yet evaluated, and the targets that they should reach. `marks` are the
    targets' places on the mesh's straight edges, and `widths` their families' extents in z."""

    Z: Floats
    targets: Floats
    marks: Floats
    widths: Floats
    parents: Indices
    shares: Floats
    families: Families


class Predictions(NamedTuple):
    attempts: Attempts
    targets: Floats
    marks: Floats


def blended(front: Front, parents: Indices, shares: Floats, blend: Floats | None = None) -> Guesses:
    """Convex combinations of the front's points. `blend`, which may be negative, replaces `shares`
    for the position but not for the curvature."""
    box, parents = front.run.evaluator.variables, parents.astype(np.intp, copy=False)
    families = Families(front.Z, front.U, parents, shares, box.lower, box.upper)
    Z, targets, widths = families.blend(shares if blend is None else blend)
    return Guesses(Z, targets, targets, widths, parents, shares, families)


def along_curve(
    front: Front, path: Indices, broken: Mask, edges: Indices, along: Floats
) -> tuple[Guesses, Floats]:
    """Points of a curve, each some share `along` an edge of its path; and their likely errors."""
    box, parents = front.run.evaluator.variables, path[edges[:, None] + _ENDS]
    straight = blended(front, parents, np.abs(along[:, None] - _ENDS[::-1]))
    Z, targets, errors = interpolate(
        front.Z, front.U, path, broken, edges, along, box.lower, box.upper
    )
    return Guesses(Z, targets, *straight[2:]), errors


def predict(
    front: Front, guesses: Guesses, slack: Floats | float, snap: float = 0.0
) -> Predictions:
    """Attempts from the guesses. Within `slack` of its target, a prediction is only asked to go
    straight to the front. Within `snap` of a rim, it goes there."""
    Z, targets, marks, widths, parents, shares, families = guesses
    points = front.run.evaluator.points(Z)
    if not points.finite.all():
        failed = np.flatnonzero(~points.finite)
        points[failed] = front.points[parents[failed, shares[failed].argmax(axis=1)]]
    here = aims = front.scaled(points)
    if (slack < np.abs(here - targets).T).any():
        high = (here - targets).min(axis=1) > slack
        if high.any() and has_dense_hessian(front.run):
            points[high] = lowered(front, points[high], parents[high], shares[high])
            slack = slack * np.where(high, tuning.LOWERED_SLACK, 1.0)
        if (sideways(front.scaled(points) - targets) > slack).any():
            for _ in range(min(front.m - 1, tuning.STRAIGHTENINGS)):
                if not _straighten(front, families, points, targets):
                    break
            _slide(front, families, points, targets, slack)
        here = front.scaled(points)
        aims = np.where((sideways(here - targets) <= slack)[:, None], here, targets)
    goal = aim(front, here, targets, aims, snap, reach(widths))
    return Predictions(front.between(points, parents, shares, goal), targets, marks)


def aim(
    front: Front, here: Floats, targets: Floats, aims: Floats, snap: float, reach: Floats | float
) -> Goal:
    """Go along (1, ..., 1) from `aims`, but keep to a rim that the target is within `snap` of.
    There an objective is capped, where it is if that is `here`, so that the others can fall."""
    if front.m <= 2:
        return Goal.aimed(aims, 1.0, reach)
    ideal, widths = lowest_faces(front.U, tuning.AT_LEAST)
    held = (widths > tuning.RIM_WIDTH) & (targets - ideal < max(snap, tuning.ON_RIM))
    held &= ~held.all(axis=1, keepdims=True)
    caps = np.where(here < ideal + tuning.ON_RIM, here, ideal + tuning.RIM_CAP)
    goal = Goal.aimed_within(np.where(held, caps, aims), held, reach)
    goal.w[held] = 1.0  # or the variables that only it depends on would have no curvature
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
