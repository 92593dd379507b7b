"""How a front is scored, and how two scores are compared."""

from typing import NamedTuple

import numpy as np

from ... import problems

CONTESTANTS = ("nsga2", "mode")
ROUNDING = 1e-9


class Score(NamedTuple):
    """Of one front, or the mean over seeds.

    hypervolume: normalised, up to 1.1 times the true front's ranges.
    found: the share of fronts that have a feasible point.
    distance: from such a front to the box that the hypervolume measures, in the same ranges.
    """

    hypervolume: float
    found: float
    distance: float


def feasible(problem, X):
    """Which rows are in the box and meet the constraints, by one tolerance for everyone."""
    lower, upper = problem.bounds.T
    kept = ((lower <= X) & (upper >= X)).all(axis=1)
    for rows in problem.constraints:
        sample = np.random.default_rng(0).uniform(lower, upper, (100, len(lower)))
        tolerance = np.maximum(1e-6, 1e-8 * np.median(np.abs(rows["fun"](sample)), axis=0))
        kept &= (rows["fun"](X) >= -tolerance).all(axis=1)
    return kept


def score(case, X):
    """The score of the feasible rows of X. No claim about their values is trusted."""
    X = np.reshape(X, (-1, case.problem.n_var))
    F = case.problem.fun(X[feasible(case.problem, X)])
    F = F[np.isfinite(F).all(axis=1)]
    if not len(F):
        return Score(0.0, 0.0, np.inf)
    beyond = np.maximum(problems.normalised(F, case.extremes) - 1.1, 0)
    distance = np.linalg.norm(beyond, axis=1).min()
    return Score(float(problems.normalised_hypervolume(F, case.extremes)), 1.0, float(distance))


def mean(scores):
    volumes, found, distances = np.transpose(scores)
    distance = distances[found > 0].mean() if found.any() else np.inf
    return Score(float(volumes.mean()), float(found.mean()), float(distance))


def better_peer(scores, among=CONTESTANTS):
    return max(
        (scores[peer] for peer in among), key=lambda s: (s.hypervolume, s.found, -s.distance)
    )


def lead(ours, theirs):
    """Our share above their hypervolume, from -1 to infinity.

    If neither has any, the same of how often a feasible point was found, and failing that, of
    the reciprocal of the distance to the box: 3% behind then means that they are 3% nearer.
    """
    if ours.hypervolume or theirs.hypervolume:
        return _share_above(ours.hypervolume, theirs.hypervolume)
    if ours.found != theirs.found:
        return _share_above(ours.found, theirs.found)
    return _share_above(theirs.distance, ours.distance)


def _share_above(a, b):
    if a == b:
        return 0.0
    share = a / b - 1 if b else np.inf
    return 0.0 if abs(share) < ROUNDING else share
