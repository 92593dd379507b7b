"""Why points stopped short of the tolerance, measured along a line through each.

For a step h, the second difference f(z + h) - 2 f(z) + f(z - h) falls as h^2 where f is smooth, as
h on a kink, and not at all in noise. Where it is smooth, the first difference tests a Jacobian.
"""

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.sparse import Matrix
from .._evaluation.differences import EPSILON
from .._evaluation.points import Points
from .findings import Cause
from .run import Run

_WITNESSES = 3  # points
_STEPS = 10.0 ** -np.arange(2, 8)
_LIKE_A_KINK = 5, 20  # the fall of a second difference over one decade of h
_SHARP = 1e-3  # the least jump in a slope that counts, in sizes for each unit of z
_LOUD = 1e-11  # the least noise that counts, in sizes
_MISMATCH = 1e-2  # of the gradient's length


def find_cause(run: Run, stuck: Points) -> Cause | None:
    """What is wrong at most of these points, if anything shows and the budget allows a look."""
    evaluator = run.evaluator
    stuck = stuck[np.unique(np.linspace(0, len(stuck) - 1, _WITNESSES).astype(np.intp))]
    if evaluator.remaining <= len(stuck) * (2 * len(_STEPS) + run.jacobian_cost):
        return None
    J = run.matrices(stuck.Z, stuck.V)
    signs = [_signs_at(run, *point) for point in zip(stuck.Z, stuck.V, J, strict=True)]
    for kind in ("failure", "plateau", "kink", "jacobian", "noise"):
        votes = np.sum([found[kind] for found in signs], axis=0)
        if 2 * votes.max() > len(signs):
            return Cause(kind, int(votes.argmax()))
    return None


def _signs_at(run: Run, z: Floats, v: Floats, J: Matrix) -> dict[str, Mask]:
    """For each kind of cause, the values that show it."""
    evaluator, variables, size = run.evaluator, run.evaluator.variables, J.shape[0]
    room = np.minimum(z - variables.lower, variables.upper - z)
    direction = run.direction(len(z))
    direction *= np.minimum(room / _STEPS[0], 1.0)
    moves, v = _STEPS[:, None] * direction, v[:size]
    ahead, behind = np.split(evaluator.values(z + np.concatenate([moves, -moves]))[:, :size], 2)
    bends = np.abs(ahead - 2 * v + behind)
    falls, sizes = bends[:-1] / bends[1:], evaluator.sizes
    rough = bends[-2:].min(axis=0) > np.maximum(_LOUD * sizes, 100 * EPSILON * np.abs(v))
    noise = rough & (bends[-3] < _LIKE_A_KINK[1] * bends[-2:].max(axis=0))
    sharp = bends[1:] > _SHARP * _STEPS[1:, None] * sizes
    linear = (falls > _LIKE_A_KINK[0]) & (falls < _LIKE_A_KINK[1]) & sharp
    kink = (linear[:-1] & linear[1:]).any(axis=0)
    slopes = (ahead - behind) / (2 * _STEPS[:, None])
    errors = np.abs(slopes - J @ direction) - bends / _STEPS[:, None]
    lengths = np.maximum(np.sqrt(J**2 @ direction**2), _SHARP * sizes)
    wrong = (errors[1:3] > _MISMATCH * lengths).all(axis=0) & ~noise
    plateau = (ahead[2:] == v).all(axis=0) & (behind[2:] == v).all(axis=0) & direction.any()
    plateau[evaluator.layout.m :] = False
    if variables.n_discrete:  # an objective may depend on those alone
        plateau &= plateau[: evaluator.layout.m].all()
    failure = np.isnan(bends[1:]).sum(axis=0) > 1
    return {"failure": failure, "plateau": plateau, "kink": kink, "jacobian": wrong, "noise": noise}
