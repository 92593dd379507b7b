"""The best points seen so far, so that a run can end at any moment with a front."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.common.rows import join_rows
from .._kernels.evaluation.log import Log
from .._pointsets.unchecked import nondominated_mask, thin_by_crowding
from .points import Points
from .scales import restate

_PENDING_FLOATS = 1 << 21


class History:
    """Collects evaluated points cheaply, and sorts them out only when asked or when many wait.

    `sizes` are the evaluator's present ones, in which stationarity is given back.
    """

    sizes: Floats

    def __init__(self, n_points: int):
        self._capacity = 4 * n_points + 200
        self._evaluated = Log()
        self._examined: list[tuple[Points, Floats]] = []
        self._pending_floats = 0

    def open(self, m: int, violation: Callable[[Floats], Floats], feasible: float) -> None:
        self._m, self._violation, self._feasible = m, violation, feasible

    def hold(self, count: int) -> None:
        """Keep at least so many nondominated points before thinning them."""
        self._capacity = max(self._capacity, count)

    def add(self, Z: Floats, V: Floats) -> None:
        """Z may have further rows, which were not evaluated."""
        self._pending_floats += self._evaluated.add(Z, V)
        if self._pending_floats > _PENDING_FLOATS:
            self._sort_out()

    def add_examined(self, points: Points) -> None:
        """Note the stationarity of points; they must not be changed afterwards."""
        self._examined.append((points[:], self.sizes))
        self._pending_floats += points.Z.size + points.V.size
        if self._pending_floats > _PENDING_FLOATS:
            self._sort_out()

    def drain(self) -> Points | None:
        """Forget everything, and return it, so that it can be restated and added again."""
        groups = self._restated() + self.latest()
        self._forget()
        return Points.join(groups) if groups else None

    def best(self) -> Points | None:
        """The feasible nondominated points, or else the least-violating one, or else None."""
        points = self._sort_out()
        return Points.join([points]) if points else None

    def latest(self) -> list[Points]:
        """All that were evaluated since the best were last sorted out."""
        if not self._evaluated:
            return []
        Z, V = self._evaluated.views()
        return [Points.unexamined(Z.copy(), V.copy(), self._m)]

    def _forget(self) -> None:
        self._evaluated.clear()
        self._examined, self._pending_floats = [], 0

    def _restated(self) -> list[Points]:
        """The newest come first, because of two copies the first is kept."""
        groups: list[Points] = []
        for points, sizes in reversed(self._examined):
            groups.append(points if sizes is self.sizes else points[:])
            if sizes is not self.sizes:
                restate(groups[-1], sizes, self.sizes)
        return groups

    def _sort_out(self) -> Points | None:
        """Only the values are joined before the choice, since z may be long."""
        groups = self._restated()
        if self._evaluated:
            groups.append(Points.unexamined(*self._evaluated.views(), self._m))
        if not groups:
            return None
        (V,) = join_rows([(group.V,) for group in groups])
        points = Points.join(groups, self._best_rows(V))
        self._forget()
        self._examined = [(points, self.sizes)]
        return points

    def _best_rows(self, V: Floats) -> Indices:
        violation = self._violation(V)
        rows = (violation <= self._feasible).nonzero()[0]
        if len(rows) == 0:
            return np.array([violation.argmin()]) if np.isfinite(violation).any() else rows
        F = V[:, : self._m].take(rows, 0)
        front = nondominated_mask(F)
        rows = rows[front]
        if len(rows) > self._capacity:
            rows = rows[thin_by_crowding(F[front], self._capacity)]
        return rows
