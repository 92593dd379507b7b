"""The first points: the user's starts and a sample, in a region that may have to be found."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.evaluator import Stop
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..lattice import Lattice
from ..lattice.openings import last_resort
from ..region import Region
from ..run import Run
from ..starts import nearest_to_zero
from ..volumes import stratified
from . import tuning
from .archive import Archive
from .legal import admit, with_whole_steps

_SHELL_DECADES = 6
_CONTRADICTION = 1e-7  # what a linear program can tell from zero
_DISTINCT_DIGITS = 10
_ROUNDED_ZERO = 1e-14


def first_region(run: Run) -> Region | None:
    """The frame's, or x0's surroundings within loose bounds. It widens until it holds a point that
    obeys the linear constraints; None if there is no such point."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    region = Region.of(evaluator)
    if variables.starts is not None and variables.user_starts is not None:
        size = np.abs(variables.user_starts[:, variables.free]).max(axis=0)
        small = (size < tuning.SMALL) & (size > _ROUNDED_ZERO)
        reach = np.where(small, tuning.SMALL_REACH * size, np.maximum(size, 1.0)) / variables.scale
        loose = (tuning.LOOSE * np.maximum(reach, 1 / variables.scale) < 1) | ~variables.boxed
        loose &= ~variables.logarithmic
        first, last = variables.starts.min(axis=0), variables.starts.max(axis=0)
        low = np.where(loose, first - reach, np.minimum(region.low, first))
        high = np.where(loose, last + reach, np.maximum(region.high, last))
        region = region.within(low, high)
    for widenings in range(tuning.WIDENINGS):
        if region.obeys(region.project(region.centre, evaluator.deadline)).all():
            return with_whole_steps(run, region.widened(1.0) if widenings else region)
        # Far away, rounding would hide a contradiction.
        if widenings == 0 and region.least_violating()[1] > _CONTRADICTION:
            break
        region = region.widened(0.5)
    return None


def first_design(run: Run, region: Region, batch_size: int | None) -> tuple[Floats, Floats]:
    """The starts, and a sample that fills whole batches."""
    n, Z = run.evaluator.variables.n, _starts(run, region)
    size = int(np.clip(tuning.DESIGN_PER_VARIABLE * n + 2, tuning.LEAST_DESIGN, tuning.MOST_DESIGN))
    count = max(size - len(Z), size // 2)
    count += -(count + len(Z)) % (batch_size or 1)
    count = int(min(count, max(run.evaluator.remaining, tuning.LARGE_BATCH)))
    return Z, _sample(run, region, count)


def evaluate_design(archive: Archive, region: Region, batch_size: int | None) -> None:
    """Goes on until enough points work for a model, if it can. With none it ends in `Stop`."""
    run, evaluator = archive.run, archive.run.evaluator
    Z, enough = np.concatenate(first_design(run, region, batch_size)), tuning.LEAST_WORKING
    if len(Z) == 0 and evaluator.variables.n_discrete:
        Z = last_resort(Lattice(run))
    for retry in range(tuning.DESIGN_RETRIES):
        cells = np.round(region.to_unit(Z), _DISTINCT_DIGITS)
        Z = Z[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
        step = batch_size or max(len(Z), 1)
        for start in range(0, int(min(len(Z), evaluator.remaining)), step):
            archive.evaluate(Z[start : start + step])
            run.end_round()
        if len(archive.working) >= min(enough, max(len(archive), 1)) or evaluator.remaining == 0:
            break
        if len(archive.working):
            Z = _beside_working(archive, region, batch_size or enough)
        else:
            count = int(min(max(batch_size or 0, tuning.LEAST_DESIGN), tuning.LARGE_BATCH))
            Z = _sample(run, region, count, shells=retry % 2 == 0)
    if len(archive.working) == 0:
        raise Stop("stalled" if evaluator.remaining else "max_evals")


def _beside_working(archive: Archive, region: Region, count: int) -> Floats:
    """Part of the way from points that work to their nearest failures, in random directions."""
    rng, T = archive.run.rng, region.to_unit(archive.Z)
    centres = T[rng.choice(archive.working, min(count, tuning.LARGE_BATCH))]
    reach = nearest(centres, np.delete(T, archive.working, axis=0))[1]
    steps = rng.normal(size=centres.shape)
    steps *= (reach * rng.uniform(0.1, 0.7, len(reach)) / np.sqrt((steps**2).sum(axis=1)))[:, None]
    return admit(archive.run, region, region.from_unit(centres + steps))


def _starts(run: Run, region: Region) -> Floats:
    """Many rows of x0 are thinned, so that they leave half of the budget."""
    evaluator, Z = run.evaluator, run.evaluator.variables.starts
    if Z is None:
        return np.empty((0, evaluator.variables.n))
    most = int(min(max(evaluator.remaining // 2, 1), len(Z)))
    if most < len(Z):
        T = region.to_unit(Z)
        Z = Z[np.sort(np.append(farthest_first(T, T[:1], most - 1, 0.0)[0], 0))]
    return admit(run, region, Z)


def _sample(run: Run, region: Region, count: int, shells: bool = False) -> Floats:
    """`shells` looks at every distance from x0 or zero, near which a model is likeliest to work."""
    variables, deadline = run.evaluator.variables, run.evaluator.deadline
    T = (
        stratified(run.rng, count, variables.n)
        + (run.rng.random((count, variables.n)) - 0.5) / count
    )
    Z = region.from_unit(T)
    if shells:
        centre = nearest_to_zero(run) if variables.starts is None else variables.starts[:1]
        Z = centre + (Z - centre) * np.logspace(-0.5, -_SHELL_DECADES, count)[:, None]
    inside = region.obeys(Z)
    Z = region.project(Z, deadline)
    # Projections pile up on faces and corners, so they are drawn in a little.
    Z += (Z.mean(axis=0) - Z) * run.rng.uniform(0, 0.2, (count, 1)) * ~inside[:, None]
    return admit(run, region, Z)
