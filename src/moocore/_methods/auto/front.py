"""The front found so far, and the one way in which points are added to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._points import Points
from ..._pointsets.unchecked import nondominated_mask
from ..._run import Run
from ..local import Goal, Settings, blank_memory, descend, inherited_memory, scale_memory

_STEEPEST_TRADE = (
    1e-6  # a point that buys less than this with a unit of another objective is dropped
)
_SAME = 1e-7
_ROUGH_TOL = 1e-4


@dataclass(frozen=True, slots=True)
class Attempts:
    """Evaluated starting points, with their subproblems and curvature."""

    points: Points
    goal: Goal
    memory: Floats

    @classmethod
    def join(cls, groups: Sequence["Attempts"]) -> "Attempts":
        if len(groups) == 1:
            return groups[0]
        return cls(
            Points.join([group.points for group in groups]),
            Goal.join([group.goal for group in groups]),
            np.concatenate([group.memory for group in groups]),
        )


class Front:
    """Feasible, nondominated points in order of the first objective, each with its curvature.

    U holds their objectives in typical sizes. A point is `polished` once it has been solved to the
    run's tolerance, or as far as it will go. `spare` evaluations are kept back from every descent,
    and `short` records that this cut one short.
    """

    def __init__(self, run: Run, like: Points):
        self.run, self.m = run, run.evaluator.layout.m
        self.points, self.polished = like[:0], np.empty(0, bool)
        self.U = np.empty((0, self.m))
        self.spare, self.short = 0.0, False
        # Curvature is large, so it stays where it was put and points refer to it by slot.
        self._pool, self._used, self._slots = blank_memory(run, 0), 0, np.empty(0, np.intp)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def sizes(self) -> Floats:
        return self.run.evaluator.sizes[: self.m]

    @property
    def collapsed(self) -> bool:
        """Whether some objective hardly varies."""
        return bool(np.ptp(self.U, axis=0).min() < 1e-6)

    def affords(self, evaluations: int) -> bool:
        return evaluations <= self.run.evaluator.remaining - self.spare

    def scaled(self, points: Points) -> Floats:
        return points.V[:, : self.m] / self.sizes

    def rescale(self) -> float:
        """Measure the objectives by their ranges here. Returns the largest factor of change."""
        before = self.sizes
        self.run.evaluator.rescale(np.ptp(self.points.F, axis=0))
        self.U = self.scaled(self.points)
        change = before / self.sizes
        self._grow_curvature(np.exp(np.log(change).mean()))
        return float(np.maximum(change, 1 / change).max())

    def afresh(self, points: Points, goal: Goal) -> Attempts:
        """Attempts from points that have no curvature."""
        return Attempts(points, goal, blank_memory(self.run, len(points)))

    def onwards(self, rows: Indices, goal: Goal) -> Attempts:
        """Attempts from copies of the front's own points."""
        return Attempts(self.points[rows], goal, self._pool[self._slots[rows]])

    def between(self, points: Points, parents: Indices, shares: Floats, goal: Goal) -> Attempts:
        """Attempts from predicted points, which inherit the curvature of their parents."""
        memory = inherited_memory(self.run, self._pool, self._slots[parents], shares)
        return Attempts(points, goal, memory)

    def solve(self, attempts: Attempts, settings: Settings) -> Mask:
        """Descend, and take in the results. Returns which of them were good enough to keep."""
        points, run = attempts.points, self.run
        if not descend(run, points, attempts.goal, settings, attempts.memory, spare=self.spare):
            self.short = True
        return self.add(points, attempts.memory, polished=settings.tol <= run.tol)

    def add(self, points: Points, memory: Floats, *, polished: bool) -> Mask:
        rows = np.flatnonzero(self.run.evaluator.feasible(points.V))
        # Of two copies the first is kept: let that be the one that is more accurate.
        merged = Points.join([self.points, points[rows]])
        flags = np.concatenate([self.polished, np.full(len(rows), polished)])
        order = np.lexsort((merged.stationarity, ~flags))
        U = self.scaled(merged)
        if len(U):
            order = order[nondominated_mask(U[order])]
            order = order[_worth_keeping(U[order])]
            order = order[np.argsort(U[order, 0], kind="stable")]
        new = order >= len(self.points)
        rows = rows[order[new] - len(self.points)]
        slots = np.empty(len(order), np.intp)
        slots[~new], slots[new] = self._slots[order[~new]], self._store(memory[rows])
        self.points, self.polished, self._slots, self.U = (
            merged[order],
            flags[order],
            slots,
            U[order],
        )
        kept = np.zeros(len(points), bool)
        kept[rows] = True
        return kept

    def keep(self, rows: Indices | Mask) -> None:
        self.points, self.polished = self.points[rows], self.polished[rows]
        self._slots, self.U = self._slots[rows], self.U[rows]

    def _store(self, memory: Floats) -> Indices:
        start, self._used = self._used, self._used + len(memory)
        if self._used > len(self._pool):
            pool = blank_memory(self.run, self._used + max(start, 2 * self.run.n_points))
            pool[:start] = self._pool[:start]
            self._pool = pool
        self._pool[start : self._used] = memory
        return np.arange(start, self._used)

    def _grow_curvature(self, factor: float) -> None:
        if not 0.7 < factor < 1.4:
            scale_memory(self.run, self._pool[: self._used], factor)


def _worth_keeping(U: Floats) -> Mask:
    """Of nondominated rows, those that are neither a near copy of an earlier one nor nearly
    dominated."""
    G = U - U.min(axis=0)
    ranges = G.max(axis=0)
    G *= np.where(ranges > _SAME, 1 / ranges, 0.0)
    G += _STEEPEST_TRADE * G.sum(axis=1, keepdims=True)
    return nondominated_mask(np.round(G / _SAME))


def rough(run: Run, settle: float = 0.02, max_iter: int = 40) -> Settings:
    """Settings for points that only show the way."""
    tol = max(run.tol * 1.001, _ROUGH_TOL)
    return Settings(tol, tol, settle, max_iter, stragglers=0.25)


def fine(run: Run, settle: float, max_iter: int = 60) -> Settings:
    """Settings for points that may be returned."""
    return Settings(run.tol, run.tol, settle, max_iter, stragglers=0.02)
