"""The global search: better basins, and pieces of front that dominate nothing found so far.

A few coarse lines through a few points show whether there are other valleys. Only if there are is
more spent on them.
"""

import numpy as np

from ..._arrays import Floats, Indices
from ..._fronts import thin
from ..._kernels.spacing import farthest_first, nearest
from ..._points import Points
from ..._pointsets.unchecked import nondominated_mask
from ..local import Goal
from ..valleys import Merit, Valleys, combine_moves, search_valleys
from .front import Front, rough

_PROBE_EVALUATIONS = 160
_PROBE_SAMPLES = 9
_FINE_SAMPLES = 56  # four to a period, for ripples of a fourteenth of the range
_FINE_LINES = 64
_SWEEPS = 6
_CROSSINGS = 32
_GAIN = 1e-4


class Explorer:
    """`rugged` says whether a line has shown more than one valley."""

    def __init__(self, front: Front):
        self.front, self.run = front, front.run
        self.rugged = False

    def escape(self) -> bool:
        """Search from the best points for better basins. Returns whether one was found."""
        front, n = self.front, self.run.evaluator.variables.n
        rows = np.argsort((front.U - front.U.min(axis=0)).sum(axis=1))[:1]
        lines = min(n, _PROBE_EVALUATIONS // (_PROBE_SAMPLES - 1))
        if front.collapsed:
            lines = min(n, 4 * _FINE_LINES)
        variables = np.sort(self.run.rng.permutation(n)[:lines])
        samples = int(np.clip(_PROBE_EVALUATIONS // 2 // lines, _PROBE_SAMPLES, 32))
        merit = self._merit(front.points[rows])
        valleys = self._scan(merit, np.zeros(lines, np.intp), variables, samples, 2, 2)
        if valleys is None:
            return False
        rippled = variables[valleys.counts > 1]
        self.rugged = len(rippled) > 0
        if len(rippled) >= max(front.m, lines / 4):
            rippled = np.arange(n)
        elif valleys.counts.max() <= 2:
            return False
        return self._sweep(front.points[rows], rippled)

    def _sweep(self, best: Points, variables: Indices) -> bool:
        """Fine scans along `variables`, each followed by a descent, for as long as they gain."""
        front, run, escaped = self.front, self.run, False
        for _ in range(_SWEEPS):
            merit = self._merit(best)
            lines = run.rng.permutation(variables)[:_FINE_LINES]
            valleys = self._scan(merit, np.zeros(len(lines), np.intp), lines, _FINE_SAMPLES, 5, 5)
            if valleys is None:
                break
            moved, _, gains = combine_moves(run, merit, valleys)
            if not (gains > _GAIN * 1e-3).any():
                break
            attempts = front.afresh(moved, Goal.aimed(front.scaled(moved), 1.0, 0.01))
            front.solve(attempts, rough(run, max_iter=100))
            best, escaped = attempts.points, True
        if escaped:
            self._pass_on(nearest(front.scaled(best), front.U)[0])
        return escaped

    def survey(self, broken: bool) -> None:
        """Scan along the front's own directions and, where that may pay, along the variables."""
        front, run = self.front, self.run
        n, Z = run.evaluator.variables.n, front.points.Z
        rows = thin(front.U, front.m + 1)
        if len(front) > 1:
            ends = rows[np.argsort((front.U[rows] - front.U.min(axis=0)).min(axis=1))[: front.m]]
            inner = farthest_first(front.U, front.U[ends], 1, -1.0)[0]
            merit = self._merit(front.points[ends])
            self._scan(merit, np.arange(len(ends)), Z[ends] - Z[inner], 16, 3, 2)
        if not (broken or self.rugged or run.evaluator.layout.size > front.m):
            return
        # Variables that change along the front are the likeliest to lead to more of it.
        priority = np.tile(np.ptp(Z, axis=0) + 0.05, len(rows)) * run.rng.random(len(rows) * n)
        lines = np.argsort(-priority)[: _PROBE_EVALUATIONS // (_PROBE_SAMPLES - 1)]
        samples = int(np.clip(_PROBE_EVALUATIONS // len(lines), _PROBE_SAMPLES, 32))
        self._scan(self._merit(front.points[rows]), lines // n, lines % n, samples, 3, 2)
        if broken and self._affords(_CROSSINGS):
            donors = run.rng.integers(len(front), size=(2, _CROSSINGS))
            run.evaluator.values(np.where(run.rng.random((_CROSSINGS, n)) < 0.5, *Z[donors]))

    def follow_leads(self, spacing: float) -> bool:
        """Descend from leads that the front does not account for. Returns whether any was new."""
        front, run = self.front, self.run
        leads = run.evaluator.history.best()
        assert leads is not None
        U, before = front.scaled(leads), front.U
        open_ = nondominated_mask(np.concatenate([before - 1e-6, U]))[len(before) :]
        leads, U = leads[open_], U[open_]
        if len(leads) == 0:
            return False
        beating = (U[:, None] < before - 0.02 * spacing).all(axis=2).any(axis=1)
        rows = farthest_first(U, before, 2 * front.m + 2, 0.7 * spacing)[0]
        rows = np.union1d(rows, np.flatnonzero(beating)[thin(U[beating], 4)])
        if len(rows) == 0:
            return False
        attempts = front.afresh(leads[rows], Goal.aimed(U[rows], 1.0, 0.05))
        kept = front.solve(attempts, rough(run))
        if not kept.any():
            return False
        reached = front.scaled(attempts.points[kept])
        better = (reached[:, None] < before - 0.02 * spacing).all(axis=2).any(axis=1)
        novel = better | (nearest(reached, before)[1] > spacing)
        outside = np.abs(np.clip(reached, before.min(axis=0), before.max(axis=0)) - reached)
        if better.any():
            self._pass_on(nearest(reached[better], front.U)[0][:3])
        return bool(novel.any() or outside.max() > 0.01)

    def _pass_on(self, rows: Indices) -> None:
        """Start from the points that escaped, and aim at places all over the front."""
        front = self.front
        targets = front.U[thin(front.U, 2 * front.m + 2)]
        goal = Goal.aimed(np.tile(targets, (len(rows), 1)), 1.0, 0.02)
        front.solve(front.onwards(np.repeat(rows, len(targets)), goal), rough(self.run))

    def _merit(self, origins: Points) -> Merit:
        weights = np.tile(1 / self.front.sizes, (len(origins), 1))
        return Merit(self.run.evaluator, origins, weights)

    def _affords(self, evaluations: int) -> bool:
        return evaluations < self.run.evaluator.remaining - self.front.spare

    def _scan(
        self,
        merit: Merit,
        owners: Indices,
        directions: Indices | Floats,
        samples: int,
        refined: int,
        steps: int,
    ) -> Valleys | None:
        """None if the budget cannot spare it."""
        if not self._affords(len(owners) * (samples + refined * steps) + 1):
            return None
        valleys = search_valleys(
            self.run, merit, owners, directions, samples=samples, refined=refined, steps=steps
        )
        self.run.end_round()
        return valleys
