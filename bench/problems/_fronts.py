"""Reference fronts, and hypervolume measured against them."""

from pathlib import Path

import numpy as np

import moocore

from ._copies import Copy
from ._library import sampling
from ._names import problem as named_problem


def reference_front(problem):
    """A dense, even sample of the true or best-known front of a problem, or of its name."""
    if isinstance(problem, str):
        problem = named_problem(problem)
    return _dense_front(problem._definition)


def stored_set_path(definition):
    """The file of best-known Pareto points that `bench.problems.make_fronts` writes."""
    return Path(__file__).parent / "fronts" / f"{type(definition).__name__}-{definition.n_var}.npy"


def even_subset(front, n_points=100):
    """Evenly spaced rows of a dense front: by arc length on curves, else by farthest points."""
    front = np.asarray(front, dtype=float)
    return front[even_rows(front, n_points)]


def even_rows(front, n_points):
    if len(front) <= n_points:
        return np.arange(len(front))
    order = np.lexsort(front.T[::-1])
    steps = np.linalg.norm(np.diff(normalised(front, front)[order], axis=0), axis=1)
    typical = np.median(steps)
    if front.shape[1] > 2 and np.quantile(steps, 0.9) > min(10 / len(front), 0.05):
        return sampling.farthest_points(front, n_points)
    gaps = steps > max(10 * typical, 0.005)
    travelled = np.concatenate([[0], np.cumsum(np.where(gaps, typical, steps))])
    wanted = np.linspace(0, travelled[-1], n_points)
    nearest = np.interp(wanted, travelled, np.arange(len(front))).round().astype(int)
    return order[np.unique(nearest)]


def normalised(F, front):
    """F in units that put the front's ideal point at 0 and its nadir point at 1.

    An objective that is constant on the front, as in IKK1, takes the largest of the other ranges.
    """
    ranges = np.ptp(front, axis=0)
    return (F - np.min(front, axis=0)) / np.where(ranges > 0, ranges, ranges.max() or 1)


def normalised_hypervolume(F, front):
    """The share of the box from the front's ideal to 1.1 times its ranges that F dominates."""
    n_obj = np.shape(front)[1]
    scaled = normalised(np.reshape(F, (-1, n_obj)), front)
    inside = scaled[(scaled < 1.1).all(axis=1)]
    return moocore.hypervolume(inside, ref=np.full(n_obj, 1.1)) / 1.1**n_obj


def _dense_front(definition):
    if isinstance(definition, Copy):
        return _dense_front(definition.base) * definition.objective_units
    front = sampling.even_front(definition, 2000)
    if front is not None:
        return front
    path = stored_set_path(definition)
    if not path.exists():
        raise ValueError(
            f"no front is known at this size; bench.problems.make_fronts writes {path}"
        )
    return definition.values(np.load(path))


def gap_ratio(F, front):
    """The largest gap between neighbours over the mean, for two objectives in order."""
    gaps = np.linalg.norm(np.diff(normalised(F, front), axis=0), axis=1)
    return gaps.max() / gaps.mean() if len(gaps) else np.inf
