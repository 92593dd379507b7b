"""The best points seen so far, so that a run can end at any moment with a front."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.common.rows import join_rows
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
        self._evaluated: list[tuple[Floats, Floats]] = []
        self._examined: list[tuple[Points, Floats]] = []
        self._pending_floats = 0

    def open(self, m: int, violation: Callable[[Floats], Floats], feasible: float) -> None:
        self._m, self._violation, self._feasible = m, violation, feasible

    def hold(self, count: int) -> None:
        """Keep at least so many nondominated points before thinning them."""
        self._capacity = max(self._capacity, count)

    def add(self, Z: Floats, V: Floats) -> None:
        self._evaluated.append((Z.copy(), V.copy()))
        self._count(Z.size + V.size)

    def add_examined(self, points: Points) -> None:
        """Note the stationarity of points; they must not be changed afterwards."""
        self._examined.append((points[:], self.sizes))
        self._count(points.Z.size + points.V.size)

    def drain(self) -> Points | None:
        """Forget everything, and return it, so that it can be restated and added again."""
        points = self._gather()
        self._evaluated, self._examined, self._pending_floats = [], [], 0
        return points

    def best(self) -> Points | None:
        """The feasible nondominated points, or else the least-violating one, or else None."""
        points = self._sort_out()
        return points[np.arange(len(points))] if points else None

    def latest(self) -> list[Points]:
        """All that were evaluated since the best were last sorted out."""
        return [self._joined(self._evaluated)] if self._evaluated else []

    def _joined(self, batches: list[tuple[Floats, Floats]]) -> Points:
        Z, V = join_rows(batches)
        return Points.unexamined(Z, V, self._m)

    def _gather(self) -> Points | None:
        # Of two copies the first is kept: let it be the newest.
        examined = []
        for points, sizes in reversed(self._examined):
            examined.append(points[:])
            if sizes is not self.sizes:
                restate(examined[-1], sizes, self.sizes)
        batches = [(points.Z, points.V) for points in examined] + self._evaluated
        if not batches:
            return None
        points = self._joined(batches)
        if examined:
            known = slice(sum(map(len, examined)))
            np.concatenate([p.stationarity for p in examined], out=points.stationarity[known])
            np.concatenate([p.weights for p in examined], out=points.weights[known])
        return points

    def _sort_out(self) -> Points | None:
        points = self.drain()
        if points is not None:
            points = points[self._best_rows(points.V)]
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

    def _count(self, floats: int) -> None:
        self._pending_floats += floats
        if self._pending_floats > _PENDING_FLOATS:
            self._sort_out()
