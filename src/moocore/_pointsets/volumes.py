"""Exact hypervolume and contributions to it."""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import volume
from .._kernels.pointsets.contributions import contributions
from .._kernels.pointsets.dominance import nondominated
from .inputs import Senses, as_floats, signs_of, with_reference_point


def hypervolume(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The volume that the points dominate, up to the reference point.

    `ref` is one number or one for each objective. A point counts only if it is better than `ref`
    in every objective. The time can grow exponentially with the objectives: see `hv_approx`.
    """
    F, corner = with_reference_point(points, ref, maximize, maximise)
    return volume.hypervolume(F, corner, thread_count())


class Hypervolume:
    """`hypervolume` with its reference point fixed: `Hypervolume(ref)(points)`.

    `ref` may be None at first, and be set as an attribute before the first call.
    """

    def __init__(
        self, ref: ArrayLike | None, *, maximize: Senses = False, maximise: Senses | None = None
    ) -> None:
        self.ref = None if ref is None else as_floats(ref, "ref").copy()
        signs = signs_of(maximize, maximise, np.size(maximize if maximise is None else maximise))
        self._maximize: Senses = False if signs is None else signs < 0

    def __call__(self, points: ArrayLike) -> float:
        F, corner = with_reference_point(points, self.ref, self._maximize, None)
        return volume.hypervolume(F, corner, thread_count())


def hv_contributions(
    points: ArrayLike,
    ref: ArrayLike,
    *,
    ignore_dominated: bool = True,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """The hypervolume that would be lost by removing each point alone.

    Dominated points and duplicates get 0. Dominated points are set aside first, unless
    `ignore_dominated` is false: then they make up for part of the loss.
    """
    F, corner = with_reference_point(points, ref, maximize, maximise)
    lost = contributions(F, corner, ignore_dominated, thread_count())
    return _unbounded_contributions(F, corner, ignore_dominated) if lost is None else lost


def _unbounded_contributions(F: np.ndarray, ref: np.ndarray, ignore_dominated: bool) -> np.ndarray:
    """Find the points whose own region is unbounded; finite stand-ins then serve for the rest."""
    lost = np.zeros(len(F))
    counted = (ref > F).all(axis=1)
    if ignore_dominated:
        counted &= nondominated(F, True, thread_count())
    F = F[counted]
    unbounded = np.isneginf(F).any(axis=1) & _uncovered(F)
    for j in np.flatnonzero(np.isposinf(ref)):
        unbounded |= _uncovered(np.where(np.arange(len(ref)) == j, 0.0, F))

    values = np.vstack([F, ref])
    reach = np.abs(values).max(axis=0, where=np.isfinite(values), initial=1.0)
    reach = 2 * np.minimum(reach, np.finfo(float).max / 2)
    values = values.clip(-reach, reach)
    finite = contributions(values[:-1], values[-1], False, thread_count())
    assert finite is not None
    lost[counted] = np.where(unbounded, np.inf, finite)
    return lost


def _uncovered(F: np.ndarray) -> np.ndarray:
    """Mark the rows that no other dominates or equals: both the first copy and the last."""
    backwards = nondominated(F[::-1].copy(), False, thread_count())
    return nondominated(F, False, thread_count()) & backwards[::-1]
