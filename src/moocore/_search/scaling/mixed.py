"""The scales of a run with discrete variables.

There a value that comes in steps is not noisy, and a front of one point is nothing unusual. So the
objectives' sizes simply follow the best points, and only the continuous variables get new lengths
and have their noise measured.
"""

import numpy as np

from ..._arrays import Floats
from ..._arrays.conversion import as_array
from ..._evaluation.points import Points
from ..._evaluation.rounding import Rounding
from ..._evaluation.scales import Scales
from ..._evaluation.variables import Frame
from ..run import Run
from . import limits
from .anchors import outermost
from .constraints import LEEWAY, tighten_constraints
from .framing import frame_for, misfits
from .noise import noise_at_front
from .sample import typical_sizes

_EXACT = 1e-4  # of its terms, the size of a constraint that no descent has to meet
_MISFIT = limits.STEEP**0.5  # the change in the objectives' sizes that calls for another look
_PENALTY, _LEAST_OTHERS = 1e3, 3  # times every other value on the front, of so many


def calibrate(run: Run, sample: Points) -> None:
    """From admitted points, which say nothing of the size of a linear constraint."""
    evaluator, variables, layout = run.evaluator, run.evaluator.variables, run.evaluator.layout
    values = np.ascontiguousarray(sample.V[:, : layout.size])
    sizes = typical_sizes(values, layout.m)
    if variables.is_lattice:
        sizes[layout.m :] *= _EXACT
        inequalities = sizes[layout.m : layout.m + layout.p]
        inequalities[:] = np.minimum(inequalities, 1)  # the sample may have measured a wall
    run.findings.rounding, run.findings.sampled = Rounding.of_single_precision(values), sample.F
    run.findings.checked = variables.is_lattice
    evaluator.set_scales(Scales(sizes, sizes, 0 * sizes))
    _measure(run, sample, sample[(sample.F / sizes[: layout.m]).sum(axis=1).argsort()[:1]])


def resize(run: Run, widths: Floats) -> None:
    evaluator, m = run.evaluator, len(widths)
    sizes, scales = evaluator.sizes.copy(), evaluator.scales
    sizes[:m] = np.maximum(widths, scales.noise[:m] / limits.LOUDEST)
    if (sizes != evaluator.sizes).any():
        evaluator.set_scales(Scales(sizes, scales.spread, scales.noise))


def tighten_exact(run: Run, best: Points) -> bool:
    """Lower inequalities' sizes that a far sample has set, if no variable is continuous. Returns
    whether any was lowered, so that points must be judged again."""
    evaluator, layout = run.evaluator, run.evaluator.layout
    local = _EXACT * typical_sizes(best.V[:, : layout.size], layout.m)
    loose = evaluator.sizes > LEEWAY * local
    # The best points meet an equality to rounding, which says nothing of its size.
    loose[: layout.m] = loose[layout.m + layout.p :] = loose[layout.linear.rows] = False
    if loose.any():
        sizes, scales = np.where(loose, local, evaluator.sizes), evaluator.scales
        evaluator.set_scales(Scales(sizes, scales.spread, scales.noise))
    return bool(loose.any())


def look_is_due(run: Run, front: Points) -> bool:
    """Whether the continuous variables' lengths may not suit this feasible front."""
    evaluator, variables, m = run.evaluator, run.evaluator.variables, run.evaluator.layout.m
    change = np.abs(np.log(evaluator.sizes[:m] / evaluator.scales.spread[:m])).max()
    beyond = np.maximum(front.Z - variables.sample_upper, variables.sample_lower - front.Z)
    far = beyond[:, ~variables.discrete].max() > limits.FAR
    return bool(not run.findings.checked or change > np.log(_MISFIT) or far)


def better_frame(run: Run, front: Points) -> Frame | None:
    """One that suits the front, unless the present one does."""
    evaluator, variables, m = run.evaluator, run.evaluator.variables, run.evaluator.layout.m
    frame = frame_for(run, outermost(front), evaluator.sizes[:m], np.ones(m, bool), fine=False)
    steep = bool((np.ptp(run.findings.sampled, axis=0) > limits.STEEP * evaluator.sizes[:m]).any())
    if not steep:  # ripples keep their whole box, or get it back
        snug = variables.boxed & (limits.STEEP * frame.scale > variables.linear.scale)
        frame = variables.linear.where(snug & ~frame.logarithmic, frame)
    frame = variables.frame.where(variables.discrete, frame)
    return frame if misfits(variables.frame, frame, steep) else None


def settle(run: Run, front: Points) -> None:
    """After a look: the constraints' sizes and the noise, in the frame that it has left."""
    _measure(run, front, front)
    tighten_constraints(run, outermost(front), front)
    run.findings.checked = True


def find_penalties(run: Run, front: Points, seen: Points) -> bool:
    """Take for a failure a value that repeats, and that dwarfs the rest of its objective's on the
    front. Repeating alone is no sign of one here. Returns whether there was any."""
    found = set()
    for k, column in enumerate(front.F.T):
        top = column.max()
        rest = np.abs(column[column < top])
        dwarfs = len(rest) >= _LEAST_OTHERS and top > _PENALTY * rest.max()
        if dwarfs and np.count_nonzero(seen.V[:, k] == top) > 1:
            found.add((k, float(top)))
    if found:
        run.evaluator.set_sentinels(run.evaluator.sentinels | found)
    return bool(found)


def _measure(run: Run, points: Points, best: Points) -> None:
    evaluator, variables, layout = run.evaluator, run.evaluator.variables, run.evaluator.layout
    sizes, noise = evaluator.sizes.copy(), evaluator.noise
    lengths, reach = np.abs(variables.to_user(points.Z)).max(axis=0), np.zeros(len(variables.lb))
    reach[variables.free] = variables.scale * ~variables.discrete
    terms = (np.abs(as_array(evaluator.model.matrix)) * (reach + _EXACT * lengths)).sum(axis=1)
    sizes[layout.linear.rows] = np.where(terms > 0, terms, _EXACT)[layout.linear.columns]
    if evaluator.differenced and evaluator.remaining > 10 * variables.n_continuous + 100:
        noise = np.minimum(noise_at_front(run, best), limits.LOUDEST * sizes)
    evaluator.set_scales(Scales(sizes, sizes, noise))
