"""Values such as 1e10, which a model returns in place of an objective where it fails.

A sentinel is the same at points that differ in every variable, and far from the objective's other
values. It need not be the largest, since true values in a wide box may exceed it. It counts as a
failure for as long as the front lies well below it; otherwise it was a true value after all.
"""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..run import Restart, Run

_MOST_LEVELS = 2  # an objective with more repeated values comes in steps
_APART = 0.25  # from every other value, relative to its own magnitude
_ABOVE = 0.1  # the front, in its ranges
_NUDGE = 1e-5


def learn_sentinels(run: Run, scattered: Floats, others: Floats) -> bool:
    """Look in the objectives of `scattered` points, beside `others`. Returns if any is new."""
    ordered = np.sort(scattered, axis=0)
    repeats = ordered[1:] == ordered[:-1]
    if not repeats.any():
        return False
    found = set()
    for k in np.flatnonzero(repeats.any(axis=0)):
        levels = np.unique(ordered[1:, k][repeats[:, k]])
        if len(levels) <= _MOST_LEVELS:
            rest = np.setdiff1d(np.concatenate([scattered[:, k], others[:, k]]), levels)
            found |= {(int(k), float(level)) for level in levels if _stands_apart(level, rest)}
    found -= run.findings.acquitted | run.evaluator.sentinels
    if found:
        run.evaluator.set_sentinels(run.evaluator.sentinels | found)
    return bool(found)


def find_sentinels_on(run: Run, points: Points) -> None:
    """Restart if a descent has ended on a sentinel that the sample missed."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    nudges = _NUDGE * run.rng.uniform(0.5, 1, points.Z.shape)
    moved = evaluator.points(variables.step_within(points.Z, nudges))
    level = (moved.F == points.F) & (points.F > 0)
    for row in np.flatnonzero(level.any(axis=1)):
        pair = np.where(level[row], np.tile(points.F[row], (2, 1)), np.nan)
        others = np.concatenate([run.findings.sampled, points.F, moved.F])
        if learn_sentinels(run, pair, others):
            raise Restart


def acquit_sentinels(run: Run, low: Floats, high: Floats) -> None:
    """Restart if `release_sentinels` finds any."""
    if release_sentinels(run, low, high):
        raise Restart


def release_sentinels(run: Run, low: Floats, high: Floats) -> bool:
    """Take for true values, for good, those that are no worse than a front with these ranges."""
    sentinels = run.evaluator.sentinels
    true = {(k, value) for k, value in sentinels if value <= high[k] + _ABOVE * (high - low)[k]}
    if true:
        run.findings.acquitted |= true
        run.evaluator.set_sentinels(sentinels - true)
    return bool(true)


def _stands_apart(level: float, rest: Floats) -> bool:
    rest = rest[np.isfinite(rest)]
    if len(rest) == 0 or (level <= 0 and level < rest.min()):  # a floor, as of max(0, excess)
        return False
    return bool(np.abs(rest - level).min() > _APART * abs(level))
