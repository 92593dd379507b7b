"""The best points seen so far, so that a run can end at any moment with a front."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats
from .._points import Points
from .._pointsets.unchecked import nondominated_mask, thin_by_crowding

_PENDING_FLOATS = 1 << 21


class History:
    """Collects evaluated points cheaply, and sorts them out only when asked or when many wait."""

    def __init__(self, n_points: int):
        self._capacity = 4 * n_points + 200
        self._evaluated: list[tuple[Floats, Floats]] = []
        self._examined: list[Points] = []
        self._pending_floats = 0

    def open(self, m: int, violation: Callable[[Floats], Floats], feasible: float) -> None:
        self._m, self._violation, self._feasible = m, violation, feasible

    def add(self, Z: Floats, V: Floats) -> None:
        self._evaluated.append((Z.copy(), V.copy()))
        self._count(Z.size + V.size)

    def add_examined(self, points: Points) -> None:
        """Note the stationarity of points; they must not be changed afterwards."""
        self._examined.append(points)
        self._count(points.Z.size + points.V.size)

    def divide(self, factors: Floats) -> None:
        """Follow a change of the variables' scales."""
        if points := self.best():
            points.Z /= factors
            self._examined = [points]

    def best(self) -> Points | None:
        """The feasible nondominated points, or else the least-violating one, or else None."""
        groups = self._examined[::-1]  # of two copies the first is kept: let it be the newest
        if self._evaluated:
            Z, V = (np.concatenate(arrays) for arrays in zip(*self._evaluated, strict=True))
            groups.append(Points.unexamined(Z, V, self._m))
        if not groups:
            return None
        points = Points.join(groups)
        violation = self._violation(points.V)
        if (violation <= self._feasible).any():
            points = points[violation <= self._feasible]
            points = points[nondominated_mask(points.F)]
        elif np.isfinite(violation).any():
            points = points[np.array([violation.argmin()])]
        else:
            points = points[:0]
        if len(points) > self._capacity:
            points = points[thin_by_crowding(points.F, self._capacity)]
        self._evaluated, self._examined, self._pending_floats = [], [points], 0
        return points[np.arange(len(points))] if len(points) else None

    def _count(self, floats: int) -> None:
        self._pending_floats += floats
        if self._pending_floats > _PENDING_FLOATS:
            self.best()
