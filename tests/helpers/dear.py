"""Two bowls in any number of variables, scaled so that their front runs from 0 to 1."""

import numpy as np
from two_bowls import Spy

import moocore

ALONG = np.linspace(0, 1, 1001)
FRONT = np.column_stack([ALONG**2, (1 - ALONG) ** 2])


def pair(x):
    """Its Pareto set is the diagonal from -1 to 1."""
    return np.array([((x - 1) ** 2).sum(), ((x + 1) ** 2).sum()]) / (4 * len(x))


def box(n, half=3.0):
    return [(-half, 1.3 * half)] * n


def loss(F, front=FRONT):
    """The share of the true front's hypervolume that is missing, in its own ranges."""
    low, width, reference = front.min(axis=0), np.ptp(front, axis=0), [1.1] * front.shape[1]
    ours, best = (moocore.hypervolume((rows - low) / width, ref=reference) for rows in (F, front))
    return 1 - ours / best


def spied(fun=pair, max_evals=60, **arguments):
    """A seeded run, and every point that it evaluated."""
    spy = Spy(fun)
    arguments = {"bounds": box(3), "method": "surrogate", "seed": 0} | arguments
    return moocore.minimize(spy, max_evals=max_evals, **arguments), spy.X
