"""The legal values of integer and catalogue variables."""

from collections.abc import Mapping

import numpy as np

from .._arrays import Floats, Mask


class Grid:
    """The discrete variables that are not fixed: the `columns` of x.

    A *place* numbers a variable's values in order, from `first` to `last`, so that neighbours are
    one apart. An integer is its own place. The bounds must be legal values themselves.
    """

    def __init__(self, discrete: Mask, catalogues: Mapping[int, Floats], lb: Floats, ub: Floats):
        self.columns = np.flatnonzero(discrete & (lb < ub))
        self.first, self.last = lb[self.columns], ub[self.columns]
        self.catalogues = {
            k: catalogues[i] for k, i in enumerate(self.columns.tolist()) if i in catalogues
        }
        for k, values in self.catalogues.items():
            self.first[k], self.last[k] = 0, len(values) - 1

    def places(self, X: Floats) -> Floats:
        """Fractional where a row of X is between legal values."""
        places = X[..., self.columns]
        for k, values in self.catalogues.items():
            places[..., k] = np.interp(places[..., k], values, np.arange(len(values)))
        return places

    def values(self, places: Floats) -> Floats:
        """The legal values that are nearest to these places."""
        values = np.clip(np.rint(places), self.first, self.last) + 0.0  # never -0.0
        for k, catalogue in self.catalogues.items():
            values[..., k] = catalogue[values[..., k].astype(np.intp)]
        return values

    def snap(self, X: Floats) -> None:
        X[:, self.columns] = self.values(self.places(X))
