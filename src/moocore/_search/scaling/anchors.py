"""Anchors: the few points that span a front, and from which its scales are measured."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..run import Run


def outermost(front: Points) -> Points:
    """The best and the worst in each objective, and a point in the middle."""
    F = front.F
    low = F.min(axis=0)
    U = (F - low) / np.maximum(F.max(axis=0) - low, 1e-300)
    return front[np.unique([*U.argmin(axis=0), *U.argmax(axis=0), U.sum(axis=1).argmin()])]


def best_for(run: Run, points: Points, weights: Floats) -> Points:
    """The best of `points` for each row of weights, feasible if any is."""
    feasible = run.evaluator.feasible(points.V)
    points = points[feasible] if feasible.any() else points
    U = (points.F - points.F.min(axis=0)) / run.evaluator.sizes[: weights.shape[1]]
    return points[(U @ weights.T).argmin(axis=0)]
