"""Even points on a front that is a curve, in one piece or several."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.methods.auto.places import along_pieces, nearest_on_path
from ..._search.goals import Goal
from ..._search.local import Settings
from . import tuning
from .costs import sweep_cost
from .front import Front, fine
from .gaps import Gaps
from .mesh import Mesh
from .prediction import Predictions, along_curve, predict


class Places:
    """n_points places at equal distances along the open edges, with one at each end of a piece."""

    def __init__(self, mesh: Mesh, gaps: Mask, n_points: int):
        assert mesh.path is not None
        self.path, self.gaps = mesh.path, gaps
        self.along = np.zeros(len(self.path))
        mesh.lengths.cumsum(out=self.along[1:])
        starts, lengths = self.along[:1], self.along[-1:]
        if len(breaks := gaps.nonzero()[0]):
            starts = self.along[np.append(0, breaks + 1)]
            lengths = self.along[np.append(breaks, len(gaps))] - starts
            longest = np.sort(np.argsort(-lengths, kind="stable")[:n_points])
            starts, lengths = starts[longest], lengths[longest]
        self.at, self._outer, self.spacing = along_pieces(starts, lengths, n_points)

    def pin(self, rows: Indices) -> None:
        """Put the nearest place on each of these rows, and space the others evenly in between."""
        if not (inner := (self.path[1:-1, None] == rows).any(axis=1)).any():
            return
        along = self.along[1:-1][inner]
        pinned = np.concatenate([self._outer, np.abs(self.at - along[:, None]).argmin(axis=1)])
        pinned, first = np.unique(pinned, return_index=True)
        at = np.concatenate([self.at[self._outer], along])[first]
        self.at = np.interp(np.arange(len(self.at)), pinned, at)

    def nearest(self, among: Mask) -> tuple[Indices, Floats]:
        """The nearest of these rows to each place, and its distance in spacings."""
        return nearest_on_path(self.path, self.along, among, self.at, self.spacing or 1.0)

    def on_edges(self, places: Indices | slice) -> tuple[Indices, Floats]:
        """The edge that holds each of these places, and its share of the way along."""
        at = self.at[places]
        edges = np.searchsorted(self.along[1:-1], at)
        start, end = self.along[edges], self.along[edges + 1]
        return edges, np.minimum((at - start) / (end - start), 1.0)


def trace(front: Front, gaps: Gaps, spacing: float) -> Indices | None:
    """Polish points at even places and return their rows, or None if the front is no curve.

    The new points measure the curve better and may reveal gaps, so the places are drawn again.
    """
    run = front.run
    for placing in range(tuning.PLACINGS + 1):
        mesh = front.mesh
        if mesh.path is None:
            return None
        places = Places(mesh, gaps.broken(mesh) & (mesh.lengths > spacing), run.n_points)
        if front.m > 2:  # an objective's optimum may lie part of the way along
            places.pin(front.U.argmin(axis=0))
        if placing == 0 and _scout(front, gaps, places):
            continue
        if placing == tuning.PLACINGS or not _fill(front, gaps, places):
            break
        spacing = min(spacing, tuning.UNEXPLAINED_EDGE * places.spacing)
        for _ in range(tuning.PLACINGS):
            if gaps.split(spacing, int(min(run.n_points, run.evaluator.remaining))) is None:
                break
    return _chosen(front, places)


def _scout(front: Front, gaps: Gaps, places: Places) -> bool:
    """If many predictions are likely to need a step, solve a few of them first, from which the
    rest can be predicted far better. Returns whether it did."""
    run = front.run
    if len(places.gaps) == 0 or not front.affords(2 * sweep_cost(run)):
        return False
    errors = along_curve(front, places.path, places.gaps, *places.on_edges(slice(None)))[1]
    doubtful = np.flatnonzero(errors > tuning.DOUBTFUL * run.tol)
    if len(doubtful) < tuning.WORTH_SCOUTING:
        return False
    predicted = _predicted(front, places, doubtful[1 :: tuning.SCOUTED_ONE_IN])
    settings = _settings(front, places)._replace(stragglers=tuning.ROUGH_STRAGGLERS)
    gaps.solve(predicted, places.spacing / 2, [], settings)
    return True


def _fill(front: Front, gaps: Gaps, places: Places) -> bool:
    """Put a polished point at every place that lacks one. Returns false if none did."""
    empty = places.nearest(front.polished)[1] > tuning.NEAR_ENOUGH
    if not empty.any():
        return False
    rows, distances = places.nearest(np.ones(len(front), bool))
    own = empty & (distances < tuning.OWN_PLACE)
    new = np.flatnonzero(empty & ~own)[: int(min(front.run.evaluator.remaining, len(empty)))]
    predicted, others = _predicted(front, places, new) if len(new) else None, []
    if predicted is None or own.any():
        rows = np.unique(rows[own])
        others = [front.onwards(rows, Goal.aimed(front.U[rows], 1.0, tuning.REACH_FROM_FRONT))]
    gaps.solve(predicted, places.spacing / 2, others, _settings(front, places), last=True)
    return True


def _predicted(front: Front, places: Places, chosen: Indices) -> Predictions:
    guesses = along_curve(front, places.path, places.gaps, *places.on_edges(chosen))[0]
    return predict(front, guesses, tuning.CURVE_SLACK * places.spacing)


def _settings(front: Front, places: Places) -> Settings:
    return fine(front.run, tuning.CURVE_SETTLE * places.spacing)


def _chosen(front: Front, places: Places) -> Indices:
    """The rows that stand for the places: polished ones, unless none is near."""
    rows, distances = places.nearest(front.polished)
    if distances.max() >= 0.5:
        rows = np.where(distances < 0.5, rows, places.nearest(np.ones(len(front), bool))[0])
    return np.bincount(rows).nonzero()[0]
