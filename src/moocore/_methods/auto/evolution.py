"""Derivative-free moves, for when gradients mislead: differential evolution while it pays."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._pointsets.fronts import thin
from ..._pointsets.unchecked import ranks
from ..._search.run import Run
from . import tuning


class Effort(NamedTuple):
    """Breeding ends when the score has not fallen by `progress` in `patience` generations."""

    size: int
    generations: int
    patience: int
    progress: float
    until_feasible: bool = False


SEARCH = Effort(*tuning.SEARCH_EFFORT)
RESCUE = Effort(*tuning.RESCUE_EFFORT)


def evolve(
    run: Run, points: Points, others: Points, effort: Effort, spare: float = 0
) -> Points | None:
    """A better population than `points`, or None if none was found. `others` add variety."""
    evaluator = run.evaluator
    targets = run.rng.dirichlet(np.ones(evaluator.layout.m), tuning.SCORE_TARGETS)
    targets += points.F.min(axis=0) / evaluator.sizes[: evaluator.layout.m]
    scores = [_score(run, points, targets)]
    points = Points.join([points, others])
    for generation in range(1, effort.generations + 1):
        count = int(min(effort.size, evaluator.remaining - spare))
        if count < 1 or (effort.until_feasible and evaluator.feasible(points.V).any()):
            break
        children = evaluator.points(_offspring(run, points.Z, count))
        points = _survivors(run, Points.join([points, children[children.finite]]), effort.size)
        scores.append(_score(run, points, targets))
        run.end_round()
        recent = scores[-1 - effort.patience :]
        if generation >= effort.patience and recent[0] - recent[-1] < effort.progress:
            break
    return points if scores[0] - scores[-1] > effort.progress else None


def _score(run: Run, points: Points, targets: Floats) -> float:
    """How far the points fall short of the targets, on average; far more if none is feasible."""
    evaluator = run.evaluator
    feasible = evaluator.feasible(points.V)
    if not feasible.any():
        return tuning.INFEASIBLE_SCORE + float(np.log(evaluator.violation(points.V).min()))
    U = points.F[feasible] / evaluator.sizes[: targets.shape[1]]
    shortfalls = reduce(np.maximum, (u[:, None] - t for u, t in zip(U.T, targets.T, strict=True)))
    return float(shortfalls.min(axis=0).mean())


def _offspring(run: Run, Z: Floats, count: int) -> Floats:
    """Each parent moves by the difference of two others, often its neighbours, in some or all
    variables, and now and then by a random step of any scale; or takes variables from another."""
    rng, (size, n), variables = run.rng, Z.shape, run.evaluator.variables
    parents = rng.integers(size, size=count)
    near = max(size // tuning.MATES_ONE_IN, 2)
    window = np.where(rng.random(count) < tuning.NEAR_MATES, near, size)
    others = np.clip(parents + rng.integers(-window, window + 1, (2, count)), 0, size - 1)
    moves = rng.uniform(*tuning.STEP_FACTORS, (count, 1)) * (Z[others[0]] - Z[others[1]])
    moves *= rng.random((count, n)) < rng.choice(tuning.CROSSOVER_RATES, (count, 1))
    mixed = rng.random(count) < tuning.MIXED
    donors = Z[rng.integers(size, size=count)] - Z[parents]
    moves[mixed] = (donors * (rng.random((count, n)) < 0.5))[mixed]
    kicked = (rng.random((count, n)) < 1 / n) & ~mixed[:, None]
    kicked |= ~moves.any(axis=1, keepdims=True) & (rng.random((count, n)) < 0.5)
    lengths = 10 ** rng.uniform(*tuning.KICK_DECADES, (count, 1))
    moves += kicked * lengths * rng.standard_normal((count, n))
    return np.clip(Z[parents] + moves, variables.lower, variables.upper)


def _survivors(run: Run, points: Points, size: int) -> Points:
    """The best by feasibility, rank and spread, in order of the first objective."""
    feasible = run.evaluator.feasible(points.V)
    if feasible.sum() <= size:
        violation = np.where(feasible, 0.0, run.evaluator.violation(points.V))
        points = points[np.argsort(violation, kind="stable")[:size]]
    else:
        points = points[feasible]
        rank = ranks(points.F)
        last = np.sort(rank)[size - 1]
        rows, tied = np.flatnonzero(rank < last), np.flatnonzero(rank == last)
        points = points[np.concatenate([rows, tied[thin(points.F[tied], size - len(rows))]])]
    return points[np.argsort(points.V[:, 0], kind="stable")]
