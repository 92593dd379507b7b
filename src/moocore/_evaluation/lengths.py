"""The length over which an unbounded variable matters, when the guess from x0 is far too long.

Without two bounds, a variable's scale is guessed as max(|x0|, 1). If that is metres for a part
measured in microns, the sampled sizes of the objectives are vast, and any point looks stationary.
"""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats
from .._points import Points
from .differences import EPSILON
from .variables import Variables

_RUNG = 16.0  # a power of two, so that scaled points convert exactly
_RUNGS = 8
_STEEP = 50  # a rise of this many times the best fall means that a step was far too long
_MOST_VARIABLES = 200
_LARGEST_Z = 1e8


def are_guessed(variables: Variables) -> bool:
    """Whether there are guessed scales, and few enough to probe one by one."""
    unboxed = int(np.count_nonzero(~variables.boxed))
    return 0 < unboxed <= _MOST_VARIABLES


def near_failed_start(z: Floats, sample: Points, evaluate: Callable[[Floats], Points]) -> Points:
    """The working point closest to z on the way to a few of the sample's."""
    shares = _RUNG ** -np.arange(_RUNGS - 1, 0, -1)[:, None, None]
    points = evaluate((z + shares * (sample.Z[:3] - z)).reshape(-1, len(z)))
    return Points.join([points[points.finite], sample])[:1]


def shortening(variables: Variables, starts: Points, values: Callable[[Floats], Floats]) -> Floats:
    """A factor for each variable's scale, from ever shorter steps both ways along its axis."""
    z, f = starts.Z[0], starts.F[0]
    least = np.maximum(np.ptp(starts.Z, axis=0), np.abs(z) / _LARGEST_Z)
    fall = np.ptp(starts.F, axis=0)
    rises = np.full((_RUNGS, variables.n, len(f)), np.nan)
    probed = np.flatnonzero(~variables.boxed)
    for rung in range(_RUNGS):
        probed = probed[least[probed] <= _RUNG**-rung]
        if len(probed) == 0:
            break
        Z = np.tile(z, (2, len(probed), 1))
        Z[:, np.arange(len(probed)), probed] += np.array([[1.0], [-1.0]]) * _RUNG**-rung
        inside = np.clip(Z, variables.lower, variables.upper)
        changes = (values(inside.reshape(-1, variables.n))[:, : len(f)] - f).reshape(2, -1, len(f))
        fall = np.fmax(fall, -np.fmin.reduce(changes, axis=(0, 1)))
        # A step is too long if neither side can take it: each failed or met a bound.
        taken = (inside == Z).all(axis=2, keepdims=True) & ~np.isnan(changes)
        rises[rung, probed] = np.where(taken.any(axis=0), np.fmax(*np.abs(changes)), np.inf)
        probed = probed[~_gentle(rises[0, probed], rises[rung, probed], fall, f)]
    # A variable with no gentle step takes its shortest, unless the start is as good as can be.
    improvable = ((rises[0] > 0) & _resolved(fall, f)).any(axis=1)
    shortest = improvable * (np.count_nonzero(~np.isnan(rises[..., 0]), axis=0) - 1)
    gentle = _gentle(rises[0], rises, fall, f)
    return _RUNG ** -np.where(gentle.any(axis=0), gentle.argmax(axis=0), shortest)


def _resolved(fall: Floats, f: Floats) -> np.ndarray:
    return fall > 16 * EPSILON * np.abs(f)


def _gentle(longest: Floats, rises: Floats, fall: Floats, f: Floats) -> np.ndarray:
    """Whether a step suits some objective that depends on its variable, or none depends on it."""
    suits = (longest > 0) & _resolved(fall, f) & (rises <= _STEEP * fall)
    return np.asarray(suits.any(axis=-1) | (longest == 0).all(axis=-1))
