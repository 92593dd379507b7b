"""Starting points for new targets, from the points of the front around them."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._points import Points
from ..local import Goal
from .front import Attempts, Front
from .mesh import ON_FACE

_HOLD = 2e-3  # the share of a move along r that an objective at its least takes
_BISECTIONS = 10


def predict(
    front: Front, parents: Indices, shares: Floats, blend: Floats | None = None
) -> Attempts:
    """Attempts at convex combinations of the front's points.

    `blend`, which may be negative, replaces `shares` for the position but not for the curvature.
    """
    blend = shares if blend is None else blend
    Z, U, used = front.points.Z[parents], front.U[parents], (shares > 0)[:, :, None]
    # Differences from the first parent keep a variable exactly on a bound that they share.
    moves = Z - Z[:, :1]
    span = np.abs(moves * used).max(axis=1)
    variables = front.run.evaluator.variables
    start = Z[:, 0] + np.einsum("pk,pki->pi", blend, moves) * (span > 0)
    points = front.run.evaluator.points(np.clip(start, variables.lower, variables.upper))
    if not points.finite.all():
        failed = np.flatnonzero(~points.finite)
        points[failed] = front.points[parents[failed, shares[failed].argmax(axis=1)]]
    targets = np.einsum("pk,pki->pi", blend, U)
    for _ in range(min(front.m - 1, 2)):
        _straighten(front, points, targets, Z, U)
    r: Floats | float = 1.0
    if front.m > 2:
        r = np.where(((U - front.U.min(axis=0)) * used).max(axis=1) < ON_FACE, _HOLD, 1.0)
    return front.between(points, parents, shares, Goal.aimed(targets, r, reach(span.max(axis=1))))


def reach(distances: Floats) -> Floats:
    """A first step as long as the distance between neighbours stays in their basin."""
    return np.clip(distances, 1e-9, 0.5)


def _straighten(front: Front, points: Points, targets: Floats, Z: Floats, U: Floats) -> None:
    """Where the objectives are so uneven in z that a prediction has hardly left a parent, and
    gradients may have vanished, bisect towards the parent that lies beyond the target."""
    here = front.scaled(points)
    error = targets - here
    squares = np.einsum("pi,pi->p", error, error)
    offsets = U - here[:, None]
    rows = np.flatnonzero(np.einsum("pki,pki->pk", offsets, offsets).min(axis=1) < 0.1 * squares)
    if len(rows) == 0:
        return
    beyond = np.einsum("pki,pi->pk", offsets[rows], error[rows]).argmax(axis=1)
    low, high = points.Z[rows], Z[rows, beyond]
    for _ in range(_BISECTIONS):
        if len(rows) == 0 or front.run.evaluator.remaining < 2 * len(points):
            break
        middle = front.run.evaluator.points((low + high) / 2)
        left = np.einsum("pi,pi->p", targets[rows] - front.scaled(middle), error[rows])
        left /= squares[rows]
        points[rows[middle.finite]] = middle[middle.finite]
        low, high = np.where(left[:, None] > 0, (middle.Z, high), (low, middle.Z))
        far = np.abs(left) > 0.4
        rows, low, high = rows[far], low[far], high[far]
