"""The first points of a run, from which the evaluator also takes its scales."""

import numpy as np

from .._arrays import Floats
from .._evaluation.evaluator import Stop
from .._points import Points
from .._run import Run

_LEAST_SAMPLE = 12  # scales need a few points apart from the user's own
_LEAST_WORKING = 4
_RETRIES = 6


def latin_hypercube(run: Run, count: int) -> Floats:
    # Importing scipy.stats.qmc for these two lines would take longer than most solves.
    variables = run.evaluator.variables
    strata = run.rng.permuted(np.tile(np.arange(count), (variables.n, 1)), axis=1).T
    unit = (strata + run.rng.random((count, variables.n))) / count
    width = variables.sample_upper - variables.sample_lower
    return np.ascontiguousarray(variables.sample_lower + width * unit)


def first_points(run: Run, count: int) -> tuple[Points, Points]:
    """Evaluate the user's starts and a sample, about `count` in all, and calibrate on them.

    Returns the two groups without their failed points. One of them is not empty.
    """
    evaluator = run.evaluator
    given = evaluator.variables.starts
    if given is None:
        given = np.empty((0, evaluator.variables.n))
    size = max(count - len(given), _LEAST_SAMPLE)
    points = evaluator.points(np.concatenate([given, latin_hypercube(run, size)]))
    from_user = np.arange(len(points)) < len(given)
    for _ in range(_RETRIES):
        if points.finite.any():
            break
        size = min(2 * size, max(count, 512))
        points = evaluator.points(latin_hypercube(run, size))
        from_user = np.zeros(size, bool)
    finite = points.finite
    if not finite.any():
        raise Stop("stalled")
    starts, sample = points[finite & from_user], points[finite & ~from_user]
    if evaluator.shorten_scales(starts, sample):
        sample = evaluator.points(latin_hypercube(run, size))
        sample = sample[sample.finite]
    sample = _topped_up(run, sample)
    enough = len(sample) >= _LEAST_WORKING
    evaluator.calibrate(sample if enough else Points.join([starts, sample]), run.rng)
    return starts, sample


def _topped_up(run: Run, sample: Points) -> Points:
    """If most of the sample failed, draw more, ever closer to a point that works.

    One value alone cannot tell an objective's spread from its offset.
    """
    if len(sample) >= _LEAST_WORKING:
        return sample
    best = run.evaluator.history.best()
    assert best is not None
    for retry in range(1, _RETRIES + 1):
        steps = latin_hypercube(run, _LEAST_SAMPLE) - best.Z[0]
        drawn = run.evaluator.points(best.Z[0] + steps / 3**retry)
        sample = Points.join([sample, drawn[drawn.finite]])
        if len(sample) >= _LEAST_WORKING:
            break
    return sample if len(sample) else best[:1]
