"""The ends of the front, which give the objectives their scales."""

import numpy as np

from ..._arrays import Floats
from ..._points import Points
from ..local import Goal, Settings, restore
from .front import Attempts, Front, rough

# An end minimises one objective plus a little of the others, which keeps it Pareto-optimal.
# A larger share comes first, because BFGS would hardly notice the final one.
_FIRST_SHARE = 0.03
_FINAL_SHARE = 5e-5
_FIRST_ITERATIONS = 150
_SETTLED_SCALE = 3.0
_TRIES = 4


def end_weights(m: int, share: float) -> Floats:
    return share + (1 - share) * np.eye(m)


def first_ends(front: Front, sample: Points, reach: float = 0.5) -> None:
    """Descend from the most promising of `sample` towards each end, and towards the middle."""
    run, m = front.run, front.m
    weights = end_weights(m, _FIRST_SHARE)
    # The corners of a concave front lower all objectives but one.
    weights = np.concatenate(
        [weights, np.ones((1, m)), (1 + _FIRST_SHARE - weights)[: m * (m > 2)]]
    )
    U, violation = front.scaled(sample), run.evaluator.violation(sample.V)
    handicap = np.where(run.evaluator.feasible(sample.V), 0.0, 1 + violation)
    best = (U @ weights.T + 10 * handicap[:, None]).argmin(axis=0)
    front.solve(front.afresh(sample[best], Goal.weighted(weights, reach)), _settings(front))
    if len(front) == 0:
        restore(run, sample)
        sample = sample[run.evaluator.feasible(sample.V)]
        if len(sample):
            best = (front.scaled(sample) @ weights.T).argmin(axis=0)
            attempts = front.afresh(sample[best], Goal.weighted(weights, 0.05))
            front.add(attempts.points, attempts.memory, polished=False)
            front.solve(attempts, _settings(front))
    if len(front) and front.collapsed:
        # The sample's scales may be so far from the front's that the small shares took over.
        weights = end_weights(m, 1e-9)
        rows = (front.U @ weights.T).argmin(axis=0)
        front.solve(front.afresh(front.points[rows], Goal.weighted(weights, 0.1)), _settings(front))


def push_ends(front: Front, *, first: bool = False) -> None:
    """Move the outermost points to the true ends, until the scales that they give hold still."""
    for attempt in range(_TRIES):
        change = front.rescale()
        if attempt and change < _SETTLED_SCALE and not first:
            break
        first = change > _SETTLED_SCALE**2 or (first and attempt == 0)
        weights = end_weights(front.m, _FIRST_SHARE if first else _FINAL_SHARE)
        attempts = [
            front.onwards((front.U @ weights.T).argmin(axis=0), Goal.weighted(weights, 0.2))
        ]
        if front.m > 2 and not first:
            attempts.append(_corners(front))
        settings = _settings(front)
        front.solve(Attempts.join(attempts), settings._replace(max_iter=60 if first else 25))


def _corners(front: Front) -> Attempts:
    """Aim along each axis from the ideal point."""
    r, ideal = end_weights(front.m, 1e-3), front.U.min(axis=0)
    rows = ((front.U - ideal)[:, None] / r).max(axis=2).argmin(axis=0)
    return front.onwards(rows, Goal.aimed(np.tile(ideal, (front.m, 1)), r, 0.2))


def _settings(front: Front) -> Settings:
    settings = rough(front.run, max_iter=_FIRST_ITERATIONS + 2 * min(front.points.Z.shape[1], 100))
    return settings._replace(polish=settings.tol * _FIRST_SHARE)
