"""The sizes of constraints near the front. A point may violate one by 1e-9 of its size."""

from functools import reduce

import numpy as np

from ..._arrays import Floats
from ..._arrays.sparse import Matrix, is_sparse, stored
from ..._evaluation.points import Points
from ..._evaluation.scales import Scales
from ..run import Run

LEEWAY = 1e3  # how many times too large a size may be
_ROUNDING = 2e-6  # of the terms: with a smaller size, their rounding would be a violation
_LEAST_REACH = 1e-4


def constraint_slopes(run: Run, points: Points) -> Matrix:
    """The steepest slope in z of each constraint in each variable, among these points."""
    slopes = [abs(J[run.evaluator.layout.m :]) for J in run.matrices(points.Z, points.V)]
    for J in slopes:
        np.nan_to_num(stored(J), copy=False, posinf=0.0)
    return reduce(lambda a, b: a.maximum(b) if is_sparse(a) else np.maximum(a, b), slopes)


def local_sizes(run: Run, points: Points) -> Floats:
    """How much each constraint changes over the lengths that its variables take at these points,
    or its distance from zero there if that is more."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    m, size = evaluator.layout.m, evaluator.layout.size
    if size == m:
        return np.empty(0)
    X = variables.to_user(points.Z)[:, variables.free]
    magnitudes = np.abs(X / variables.stretch(points.Z)).max(axis=0)
    reach = np.clip(np.ptp(points.Z, axis=0) + magnitudes, _LEAST_REACH, 1.0)
    sizes = constraint_slopes(run, points) @ np.maximum(reach, _ROUNDING * magnitudes)
    sizes = np.maximum(sizes, np.abs(points.V[:, m:size]).max(axis=0))
    return np.where(sizes > 1e-290, sizes, evaluator.sizes[m:])


def tighten_constraints(run: Run, ends: Points, front: Points) -> bool:
    """Lower sizes that a wall has set. Returns whether the front is still feasible."""
    evaluator, m = run.evaluator, run.evaluator.layout.m
    local, sizes = local_sizes(run, ends), evaluator.sizes.copy()
    loose = sizes[m:] > LEEWAY * local
    if loose.any():
        sizes[m:] = np.where(loose, local, sizes[m:])
        spread = np.concatenate([evaluator.scales.spread[:m], sizes[m:]])
        evaluator.set_scales(Scales(sizes, spread, evaluator.noise))
        run.findings.noise_is_local = False
    return bool(evaluator.feasible(front.V).all())
