"""Points near the leaders, which cost nothing to make, and from which descents start."""

import numpy as np

from ..._arrays import Floats
from ..._pointsets.fronts import normalised
from . import tuning

_BETWEEN = 0.3, 0.7
_STEP_DECADES = 2
_REDRAWN_SHARE = 1 / 3


def blends(rng: np.random.Generator, L: Floats, F: Floats, count: int) -> Floats:
    """Between unit points L that are neighbours in their objectives F."""
    U, first = normalised(F), rng.integers(len(L), size=count)
    order = np.argsort(((U[first, None] - U) ** 2).sum(axis=2), axis=1, kind="stable")
    places = np.minimum(rng.integers(1, 2 * F.shape[1] + 1, count), len(L) - 1)
    second = order[np.arange(count), places]
    return L[first] + rng.uniform(*_BETWEEN, (count, 1)) * (L[second] - L[first])


def variations(rng: np.random.Generator, L: Floats, count: int) -> Floats:
    """Rows of L with any number of their variables moved by any amount, or drawn anew."""
    T = L[rng.integers(len(L), size=count)]
    changed = rng.random(T.shape) < rng.random((count, 1)) ** 2
    changed[np.arange(count), rng.integers(T.shape[1], size=count)] = True
    moved = T + 10 ** rng.uniform(-_STEP_DECADES, 0, (count, 1)) * rng.normal(size=T.shape)
    redrawn = rng.random((count, 1)) < _REDRAWN_SHARE
    varied = np.where(changed, np.where(redrawn, rng.random(T.shape), moved), T)
    # Differences of leaders follow a valley or a thin feasible set, however it is turned.
    steps = (T - L[rng.integers(len(L), size=count)]) * rng.uniform(0, 2, (count, 1))
    combined = (rng.random((count, 1)) < tuning.COMBINED) & steps.any(axis=1, keepdims=True)
    return np.clip(np.where(combined, T + steps, varied), 0, 1)
