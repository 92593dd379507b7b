"""The moves that end at local minima, and so can tell whether there are several."""

import numpy as np

from ...._arrays import Floats, Mask
from ...._evaluation.points import Points
from ...._kernels.methods.auto.margins import apart
from ...._kernels.pointsets.spacing import farthest_first
from ...._search.goals import Goal
from ...._search.starts import latin_hypercube
from ...._search.valleys import Merit, combine_moves, search_valleys
from .. import tuning
from ..front import Front, rough
from .archive import Archive


class Landings:
    def __init__(self, front: Front, archive: Archive):
        self.front, self.archive, self.run = front, archive, front.run
        self._steps = archive.sample.Z[:0]
        self._walks, self._restarts = archive.aims(tuning.MIDDLE_WALKS), archive.aims()
        continuous = np.flatnonzero(~self.run.evaluator.variables.discrete)
        self._axes = self.run.rng.permutation(continuous)

    def glance(self) -> int:
        """Scan coarse lines through the front. Returns how many valleys have floors off it."""
        front, lines = self.front, min(tuning.GLANCE_LINES, len(self._axes))
        samples = max(tuning.GLANCE // max(lines, 4), tuning.COARSEST)
        if not front.affords(lines * samples):
            return 0
        origin = front.points[(front.U @ (1 + self.run.rng.random(front.m))).argsort()[:1]]
        floors = self._scan(1 / front.sizes, origin, lines, samples=samples, refined=3, steps=2)
        return int(self._elsewhere(floors, front.points, tuning.TILT).sum())

    def look_ahead(self) -> None:
        """Scan the line through each end and the middle of the front."""
        front, rows, size = self.front, np.arange(self.front.m), 2 * tuning.COARSEST
        if len(front) > 1 and front.affords(2 * size * front.m):
            ends = front.points[front.U.argmin(axis=0)]
            ways = ends.Z - front.points.Z[farthest_first(front.U, front.scaled(ends), 1, -1.0)[0]]
            # A variable that only strays from a bound by its error would cut the line short.
            ways *= np.abs(ways) > tuning.AGREED * np.abs(ways).max(axis=1, keepdims=True)
            merit = Merit(self.run.evaluator, ends, np.tile(1 / front.sizes, (front.m, 1)))
            search_valleys(self.run, merit, rows, ways, samples=size, refined=3, steps=2)

    def witness(self, count: int, strict: bool) -> tuple[int, int, int]:
        """Aim at the inside of the front from afar, with its curvature. Returns how many descents
        landed on it, how many elsewhere, and how many nowhere. Unless `strict`, the last is not
        waited for, and one that is still on its way need only be near."""
        front, run, known = self.front, self.run, self.front.points
        if not front.affords(count * tuning.TURN_STEPS * (1 + run.jacobian_cost)):
            return 0, 0, count
        widths = np.maximum(front.widths, tuning.WITNESS_TOL)
        inner = np.argsort(-((front.U - front.ideal) / widths).min(axis=1))[: (len(front) + 1) // 2]
        rows = run.rng.choice(inner, count)
        points = self.archive.evaluate(latin_hypercube(run, count))
        goal = Goal.aimed(front.U[rows], widths / widths.max())
        tol = max(tuning.WITNESS_TOL * min(widths.max(), 1), rough(run).tol)
        settings = rough(run, max_iter=2 * tuning.TURN_STEPS)._replace(
            tol=tol,
            polish=tol,
            landed=tuning.MARGIN * widths.max(),
            stragglers=0.0 if strict else tuning.LAST_WITNESS,
        )
        front.try_out(front.between(points, rows[:, None], 1.0, goal), settings, homing=True)
        off = self._elsewhere(points, known, 0.0)
        misses = off & (points.stationarity <= tol)
        if not strict and (off & ~misses).any():
            off = misses | self._elsewhere(points, known, 0.0, tuning.HOMING)
        hits = run.evaluator.feasible(points.V) & ~off
        return int(hits.sum()), int(misses.sum()), int((off & ~misses).sum())

    def walk(self) -> None:
        """Scan fine lines through the best point for a weighted sum."""
        self._scan(*next(self._walks), tuning.WALK_LINES, **tuning.WALK)

    def restart(self) -> None:
        """Descend from some share of the way from the archive to random points."""
        front, run, archive, rng = self.front, self.run, self.archive, self.run.rng
        homes = rng.choice(archive.spread.Z, tuning.TURN_COST // max(1 + run.jacobian_cost, 6) or 1)
        share = np.minimum(10 ** rng.uniform(*tuning.RESTART_DECADES, len(homes)), 1)
        away = share[:, None] * (latin_hypercube(run, len(homes)) - homes)
        points, w = archive.evaluate(homes + away), next(self._restarts)[0] * front.sizes
        goal = Goal.weighted(np.tile(w / w.max(), (len(homes), 1)), share / 2)
        front.try_out(front.afresh(points, goal), rough(run, max_iter=tuning.TURN_STEPS))
        other = self._elsewhere(points, archive.spread, 0.0)
        if (points.stationarity[other] < tuning.WITNESS_TOL).any():
            run.findings.other_basins = True
        steps = np.concatenate([self._steps, (points.Z - homes)[other]])
        self._steps = steps[np.square(steps).sum(axis=1).argsort()[: tuning.HOPS]]
        self.hop()

    def hop(self) -> None:
        """Where ripples repeat, steps between minima, and their sums, lead from any to another."""
        if len(self._steps):
            shape, rng = (tuning.POPULATION, 2), self.run.rng
            steps = (rng.integers(-1, 2, (*shape, 1)) * rng.choice(self._steps, shape)).sum(axis=1)
            Z = rng.choice(self.archive.spread.Z, len(steps)) + steps
            self.archive.evaluate(Z[steps.any(axis=1)])

    def _scan(self, w: Floats, origin: Points, lines: int, /, **effort: int) -> Points:
        """The floors of valleys along the next variables."""
        run, merit = self.run, Merit(self.run.evaluator, origin, w[None])
        if run.large and run.evaluator.layout.q:  # no variable can move alone
            return origin[:0]
        axes, self._axes = self._axes[:lines], np.roll(self._axes, -lines)
        found = search_valleys(run, merit, 0 * axes, axes, forward=False, **effort)
        combine_moves(run, merit, found)
        run.end_round()
        return found.floors

    def _elsewhere(
        self, points: Points, known: Points, tilt: float, margin: float = tuning.MARGIN
    ) -> Mask:
        widths = np.maximum(np.ptp(known.F, axis=0), tuning.WITNESS_TOL * self.front.sizes)
        off = apart(points.F / widths, known.F / widths, margin, tilt)
        return off & self.run.evaluator.feasible(points.V)
