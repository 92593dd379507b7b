"""Stationary points that may not be optimal, and the descents that can show it."""

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._evaluation.points import Points
from .._search.local import polished
from .._search.run import Run

_KICK = 1e-2  # in z: enough to feel the curvature, and too little to leave a basin
_WEAK = 1e-4  # with a smaller share of the weights, an objective may yet be lowered for free
_GAIN, _LOSS = 1e-5, 1e-8  # in sizes: what a rival must gain in all, and may lose in any


def challenge(run: Run, front: Points, *, weak_too: bool) -> tuple[Indices, Points, Floats]:
    """The rows of stationary points that a descent can beat, their rivals, and what those gain.

    A start that never moved may be a maximum or a saddle, so its rival begins a little way off. A
    point that is stationary for some of the objectives alone may be beaten in the rest.
    """
    evaluator, variables = run.evaluator, run.evaluator.variables
    nobody = np.empty(0, np.intp), front[:0], np.empty(0)
    if variables.starts is None and not weak_too:
        return nobody
    sizes, unmoved = evaluator.sizes[: evaluator.layout.m], _are_starts(run, front)
    shares = front.weights * sizes
    doubtful = unmoved | (weak_too & (shares.min(axis=1) < _WEAK * shares.sum(axis=1)))
    rows = np.flatnonzero(doubtful & (front.stationarity <= run.tol))
    if len(rows) == 0:
        return nobody
    rivals, kicked = front[rows], unmoved[rows]
    if kicked.any():
        Z = rivals.Z[kicked]
        rivals[kicked] = evaluator.points(variables.step_within(Z, _KICK * run.direction(Z.shape)))
    rivals = polished(run, rivals, front[rows])
    falls = (front.F[rows] - rivals.F) / sizes
    noise = 4 * evaluator.noise[: len(sizes)] / sizes
    beaten = (falls >= -_LOSS - noise).all(axis=1) & (falls.sum(axis=1) > _GAIN + noise.sum())
    return rows[beaten], rivals[beaten], falls[beaten].sum(axis=1)


def _are_starts(run: Run, front: Points) -> Mask:
    starts = run.evaluator.variables.starts
    if starts is None:
        return np.zeros(len(front), bool)
    # Equal sums are enough: a false match costs only a descent.
    mix = np.cos(np.arange(starts.shape[1]))
    return np.isin((front.Z * mix).sum(axis=1), (starts * mix).sum(axis=1))
