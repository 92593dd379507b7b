"""Budgets too small for differences: models first, and descents if enough is left for them."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._pointsets.fronts import thin
from ..._search.run import Run
from ..._search.starts import first_sample
from ..._search.volumes import best_rows
from . import tuning


def is_dear(run: Run, batch_size: int | None) -> bool:
    """A journal goes on as it began, whatever the budget, or its evaluations would lie idle."""
    evaluator, objectives = run.evaluator, run.evaluator.model.objectives
    if objectives.jac is not None or objectives.hess is not None:
        return False
    if evaluator.variables.n > tuning.MOST_MODELLED:
        return False
    if run.is_recorded is None:
        return _is_short(run)
    plain = _recorded_share(run, _first_plain)
    modelled = _recorded_share(run, lambda copy: _first_modelled(copy, batch_size))
    return modelled > plain or (plain == 0 and _is_short(run))


def _is_short(run: Run) -> bool:
    return run.evaluator.max_evals < min(tuning.ALONE_EVALS, tuning.ALONE_SWEEPS * _sweep(run))


def _recorded_share(run: Run, draw: Callable[[Run], Floats]) -> float:
    """Of the random points that `draw` would give. On a lattice, some may be there by chance."""
    assert run.is_recorded is not None
    Z = draw(replace(run, rng=deepcopy(run.rng)))
    return sum(map(run.is_recorded, run.evaluator.variables.to_user(Z))) / max(len(Z), 1)


def _first_plain(run: Run) -> Floats:
    if run.evaluator.variables.n_discrete == 0:
        return first_sample(run, tuning.SAMPLE)
    from ..._search.lattice import Lattice, openings

    return openings.first_sample(Lattice(run))


def _first_modelled(run: Run, batch_size: int | None) -> Floats:
    from ..._search.surrogate import first_design, first_region

    region = first_region(run)
    if region is None:
        return np.empty((0, run.evaluator.variables.n))
    return first_design(run, region, batch_size)[1]


def _sweep(run: Run) -> int:
    """A differenced gradient for each point, and some more to find the ends."""
    return (run.evaluator.variables.n + 1) * (run.n_points + tuning.FOR_ENDS)


def model_first(run: Run, batch_size: int | None) -> Points:
    """Ends the run, or leaves the models' front as the starts of the descents. Returns every
    point that worked."""
    from ..._search.surrogate import Search

    evaluator, findings, variables = run.evaluator, run.findings, run.evaluator.variables
    search = Search(run, batch_size)

    def is_due() -> bool:
        sweeps = evaluator.remaining / _sweep(run)
        trusted = search.kept_promises >= tuning.TRUSTED_ROUNDS and sweeps >= tuning.TO_CONVERGE
        trusted &= variables.n_discrete == 0  # there the models go on finding assignments
        late = evaluator.nfev >= tuning.MODELLED_EVALS and sweeps >= tuning.TO_POLISH
        if len(search.archive.front) == 0 or (search.archive.noisy and variables.n_continuous):
            return late and not _is_short(run)
        return trusted or late

    search.go_on(is_due)
    findings.modelled = findings.checked = False
    if front := search.front():
        findings.reserve = variables.to_user(front.Z), front.V
        variables.starts = None
        variables.start_from(front.Z[thin(front.F, tuning.HANDED_OVER)])
    return search.archive.points(search.archive.working)


def with_reserve(run: Run, descents: Callable[[], Points | None]) -> Points | None:
    """Unless the descents converge, the best of their points and the models' is returned."""
    try:
        front = descents()
    except Stop as stop:
        raise Stop(stop.status, _merged(run, stop.front)) from None
    return front if front and run.mostly_converged(front.stationarity) else _merged(run, front)


def _merged(run: Run, front: Points | None) -> Points | None:
    assert run.findings.reserve is not None
    evaluator, (X, V) = run.evaluator, run.findings.reserve
    reserve = Points.unexamined(evaluator.variables.from_user(X), V, evaluator.layout.m)
    # In a new frame, only the points that it expresses to the last bit can be returned.
    reserve = reserve[(evaluator.variables.to_user(reserve.Z) == X).all(axis=1)]
    points = Points.join(
        [group for group in (front, evaluator.history.best()) if group] + [reserve]
    )
    points = points[evaluator.feasible(points.V)]
    return points[best_rows(run, points.F, points.F)] if points else front
