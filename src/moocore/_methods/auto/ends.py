"""The ends of the front, which give the objectives their scales."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import (
    FINAL_SHARE,
    FIRST_SHARE,
    Settings,
    end_iterations,
    end_weights,
    restore,
)
from . import tuning
from .front import Front, fine, rough
from .prediction import towards_ideal


def first_ends(front: Front, sample: Points, reach: float = tuning.REACH_FROM_SAMPLE) -> None:
    """Descend from the most promising of `sample` towards each end, and towards the middle."""
    run, m = front.run, front.m
    weights = end_weights(m, FIRST_SHARE)
    # The corners of a concave front lower all objectives but one.
    weights = np.concatenate([weights, (1 + FIRST_SHARE - weights)[: m * (m > 2)], np.ones((1, m))])
    attempts = front.afresh(_best(front, sample, weights), Goal.weighted(weights, reach))
    front.solve(attempts, _settings(front)._replace(last_waited=tuning.MIDDLE_ROUNDS))
    if len(front) == 0:
        restore(run, sample, spare=front.spare)
        sample = sample[run.evaluator.feasible(sample.V)]
        if len(sample):
            goal = Goal.weighted(weights, tuning.REACH_FROM_FRONT)
            attempts = front.afresh(_best(front, sample, weights), goal)
            front.add(attempts)
            front.solve(attempts, _settings(front))
    if len(front) and front.collapsed and front.affords(len(sample)):
        # From far away, descents slide into few corners. Try again from nearer: with the
        # variables on which they agree. And the sample's scales may be so far from the front's
        # that the small shares took over, so try without those too.
        agreed = np.ptp(attempts.points.Z, axis=0) < tuning.AGREED
        nearer = run.evaluator.points(np.where(agreed, front.points.Z[0], sample.Z))
        nearer = Points.join([front.points, nearer[nearer.finite]])
        weights = np.concatenate([weights, end_weights(m, tuning.SLIGHT)])
        starts = _best(front, nearer, weights)
        # An objective that is stuck at its least may yet rise, from other starts.
        flat = np.flatnonzero(front.flat)[: tuning.MOST_FLAT_RETRIED].repeat(tuning.EXTRA_STARTS)
        if len(flat) < m * tuning.EXTRA_STARTS:
            starts = Points.join([starts, sample[run.rng.integers(len(sample), size=len(flat))]])
            weights = np.concatenate(
                [weights, (1 + FIRST_SHARE - end_weights(m, FIRST_SHARE))[flat]]
            )
        attempts = front.afresh(starts, Goal.weighted(weights, tuning.REACH_FROM_NEAR))
        front.solve(attempts, _settings(front)._replace(stragglers=tuning.ROUGH_STRAGGLERS))
        if front.collapsed and m > 2:
            _head_for_ideal(front, nearer)


def _head_for_ideal(front: Front, points: Points) -> None:
    """From the points where a stuck objective has its largest share, lower all in proportion."""
    heights = np.maximum(front.scaled(points) - front.ideal, 0.0)
    shares = heights[:, front.flat] / (heights.sum(axis=1, keepdims=True) + tuning.TINY)
    starts = points[np.unique(np.argsort(-shares, axis=0)[: tuning.STARTS_TOWARDS_IDEAL])]
    goal = towards_ideal(front, front.scaled(starts), tuning.REACH_FROM_NEAR)
    front.solve(front.afresh(starts, goal), rough(front.run))


def _best(front: Front, points: Points, weights: Floats) -> Points:
    """The most promising point for each row of weights."""
    evaluator = front.run.evaluator
    handicap = np.where(evaluator.feasible(points.V), 0.0, 1 + evaluator.violation(points.V))
    scores = front.scaled(points) @ weights.T + tuning.INFEASIBLE_HANDICAP * handicap[:, None]
    return points[scores.argmin(axis=0)]


def push_ends(front: Front, *, first: bool = False) -> None:
    """Move the outermost points to the true ends, until the scales that they give hold still."""
    for attempt in range(tuning.END_PUSHES):
        change = front.rescale()
        if attempt and change < tuning.SETTLED_SCALE and not first:
            break
        first = change > tuning.SETTLED_SCALE**2 or (first and attempt == 0)
        weights = end_weights(front.m, FIRST_SHARE if first else FINAL_SHARE)
        goal = Goal.weighted(weights, tuning.REACH_FROM_END)
        settings = _settings(front) if first else fine(front.run, 0.0, max_iter=tuning.END_STEPS)
        front.solve(front.onwards((front.U @ weights.T).argmin(axis=0), goal), settings)
    if front.m > 3:
        _push_corners(front)


def _push_corners(front: Front) -> None:
    """Aim along each axis from the ideal point. Weighted sums miss corners of many objectives."""
    r, ideal = end_weights(front.m, tuning.CORNER_RAY), front.ideal
    rows = np.argmax(front.U, axis=0)
    goal = Goal.aimed(np.tile(ideal, (front.m, 1)), r, tuning.REACH_FROM_END)
    front.solve(front.onwards(rows, goal), rough(front.run, max_iter=tuning.CORNER_STEPS))
    front.rescale()


def _settings(front: Front) -> Settings:
    settings = rough(front.run, max_iter=end_iterations(front.run))
    return settings._replace(polish=settings.tol * FIRST_SHARE, stragglers=0.0, minor=tuning.MINOR)
