"""The curvature that the local solver learns: a row of `memory` for each point."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.search.sqp.curvature import inherit
from ..._kernels.search.sqp.population import memory_width
from ..run import Run

_DENSE_VARIABLES = 128
_DENSE_FLOATS = 1 << 24  # for the Hessians of one population
_PAIRS, _MOST_PAIRS = 8, 24  # more save steps, where memory allows
_PAIR_FLOATS = 1 << 22  # for the pairs of one population


def limited_pairs(run: Run) -> int:
    """The pairs of a limited-memory Hessian, or 0 for a dense one."""
    n = run.evaluator.variables.n
    if n <= 2 * _PAIRS or (n <= _DENSE_VARIABLES and run.n_points * n * n <= _DENSE_FLOATS):
        return 0
    return max(_PAIRS, min(_MOST_PAIRS, _PAIR_FLOATS // (2 * n * run.n_points)))


def has_dense_hessian(run: Run) -> bool:
    return run.findings.slopes is None and limited_pairs(run) == 0


def memory_of(B: Floats) -> Floats:
    """Dense curvature that is given, and counts as one update."""
    return np.column_stack([np.ones((len(B), 2)), B.reshape(len(B), -1)])


def blank_memory(run: Run, count: int, learn: bool = True) -> Floats:
    """Curvature for points that have none yet. If they will not `learn`, it is only a scale."""
    return np.zeros((count, _width(run, learn)))


def _width(run: Run, learn: bool = True) -> int:
    if run.findings.slopes is not None:
        return 1 + run.evaluator.layout.size
    return memory_width(run.evaluator.variables.n, limited_pairs(run), learn)


class Store:
    """Curvature is large, so it is made where it will stay, and points refer to it by slot."""

    def __init__(self, run: Run):
        self._n, self._pairs = run.evaluator.variables.n, limited_pairs(run)
        # Rows cost no memory until they are written, and growing would mean a copy.
        self._rows = np.empty((4 * run.n_points, _width(run)))
        self._used, self._sparse = 0, run.findings.slopes is not None

    def inherit(self, parents: Indices, shares: Floats) -> tuple[Indices, Floats]:
        """The slots and memory of new points that lie among the slots `parents`, in the
        proportions `shares`. With no share, a point has no curvature."""
        start, self._used = self._used, self._used + len(parents)
        if self._used > len(self._rows):
            rows = np.empty((2 * self._used, self._rows.shape[1]))
            rows[:start] = self._rows[:start]
            self._rows = rows
        memory = self._rows[start : self._used]
        if self._sparse:
            for row, slots, weights in zip(memory, parents, shares, strict=True):
                row[:] = sum(
                    w * self._rows[k] for k, w in zip(slots, weights, strict=True) if w > 0
                )
        else:
            inherit(self._rows[:start], parents, shares, memory, self._n, self._pairs == 0)
        return np.arange(start, self._used, dtype=np.intp), memory

    def keep(self, slots: Indices) -> Indices:
        """Free all other slots. Returns the new numbers of these."""
        self._used = len(slots)
        self._rows[: self._used] = self._rows[slots]
        return np.arange(self._used, dtype=np.intp)

    def scale(self, factor: float) -> None:
        """Follow the scaled objectives, which have grown by `factor`."""
        if self._sparse:
            return
        n, memory = self._n, self._rows[: self._used]
        memory[:, 0] *= factor
        for start in range(2 + n, memory.shape[1], 2 * n) if self._pairs else (2,):
            memory[:, start : start + (n if self._pairs else n * n)] *= factor
