"""Which assignments have been tried, and towards which stretches of the front."""

import numpy as np

from ...._arrays import Floats, Indices, Mask
from ...._search.region import products
from . import tuning
from .record import Candidates, Record


class Marks:
    """A row for each trial: its assignment's key, its aim, and how far off another aim must be."""

    def __init__(self, record: Record):
        self._record, columns = record, len(record.lattice.discrete) + record.m
        self._keys, self._aims, self._radii = np.empty(0), np.empty((0, record.m)), np.empty(0)
        # Whole numbers, so that no sum depends on its order.
        self._mix = np.floor(record.run.rng.uniform(0, 1e9, (1, columns)))

    def add(self, tried: Candidates, lags: Floats) -> None:
        """One that came out far behind the front would do so over a longer stretch."""
        keys = self._summed(self._record.lattice.assignments(tried.Z))
        self._keys, self._aims = np.append(self._keys, keys), np.vstack([self._aims, tried.aims])
        self._radii = np.append(self._radii, tuning.APART + tuning.APART_PER_LAG * lags.clip(0))

    def are_untried(self, candidates: Candidates) -> Mask:
        """Aims that differ only along their ray are alike. Of untried ones, one for each cell."""
        assignments, sizes = self._record.lattice.assignments(candidates.Z), self._record.sizes
        U, untried = candidates.aims / sizes, np.zeros(len(assignments), bool)
        cells = np.column_stack([assignments, np.floor((U - U[:, :1]) / tuning.APART)])
        untried[np.unique(self._summed(cells), return_index=True)[1]] = True
        rows, tried = _equal_pairs(self._summed(assignments), self._keys)
        apart = np.ptp(U[rows] - self._aims[tried] / sizes, axis=1)
        untried[rows[apart < self._radii[tried]]] = False
        return untried

    def _summed(self, places: Floats) -> Floats:
        """Equal sums are enough: a false match only puts off a trial."""
        return products(places, self._mix[:, : places.shape[1]])[:, 0]


def _equal_pairs(keys: Floats, others: Floats) -> tuple[Indices, Indices]:
    order = others.argsort(kind="stable")
    first, last = (np.searchsorted(others[order], keys, side) for side in ("left", "right"))
    rows = np.arange(len(keys)).repeat(last - first)
    return rows, order[np.arange(len(rows)) + (last - np.cumsum(last - first))[rows]]
