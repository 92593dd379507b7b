"""Dear equalities, which no model predicts to the last digit.

A point that nearly meets them is corrected by a Newton step from its measured residual, with the
models' slopes at the middle of the step. Each evaluation multiplies the residual by the relative
error of those slopes, so two or three make a point feasible.
"""

import numpy as np

from ..._arrays import Floats, Indices
from . import tuning
from .archive import Archive
from .models import Models, excesses
from .views import View

_LEAST_LENGTH = 1e-4  # of the view


class Corrections:
    """Remembers which points were corrected, and how well each correction must have done."""

    def __init__(self, archive: Archive):
        self._archive = archive
        self._to_beat: dict[int, float] = {}

    def of(self, models: Models, view: View, most: int) -> tuple[Indices, Floats]:
        """The latest rows that are worth correcting, and their corrections in z."""
        archive, region, evaluator = self._archive, view.region, self._archive.run.evaluator
        rows = np.setdiff1d(np.intersect1d(view.rows, archive.working), archive.feasible)
        to_beat = [self._to_beat.get(row, tuning.CORRECTABLE) for row in rows.tolist()]
        rows = rows[self._residuals(rows) < to_beat][-most:]
        start, V, calm = archive.Z[rows], archive.values(rows), np.zeros(len(rows))
        if len(rows) == 0:
            return rows, start
        H = np.hstack([fit.bent(V[:, fit.columns]) - fit.zero for fit in models.equalities])
        G, by_G = excesses(models.inequalities, region.to_unit(start), calm + 1)
        Z = start
        for _ in range(tuning.CORRECTION_STEPS):
            by_H = excesses(models.equalities, region.to_unit((start + Z) / 2), calm)[1]
            normals, room = np.concatenate([by_G, by_H, -by_H], axis=1), np.hstack([-G, -H, H])
            Z = region.step(start, normals, room, evaluator.deadline, evaluator.variables.discrete)
        moved = region.obeys(Z) & (start != Z).any(axis=1)
        return rows[moved], Z[moved]

    def note(self, parents: Indices) -> None:
        """The next batch corrects these rows, or none where they are negative."""
        places = np.flatnonzero(parents >= 0)
        for place, residual in zip(places, self._residuals(parents[places]), strict=True):
            self._to_beat[int(parents[place])] = -1.0
            self._to_beat[len(self._archive) + int(place)] = residual / 2

    def as_good_as_feasible(self, first: int) -> Indices:
        """The rows from `first` on that are feasible, or will be after corrections."""
        archive, layout = self._archive, self._archive.run.evaluator.layout
        rows = archive.working[archive.working >= first]
        near = (archive.V[rows, layout.m : layout.m + layout.p] <= 0).all(axis=1)
        near &= self._residuals(rows) < tuning.NEARLY_MET
        return rows[near | np.isin(rows, archive.feasible)]

    def _residuals(self, rows: Indices) -> Floats:
        layout = self._archive.run.evaluator.layout
        H = (self._archive.values(rows) / self._archive.spread)[:, layout.m + layout.p :]
        return np.abs(H).max(axis=1, initial=0.0)


def tighten(archive: Archive, models: Models, view: View) -> None:
    """Shrink each equality's size to its change over the leaders' own lengths, since the sample's
    may be that of a far wall."""
    variables, region = archive.run.evaluator.variables, view.region
    Z, sizes = archive.Z[view.leaders], archive.run.evaluator.sizes.copy()
    magnitudes = np.abs(variables.to_user(Z)[:, variables.free] / variables.stretch(Z)).max(axis=0)
    lengths = np.maximum((np.ptp(Z, axis=0) + magnitudes) / region.width, _LEAST_LENGTH)
    for fit in models.equalities:
        W, J = fit.shifted(region.to_unit(Z), np.zeros(len(Z)))
        change = ((np.abs(J) * lengths).sum(axis=2) * fit.unbent(W)[1]).max(axis=0)
        sizes[fit.columns] = np.clip(change, 1e-290, archive.spread[fit.columns])
    archive.resize(sizes)
