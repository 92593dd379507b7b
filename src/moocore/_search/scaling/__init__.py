"""The one owner of a run's scales: the frame of the variables, and the sizes and noise of values.

Every tolerance is relative to these, so they must describe the front and not the box. A run begins
with guesses, from the bounds and a sample (`sample`). Whenever a method has a provisional front it
calls `fit`, which does one of three things:

1. Usually the guesses suit the front, and the objectives just take their ranges as sizes.
2. If anything hints that they do not, `locate` finds the ends of the front in scales that follow
   them. Should those turn out to be much like the old ones, the method goes on.
3. Otherwise the run adopts them, and `Restart` sends the method back to its beginning.

A hint may be wrong at no cost but a few descents, and a small front is never taken for a point
until `locate` has looked at it closely.
"""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.points import Points
from ..._evaluation.scales import Scales, restate
from ..._kernels.pointsets.extents import ranges
from ..._pointsets.unchecked import nondominated_mask
from ..run import Run
from . import limits
from .anchors import outermost
from .constraints import tighten_constraints
from .lengths import has_idle_variables
from .locate import locate
from .noise import noise_at_front
from .sample import typical_sizes
from .sentinels import acquit_sentinels

__all__ = ["fit", "fit_to_returned", "have_shrunk"]

_TRUSTED = 1e-2  # the stationarity up to which a returned point may set a range
_SAME_SIZE, _SAME_NOISE = 2.0, 8.0  # factors
_LEAST_SPREAD = 4  # points


def fit(run: Run, front: Points, *, stalled: bool = False, lazily: bool = False) -> Points | None:
    """Suit the scales to these nondominated points, or to the least infeasible one.

    Returns better ends, if any were looked for. A `stalled` run is a hint in itself. `lazily`
    leaves sizes that are nearly right.
    """
    findings = run.findings
    low, high = ranges(front.F)
    findings.anchors = front
    flat = findings.is_flat(low, high)
    untried = stalled and not (findings.troubled and findings.located)
    findings.troubled |= stalled
    if untried or _hints_at_misfit(run, front, high - low, flat):
        if findings.located < limits.LOCATINGS:
            findings.anchors = locate(run.aside(), front)
            return findings.anchors
        findings.unsettled = True
    acquit_sentinels(run, low, high)
    _resize(run, front, np.where(flat, 0.0, high - low), lazily)
    return None


def fit_to_returned(
    run: Run, points: Points, *, stalled: bool = False, lazily: bool = True
) -> Mask:
    """`fit` for feasible points that may cover little of the front, so that earlier ends count too.

    Restates their stationarity, and returns those that are no longer within tol.
    """
    before, converged = run.evaluator.sizes, points.stationarity <= run.tol
    trusted = points.stationarity <= _TRUSTED
    evidence = points if trusted.all() or not trusted.any() else points[trusted]
    earlier = run.findings.anchors
    if earlier is not None and (ranges(earlier.F)[0] < ranges(evidence.F)[0]).any():
        evidence = Points.join([outermost(earlier), evidence])
    fit(run, evidence[nondominated_mask(evidence.F)], stalled=stalled, lazily=lazily)
    if run.evaluator.sizes is before:
        return np.zeros(len(points), bool)
    restate(points, before, run.evaluator.sizes)
    return converged & (points.stationarity > run.tol)


def have_shrunk(run: Run, points: Points) -> bool:
    """Whether points that began all over the region now spread so little that `fit` is due."""
    m = run.evaluator.layout.m
    if run.findings.located or len(points) < _LEAST_SPREAD:
        return False
    return bool((limits.STEEP * typical_sizes(points.F, m) < run.evaluator.scales.spread[:m]).all())


def _hints_at_misfit(run: Run, front: Points, widths: Floats, flat: Mask) -> bool:
    evaluator, findings = run.evaluator, run.findings
    if flat.all():
        return False
    m, variables = len(widths), evaluator.variables
    shares = widths / evaluator.scales.spread[:m]
    if (~flat & ~((shares > 1 / limits.STEEP) & (shares < limits.STEEP))).any():
        return True
    low, high = ranges(front.Z)
    beyond = np.maximum(high - variables.sample_upper, variables.sample_lower - low)
    if beyond.max() > limits.FAR:
        return True
    if findings.checked:
        return False
    findings.checked = True
    small = (high - low).max() < limits.SMALL_FRONT
    if small or findings.troubled or variables.spans_decades.any():
        return True
    ends = outermost(front) if evaluator.layout.size > m else None
    if ends is not None and not tighten_constraints(run, ends, front):
        return True
    # Most variables of a sparse model reach the objectives only through the constraints.
    return not (run.sparse or variables.boxed.all()) and has_idle_variables(run, front, widths)


def _resize(run: Run, front: Points, widths: Floats, lazily: bool) -> None:
    evaluator, m = run.evaluator, len(widths)
    sizes, spread, noise = evaluator.sizes.copy(), evaluator.scales.spread, evaluator.noise
    if not run.findings.noise_is_local and (noise[:m] > limits.AUDIBLE * widths).any():
        run.findings.noise_is_local, lazily = True, False
        if evaluator.differenced:
            local = np.minimum(noise_at_front(run, front), limits.LOUDEST * spread)
            noise = np.where(np.abs(np.log(local / noise)) < np.log(_SAME_NOISE), noise, local)
    sizes[:m] = np.where(widths > 0, np.maximum(widths, noise[:m] / limits.LOUDEST), sizes[:m])
    change, allowed = sizes / evaluator.sizes, _SAME_SIZE if lazily else 1.0
    if noise is not evaluator.noise or change.min() < 1 / allowed or change.max() > allowed:
        evaluator.set_scales(Scales(sizes, spread, noise))
