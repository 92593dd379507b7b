"""Even points on a front that is a curve, in one piece or several."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._search.goals import Goal
from . import tuning
from .front import Front, fine
from .gaps import Gaps
from .mesh import Mesh, connect
from .prediction import predict


class Places:
    """n_points places at equal distances along the open edges, with one at each end of a piece."""

    def __init__(self, mesh: Mesh, gaps: Mask, n_points: int):
        assert mesh.path is not None
        self.path, self.gaps = mesh.path, gaps
        self.along = np.concatenate([[0.0], np.cumsum(mesh.lengths)])
        breaks = np.flatnonzero(gaps)
        starts = self.along[np.concatenate([[0], breaks + 1])]
        lengths = self.along[np.concatenate([breaks, [len(gaps)]])] - starts
        if len(starts) > n_points:
            longest = np.sort(np.argsort(-lengths, kind="stable")[:n_points])
            starts, lengths = starts[longest], lengths[longest]
        steps = _share_out(n_points - len(starts), lengths)
        self.spacing = lengths.sum() / max(steps.sum(), 1)
        piece = np.repeat(np.arange(len(starts)), steps + 1)
        step = np.arange(len(piece)) - (np.cumsum(steps + 1) - steps - 1)[piece]
        share = np.where(steps[piece] > 0, step / np.maximum(steps[piece], 1), 0.5)
        self.at = starts[piece] + lengths[piece] * share
        self._outer = np.flatnonzero((step == 0) | (step == steps[piece]))

    def pin(self, rows: Indices) -> None:
        """Put the nearest place on each of these rows, and space the others evenly in between."""
        along = self.along[np.isin(self.path, rows)]
        pinned = np.concatenate([self._outer, np.abs(self.at - along[:, None]).argmin(axis=1)])
        pinned, first = np.unique(pinned, return_index=True)
        at = np.concatenate([self.at[self._outer], along])[first]
        self.at = np.interp(np.arange(len(self.at)), pinned, at)

    def nearest(self, among: Mask) -> tuple[Indices, Floats]:
        """The nearest of these rows to each place, and its distance in spacings."""
        positions = np.flatnonzero(among[self.path])
        if len(positions) == 0:
            return np.zeros(len(self.at), np.intp), np.full(len(self.at), np.inf)
        along = self.along[positions]
        found = np.searchsorted((along[1:] + along[:-1]) / 2, self.at)
        return self.path[positions[found]], np.abs(along[found] - self.at) / (self.spacing or 1.0)

    def interpolation(self, places: Mask) -> tuple[Indices, Floats, Floats]:
        """Four rows around each place, nearest first, with linear and with cubic weights."""
        at, last = self.at[places], len(self.gaps) - 1
        edge = np.clip(np.searchsorted(self.along, at) - 1, 0, last)
        outer = np.where(edge == 0, 3, -1), np.where(edge == last, -2, 2)
        nodes = np.clip(
            np.column_stack([edge, edge + 1, edge + outer[0], edge + outer[1]]), 0, last + 1
        )
        s = self.along[nodes]
        linear = np.zeros(s.shape)
        linear[:, 1] = np.clip((at - s[:, 0]) / (s[:, 1] - s[:, 0]), 0, 1)
        linear[:, 0] = 1 - linear[:, 1]
        factors = (at[:, None, None] - s[:, None, :]) / (s[:, :, None] - s[:, None, :])
        factors[:, range(4), range(4)] = 1
        cubic = factors.prod(axis=2)
        piece = np.concatenate([[0], np.cumsum(self.gaps)])[nodes]
        one_sided = (edge == 0) | (edge == last)
        trusted = np.abs(cubic).sum(axis=1) < tuning.WILD_CUBIC + one_sided
        trusted &= np.ptp(piece, axis=1) == 0
        return self.path[nodes], linear, np.where(trusted[:, None], cubic, linear)


def trace(front: Front, gaps: Gaps, spacing: float) -> Indices | None:
    """Polish points at even places and return their rows, or None if the front is no curve.

    The new points measure the curve better and may reveal gaps, so the places are drawn again.
    """
    run, mesh = front.run, connect(front.U)
    for placing in range(tuning.PLACINGS + 1):
        if mesh.path is None:
            return None
        places = Places(mesh, gaps.broken(mesh) & (mesh.lengths > spacing), run.n_points)
        if front.m > 2:  # an objective's optimum may lie part of the way along
            places.pin(front.U.argmin(axis=0))
        if placing == tuning.PLACINGS or not _fill(front, gaps, places):
            break
        spacing, mesh = min(spacing, tuning.UNEXPLAINED_EDGE * places.spacing), connect(front.U)
        for _ in range(tuning.PLACINGS):
            if gaps.split(mesh, spacing, int(min(run.n_points, run.evaluator.remaining))) is None:
                break
            mesh = connect(front.U)
    return _chosen(front, places)


def _fill(front: Front, gaps: Gaps, places: Places) -> bool:
    """Put a polished point at every place that lacks one. Returns false if none did."""
    empty = places.nearest(front.polished)[1] > tuning.NEAR_ENOUGH
    if not empty.any():
        return False
    rows, distances = places.nearest(np.ones(len(front), bool))
    own = empty & (distances < tuning.OWN_PLACE)
    empty &= ~own
    empty[np.flatnonzero(empty)[int(min(front.run.evaluator.remaining, len(empty))) :]] = False
    predicted = None
    if empty.any():
        parents, linear, cubic = places.interpolation(empty)
        predicted = predict(front, parents, linear, tuning.CURVE_SLACK * places.spacing, cubic)
    rows = np.unique(rows[own])
    others = [front.onwards(rows, Goal.aimed(front.U[rows], 1.0, tuning.REACH_FROM_FRONT))]
    settings = fine(front.run, tuning.CURVE_SETTLE * places.spacing)
    gaps.solve(predicted, np.full(empty.sum(), places.spacing / 2), others, settings, False)
    return True


def _chosen(front: Front, places: Places) -> Indices:
    """The rows that stand for the places: polished ones, unless none is near."""
    rows, distances = places.nearest(front.polished)
    anyone = places.nearest(np.ones(len(front), bool))[0]
    return np.unique(np.where(distances < 0.5, rows, anyone))


def _share_out(total: int, lengths: Floats) -> Indices:
    """Whole numbers in proportion to the lengths, by largest remainders."""
    if not lengths.sum() > 0:
        return np.zeros(len(lengths), np.intp)
    exact = total * lengths / lengths.sum()
    steps = np.floor(exact).astype(np.intp)
    steps[np.argsort(steps - exact, kind="stable")[: total - steps.sum()]] += 1
    return steps
