"""The search for a better basin, from one point of the front.

Coarse lines through the point show whether there are other valleys. Only if there are is more
spent: on fine scans along the variables, and on hops between basins if the variables interact.
"""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import Settings, descend
from ..._search.run import Run
from ..._search.valleys import Merit, Valleys, best_of_each, combine_moves, search_valleys
from .front import Front, rough

PROBE_LINES = 20
_FINE_SAMPLES = 56  # four to a period, for ripples of a fourteenth of the range
_FINE_LINES = 64
_SWEEPS = 6
_GAIN = 1e-7
_HOPPERS = 16
_HOPS = 12
_HOP_EVALUATIONS = 12_000
_PATIENCE = 3


def sum_merit(front: Front, origins: Points) -> Merit:
    return Merit(front.run.evaluator, origins, np.tile(1 / front.sizes, (len(origins), 1)))


def is_tied(run: Run) -> bool:
    """Whether a large model has equalities, so that no variable can move alone."""
    return run.large and run.evaluator.layout.q > 0


def coarse_samples(lines: int) -> int:
    return int(np.clip(120 // lines, 9, 32))


def scan(
    front: Front,
    merit: Merit,
    owners: Indices,
    directions: Indices | Floats,
    samples: int,
    effort: int = 2,
) -> Valleys | None:
    """Refine `effort` + 1 valleys a line by `effort` steps. None if the budget cannot spare it."""
    if not front.affords(len(owners) * (samples + (effort + 1) * effort) + 2):
        return None
    valleys = search_valleys(
        front.run, merit, owners, directions, samples=samples, refined=effort + 1, steps=effort
    )
    front.run.end_round()
    return valleys


def probe(front: Front, origin: Points) -> tuple[bool, Indices]:
    """Returns whether some line has a second valley, and the variables that deserve a fine scan."""
    n = origin.Z.shape[1]
    if is_tied(front.run):
        return False, np.empty(0, np.intp)
    count = min(n, 4 * _FINE_LINES if front.collapsed else PROBE_LINES)
    variables = np.sort(front.run.rng.permutation(n)[:count])
    owners = np.zeros(count, np.intp)
    valleys = scan(front, sum_merit(front, origin), owners, variables, coarse_samples(count))
    if valleys is None:
        return False, variables[:0]
    doubtful = variables[valleys.counts > 1]
    if len(doubtful) >= max(front.m, count / 4):
        return True, np.arange(n)
    return len(doubtful) > 0, doubtful if valleys.counts.max() > 2 else doubtful[:0]


def escape(front: Front, best: Points, variables: Indices) -> tuple[Points | None, Mask]:
    """Returns the point of a better basin, if one is found, and the variables that have ripples."""
    run, origin = front.run, best
    rippled, tangled = np.zeros(best.Z.shape[1], bool), False
    for _ in range(_SWEEPS):
        merit, lines = sum_merit(front, best), run.rng.permutation(variables)[:_FINE_LINES]
        valleys = scan(front, merit, np.zeros(len(lines), np.intp), lines, _FINE_SAMPLES, 5)
        if valleys is None:
            break
        rippled[lines[valleys.counts > 2]] = True
        moved, _, gains = combine_moves(run, merit, valleys)
        if not (gains > _GAIN).any():
            tangled = _interact(front, merit, valleys.only(valleys.counts[valleys.lines] > 2))
            break
        attempts = front.afresh(moved, Goal.aimed(front.scaled(moved), 1.0, 0.01))
        front.solve(attempts, rough(run, max_iter=100))
        best, tangled = attempts.points, True
    if tangled:
        best = _hop(front, best)
    return None if best is origin else best, rippled


def _interact(front: Front, merit: Merit, valleys: Valleys) -> bool:
    """Whether moves along different variables, made together and followed by a descent, fail
    to add up."""
    moves = valleys.only(best_of_each(valleys.lines, valleys.gains))
    if len(moves.lines) < 2:
        return False
    variables, origin = front.run.evaluator.variables, merit.origins.Z
    Z = np.clip(origin + (moves.floors.Z - origin).sum(axis=0), variables.lower, variables.upper)
    point = front.run.evaluator.points(Z)
    goal = Goal.aimed(np.nan_to_num(front.scaled(point)), 1.0, 0.01)
    descend(front.run, point, goal, Settings(1e-3, 1e-3, max_iter=6), spare=front.spare)
    gain = -merit(point.V, np.zeros(1, np.intp))[0]
    return bool(abs(gain - moves.gains.sum()) > 0.1 * np.abs(moves.gains).sum())


def _hop(front: Front, best: Points) -> Points:
    """Evolve a pool of local minima. Their differences step from one basin to another, however
    the ripples are turned, and their mean lies near the bottom of any bowl that they share."""
    run, evaluator, rng = front.run, front.run.evaluator, front.run.rng
    merit, pool, idle = sum_merit(front, best), best, 0
    limit, n = evaluator.nfev + _HOP_EVALUATIONS, best.Z.shape[1]
    settings = Settings(1e-3, 1e-3, max_iter=12)
    for _ in range(_HOPS):
        if idle == _PATIENCE or evaluator.nfev > limit or not front.affords(4 * _HOPPERS):
            break
        first, second = pool.Z[rng.integers(len(pool), size=(2, _HOPPERS))]
        steps = rng.standard_normal((_HOPPERS, n)) * 10 ** rng.uniform(-1.7, -0.7, (_HOPPERS, 1))
        centres = np.where(rng.random((_HOPPERS, 1)) < 0.5, pool.Z[0], pool.Z.mean(axis=0))
        crossed = (first != second).any(axis=1, keepdims=True) & (rng.random((_HOPPERS, 1)) < 0.6)
        Z = centres + np.where(crossed, (first - second) * rng.choice([0.5, 1.0]), steps)
        hoppers = evaluator.points(np.clip(Z, evaluator.variables.lower, evaluator.variables.upper))
        goal = Goal.weighted(np.ones((_HOPPERS, front.m)), 0.02)
        descend(run, hoppers, goal, settings, spare=front.spare)
        pool = Points.join([pool, hoppers[evaluator.feasible(hoppers.V)]])
        merits = merit(pool.V, np.zeros(len(pool), np.intp))
        idle = 0 if merits.min() < merits[0] - 1e-5 else idle + 1
        pool = pool[np.unique(np.round(merits, 5), return_index=True)[1][: _HOPPERS // 2]]
    if merit(pool.V[:1], np.zeros(1, np.intp))[0] > -1e-5:
        return best
    attempts = front.afresh(pool[np.arange(1)], Goal.aimed(front.scaled(pool[:1]), 1.0, 0.01))
    front.solve(attempts, rough(run, max_iter=100))
    return attempts.points
