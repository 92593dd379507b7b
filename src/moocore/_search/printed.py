"""What the printed variants share: uniform starts, the user's own units, and plain backtracking."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._evaluation.points import Points
from .._evaluation.variables import Frame
from .run import Run

_MOST_TRIALS = 60

# Whether to take trial points: given their rows, alpha, the points and their values.
Rule = Callable[[Indices, float, Floats, Floats], Mask]


def uniform_sample(run: Run, count: int) -> Floats:
    """Uniform in x, even where z is its logarithm."""
    variables = run.evaluator.variables
    low, high = variables.to_user(np.array([variables.sample_lower, variables.sample_upper]))
    Z = variables.from_user(low + (high - low) * run.rng.random((count, len(low))))
    return np.clip(Z, variables.lower, variables.upper)


@contextmanager
def user_units(run: Run, points: Points) -> Iterator[Points]:
    """Make z the user's x, and give `points` in it. Bounds then set no length, not even that of a
    difference. Afterwards, `from_user_units` brings points back."""
    variables = run.evaluator.variables
    home, zeros = variables.frame, np.zeros(variables.n)
    origin = np.clip(zeros, variables.lb[variables.free], variables.ub[variables.free])
    try:
        yield run.set_frame(Frame(zeros, zeros + 1, zeros != 0, origin), points)
    finally:
        run.set_frame(home, points[:0])


def from_user_units(run: Run, points: Points) -> Points:
    """Points whose Z is x, in the run's frame. Any that it must round is evaluated again."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    moved = Points.unexamined(variables.scaled(points.Z), points.V.copy(), evaluator.layout.m)
    rounded = np.flatnonzero((variables.to_user(moved.Z)[:, variables.free] != points.Z).any(1))
    moved[rounded] = evaluator.points(moved.Z[rounded])
    return moved[moved.finite]


def backtrack(
    values: Callable[[Floats], Floats],
    start: tuple[Floats, Floats],
    D: Floats,
    box: tuple[Floats, Floats],
    accepts: Rule,
    shrink: float,
) -> tuple[Floats, Floats, Mask]:
    """Try X + alpha D within the box for alpha = 1, shrink, ..., from the `start` X and its values.

    Returns the new X and values, and which points moved. A search fails once its step is too short
    to move the point.
    """
    X, V, moved = start[0].copy(), start[1].copy(), np.zeros(len(D), bool)
    rows, alpha = np.arange(len(D)), 1.0
    for _ in range(_MOST_TRIALS):
        trials = np.clip(X[rows] + alpha * D[rows], *box)
        apart = (np.abs(trials - X[rows]) > 0).any(axis=1) & np.isfinite(trials).all(axis=1)
        rows, trials = rows[apart], trials[apart]
        if len(rows) == 0:
            break
        found = values(trials)
        taken = accepts(rows, alpha, trials, found)
        X[rows[taken]], V[rows[taken]], moved[rows[taken]] = trials[taken], found[taken], True
        rows, alpha = rows[~taken], alpha * shrink
    return X, V, moved
