"""How a run on a lattice begins: with every point, or with a sample that works."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..run import Run
from ..scaling.mixed import calibrate, find_penalties
from ..starts import nearest_to_zero
from ..volumes import best_points
from . import Lattice

_ENUMERATED = 4096  # points; a search of so small a space would cost about a third as much
_BATCH = 512  # so that a callback hears of progress
_SPARE, _SAMPLE = 16, (32, 320)  # a sample spans the variables and so many more, within these
_RETRIES, _RETRIED = 8, 256  # further samples, and their size, while too little works
_LEAST_WORKING = 4  # points with different objectives
_SHELL_DECADES = 6  # of the region, down to which a sample closes in on x0 or zero


def small_space(run: Run) -> Floats | None:
    """Every admitted point, if they are few, all discrete, and within the budget."""
    if not run.evaluator.variables.is_lattice:
        return None
    Z = Lattice(run).every_point(min(_ENUMERATED, run.evaluator.remaining))
    return Z if Z is not None and len(Z) else None


def enumerate_all(run: Run, Z: Floats, batch_size: int | None) -> Points | None:
    """The best of a small space. A run that is cut short has seen a random share of it."""
    evaluator, Z, size = run.evaluator, run.rng.permutation(Z), batch_size or _BATCH
    evaluator.history.hold(len(Z))
    found: list[Points] = []
    for first in range(0, len(Z), size):
        points = evaluator.points(Z[first : first + size])
        if points.finite.any():
            if not found:
                calibrate(run, points[points.finite])
            found.append(points[points.finite])
        run.end_round()
    run.findings.enumerated = True
    if not found:
        raise Stop("stalled")
    best, seen = evaluator.history.best(), Points.join(found)
    if best and find_penalties(run, best, seen):
        best = evaluator.history.best()
    assert best is not None
    best.stationarity[:] = 0
    return best_points(run, best) if evaluator.feasible(best.V).all() else None


def last_resort(lattice: Lattice) -> Floats:
    """For a sample of which nothing was admitted. If nothing can be, the run ends at one point."""
    Z = lattice.any_point()
    if len(Z) == 0:
        lattice.run.evaluator.points(lattice.admit(lattice.region.least_violating()[0])[0])
        raise Stop("stalled")
    return Z


def first_sample(lattice: Lattice) -> Floats:
    """x0, and then a sample, which need not span the variables if their slopes are given."""
    variables, model = lattice.run.evaluator.variables, lattice.run.evaluator.model
    given_slopes = model.paired or 0 in model.differentiated
    count = int(np.clip(0 if given_slopes else variables.n + _SPARE, *_SAMPLE))
    given = np.empty((0, variables.n)) if variables.starts is None else variables.starts
    given = lattice.fresh(given)
    Z = np.concatenate([given, lattice.sample(max(count - len(given), count // 2))])
    return Z[lattice.is_new(Z)]


def working_sample(lattice: Lattice) -> Points:
    """Where the model works, or gives more than a penalty, may be a tiny part of the box. So
    retries look in turn at every distance from a likely place, and all over the region."""
    run, evaluator = lattice.run, lattice.run.evaluator
    Z, found = first_sample(lattice), list[Points]()
    Z = Z if len(Z) else last_resort(lattice)
    starts, places = evaluator.variables.starts, nearest_to_zero(run)
    places = places if starts is None else np.concatenate([starts[:1], places])
    for retry in range(_RETRIES):
        points = evaluator.points(Z)
        run.end_round()
        if points.finite.any():
            found.append(points[points.finite])
            seen = Points.join(found)
            if len(np.unique(seen.F, axis=0)) >= min(_LEAST_WORKING, evaluator.nfev):
                break
            places = np.concatenate([places, seen.Z[seen.F.sum(axis=1).argmin(keepdims=True)]])
        Z = lattice.scattered(min(_SAMPLE[0] << retry, _RETRIED))
        if retry % 2 == 0:
            centres = run.rng.choice(places, len(Z))
            Z = centres + (Z - centres) * np.logspace(0, -_SHELL_DECADES, len(Z))[:, None]
        Z = lattice.fresh(lattice.rounded_at_random(Z))
    if not found:
        raise Stop("stalled")
    return Points.join(found)
