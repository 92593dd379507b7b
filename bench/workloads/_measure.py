"""A result against an independent sweep."""

import numpy as np

from bench.problems import even_subset, normalised_hypervolume

from ._fitting import Experiments


def true_values(workload, X):
    """The objectives at each row of X; for `kinetics`, without the ODE solver's error."""
    noisy = isinstance(workload.data, Experiments)
    fun = workload.data.exact if noisy else workload.arguments["fun"]
    return np.reshape([fun(x) for x in X], (-1, 2))


def hypervolume_share(workload, result, front, n_points=100):
    """The result's hypervolume over that of `n_points` spread evenly along the true `front`.

    It can pass 1, since even spacing is not the best for hypervolume. An infeasible result has 0.
    """
    if not result.feasible:
        return 0.0
    reached = normalised_hypervolume(true_values(workload, result.X), front)
    return reached / normalised_hypervolume(even_subset(front, n_points), front)


def end_shortfall(workload, result, front):
    """The most by which an objective's own optimum is missed, in the true front's ranges.

    Hypervolume cannot show this, because a long flat tail adds next to nothing to it.
    """
    best = true_values(workload, result.X).min(axis=0, initial=np.inf)
    return ((best - front.min(axis=0)) / np.ptp(front, axis=0)).max()
