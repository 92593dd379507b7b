"""Spreading the starts: each gets one of a set of rays that cross the front evenly."""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._pointsets.fronts import normalised, thin
from ..._search.goals import Goal
from ..._search.run import Run

_CANDIDATES = 10  # for each ray on a surface
_BEHIND = 0.02  # how far behind the ideal point a fan of rays starts


def spread_goal(run: Run, starts: Points, ideal: Floats, nadir: Floats) -> Goal:
    """Rays through the simplex whose corners are the ideal point with one entry at the nadir's.

    Parallel rays space a curve most evenly. They would miss the rim of a surface that bulges, so
    beyond two objectives the rays fan out from the ideal point.
    """
    sizes = run.evaluator.sizes[: len(ideal)]
    ranges = (nadir - ideal) / sizes
    ranges = np.where(ranges > 1e-6 * ranges.max(), ranges, 1.0)
    aims = _even_simplex(run, len(starts), len(ideal))
    # A start is matched with a ray on its own side of the front, so that it need not travel far.
    matched = np.empty_like(aims)
    matched[_sweep_order(normalised(starts.F))] = aims[_sweep_order(aims)]
    r = ranges * (matched + _BEHIND if len(ideal) > 2 else np.ones_like(matched))
    return Goal.aimed(ideal / sizes + matched * ranges, r / r.max(axis=1, keepdims=True))


def _even_simplex(run: Run, count: int, m: int) -> Floats:
    if m == 1 or count == 1:
        return np.full((count, m), 1 / m)
    if m == 2:
        return np.linspace([0.0, 1.0], [1.0, 0.0], count)
    candidates = np.vstack([np.eye(m), run.rng.dirichlet(np.ones(m), _CANDIDATES * count)])
    return candidates[thin(candidates, count)]


def _sweep_order(U: Floats) -> Indices:
    """By the first objective's lead over the mean; on a surface, in strips by the second's."""
    lead = U - U.mean(axis=1, keepdims=True)
    order = np.argsort(lead[:, 0])
    if U.shape[1] <= 2:
        return order
    strips = np.arange(len(U)) // math.isqrt(len(U))
    return order[np.lexsort((lead[order, 1], strips))]
