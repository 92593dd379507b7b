"""A population of evaluated points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._kernels.common.rows import filled, join_rows, take_rows


@dataclass(slots=True)
class Points:
    """One row per point.

    Z holds the scaled variables, and V the values as `Evaluator.values` returns them.
    `stationarity` is infinite and `weights` (m columns, for the objectives in the user's units)
    is zero until the point's gradients have been examined.
    """

    Z: Floats
    V: Floats
    stationarity: Floats
    weights: Floats

    @classmethod
    def unexamined(cls, Z: Floats, V: Floats, m: int) -> "Points":
        return cls(Z, V, filled(np.inf, (len(Z),)), np.zeros((len(Z), m)))

    @classmethod
    def join(cls, groups: Sequence["Points"], rows: Indices | None = None) -> "Points":
        """All their points, or only these `rows` of them, in rising order."""
        return cls(*join_rows([(g.Z, g.V, g.stationarity, g.weights) for g in groups], rows))

    @property
    def F(self) -> Floats:
        """The objectives, all minimised, in the user's units."""
        return np.ascontiguousarray(self.V[:, : self.weights.shape[1]])

    @property
    def finite(self) -> Mask:
        return ~np.isnan(self.V[:, 0])

    def __len__(self) -> int:
        return len(self.Z)

    def __getitem__(self, rows: Indices | Mask | slice) -> "Points":
        if isinstance(rows, slice):
            return Points(self.Z[rows], self.V[rows], self.stationarity[rows], self.weights[rows])
        return Points(*take_rows(rows, self.Z, self.V, self.stationarity, self.weights))

    def __setitem__(self, rows: Indices | Mask | slice, other: "Points") -> None:
        self.Z[rows], self.V[rows] = other.Z, other.V
        self.stationarity[rows], self.weights[rows] = other.stationarity, other.weights
