"""Exact hypervolume and contributions to it."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets import volume
from .._kernels.pointsets.contributions import contributions
from .._kernels.pointsets.dominance import nondominated
from .._kernels.pointsets.points import NaNRow
from .inputs import Senses, as_floats, as_matrix, signs_of, with_reference_point
from .missing import on_known_rows, without_nan

NO_VOLUME = "such rows add no volume"


def hypervolume(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The volume that the points dominate, up to the reference point.

    `ref` is one number or one for each objective. A point counts only if it is better than `ref`
    in every objective. The time can grow exponentially with the objectives: see `hv_approx`.
    """
    F, corner = with_reference_point(points, ref, maximize, maximise)
    try:
        return volume.hypervolume(F, corner, thread_count())
    except NaNRow:
        return volume.hypervolume(without_nan(F, NO_VOLUME), corner, thread_count())


class Hypervolume:
    """`hypervolume` with its reference point fixed: `Hypervolume(ref)(points)`.

    `ref` may be None at first, and be set as an attribute before the first call.
    """

    def __init__(
        self, ref: ArrayLike | None, maximise: Senses | None = None, *, maximize: Senses = False
    ) -> None:
        self.ref = None if ref is None else as_floats(ref, "ref").copy()
        signs = signs_of(maximize, maximise, np.size(maximize if maximise is None else maximise))
        self._maximize: Senses = False if signs is None else signs < 0

    def __call__(self, points: ArrayLike) -> float:
        return hypervolume(points, self.ref, maximize=self._maximize)  # type: ignore[arg-type]


class RelativeHypervolume(Hypervolume):
    """One less the hypervolume of the points over that of `ref_set`, so that smaller is better."""

    def __init__(
        self,
        ref: ArrayLike,
        ref_set: ArrayLike,
        maximise: Senses | None = None,
        *,
        maximize: Senses = False,
    ) -> None:
        super().__init__(ref, maximise, maximize=maximize)
        front = as_matrix(ref_set, "ref_set", np.size(ref))
        self._best = super().__call__(without_nan(front, NO_VOLUME, "ref_set"))
        if not 0 < self._best < np.inf:
            raise ValueError(
                f"ref_set has a hypervolume of {self._best}; give a finite front that is better "
                "than ref, in the sense of maximize"
            )

    def __call__(self, points: ArrayLike) -> float:
        return 1 - super().__call__(points) / self._best


def hv_contributions(
    points: ArrayLike,
    ref: ArrayLike,
    maximise: Senses | None = None,
    ignore_dominated: bool = True,
    *,
    maximize: Senses = False,
) -> np.ndarray:
    """The hypervolume that would be lost by removing each point alone.

    Dominated points and duplicates get 0. Dominated points are set aside first, unless
    `ignore_dominated` is false: then they make up for part of the loss.
    """
    F, corner = with_reference_point(points, ref, maximize, maximise)
    try:
        lost = contributions(F, corner, ignore_dominated, thread_count())
    except NaNRow:
        measure = partial(hv_contributions, ref=corner, ignore_dominated=ignore_dominated)
        return on_known_rows(measure, F, NO_VOLUME)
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
