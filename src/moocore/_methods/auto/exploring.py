"""The global search: better basins, and pieces of front that dominate nothing found so far."""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.pointsets.extents import ranges
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..._pointsets.fronts import thin
from ..._pointsets.unchecked import nondominated_mask
from ..._search.goals import Goal
from ..._search.local import descend
from ..._search.starts import latin_hypercube
from .basins import PROBE_LINES, coarse_samples, escape, is_tied, probe, scan, sum_merit
from .ends import first_ends
from .evolution import SEARCH, evolve
from .front import Front, rough
from .gaps import Gaps
from .mesh import connect
from .prediction import towards_ideal

_GRAFTS = 16
_RESTARTS, _LARGE_RESTARTS = 12, 3  # on a large model each costs as much as ten points
_CROSSES = 32
_SHAKES = 64
_RECORD = 1e-4  # a lead that lowers the ideal point by this much is followed, however near it is
_FEW_VARIABLES = 4


class Explorer:
    """`rugged` says whether anything has hinted at more than one basin."""

    def __init__(self, front: Front, sample: Points):
        self.front, self.run, self.sample = front, front.run, sample
        self.rugged = False

    def leave_basin(self) -> bool:
        """Look for a better basin and move the whole front there. Returns whether it moved."""
        front = self.front
        origin = front.points[np.argsort(front.U.sum(axis=1))[:1]]
        self.rugged, variables = probe(front, origin)
        if len(variables) == 0:
            return False
        best, rippled = escape(front, origin, variables)
        if best is None:
            return False
        if 0 < rippled.sum() < len(rippled) and front.affords(len(front) + _GRAFTS):
            # Give the ripples' variables to other points, and find the ends again from those.
            Z = np.concatenate([front.points.Z, self.sample.Z[:_GRAFTS]])
            grafted = self.run.evaluator.points(np.where(rippled, best.Z, Z))
            first_ends(front, Points.join([best, grafted[grafted.finite]]), reach=0.02)
        else:
            self._pass_on(nearest(front.scaled(best), front.U)[0])
        return True

    def survey(self, broken: bool, fruitful: bool) -> None:
        """Scan along the front's own directions and, where that may pay, along the variables.

        More is spent if the front is `broken`, and more again if the last survey was `fruitful`.
        On a large model, constraints alone are no reason to look further.
        """
        front, run, broken = self.front, self.run, broken or fruitful
        Z, rows = front.points.Z, thin(front.U, front.m + 1)
        if len(front) > 1:
            ends = rows[np.argsort((front.U[rows] - front.ideal).min(axis=1))[: front.m]]
            inner = farthest_first(front.U, front.U[ends], 1, -1.0)[0]
            merit = sum_merit(front, front.points[ends])
            scan(front, merit, np.arange(len(ends)), Z[ends] - Z[inner], 16)
        if front.hollow:
            self._cross_rims()
        constrained = run.evaluator.layout.size > front.m
        if not (broken or self.rugged or (constrained and not run.large)):
            return
        if not is_tied(run):
            self._search_variables(rows, broken, fruitful)
        if constrained:
            self._restart(_LARGE_RESTARTS if run.large else _RESTARTS)

    def _search_variables(self, rows: Indices, broken: bool, fruitful: bool) -> None:
        front, run = self.front, self.run
        n, Z = run.evaluator.variables.n, front.points.Z
        # Variables that change along the front are the likeliest to lead to more of it.
        priority = np.tile(np.ptp(Z, axis=0) + 0.05, len(rows)) * run.rng.random(len(rows) * n)
        lines = np.argsort(-priority)[:PROBE_LINES]
        merit = sum_merit(front, front.points[rows])
        scan(front, merit, lines // n, lines % n, coarse_samples(len(lines)))
        small = n <= _FEW_VARIABLES
        thorough = fruitful and small
        if thorough and self.rugged:
            self._shake_ends()
        if broken or (self.rugged and small):
            effort = SEARCH._replace(patience=12) if thorough else SEARCH
            evolve(run, front.points, self.sample, effort, spare=front.spare)

    def _cross_rims(self) -> None:
        """Mix the variables of points on different rims. Their means may stay on the rim."""
        front, rng = self.front, self.run.rng
        if not front.affords(_CROSSES):
            return
        pairs = rng.integers(len(front), size=(8 * _CROSSES, 2))
        depths = (front.U[pairs].mean(axis=1) - front.ideal).min(axis=1)
        first, second = front.points.Z[pairs[np.argsort(-depths)[:_CROSSES]].T]
        self.run.evaluator.points(np.where(rng.random(first.shape) < 0.5, first, second))

    def _shake_ends(self) -> None:
        """Sample around each end at many distances. Whole-range scans step over a near basin."""
        front, rng, variables = self.front, self.run.rng, self.run.evaluator.variables
        Z = front.points.Z[np.unique(front.U.argmin(axis=0))].repeat(_SHAKES, axis=0)
        if front.affords(len(Z)):
            Z += rng.standard_normal(Z.shape) * 10 ** rng.uniform(-2.2, -1, (len(Z), 1))
            self.run.evaluator.points(np.clip(Z, variables.lower, variables.upper))

    def _restart(self, count: int) -> None:
        """Descend from new places. Constraints make basins that no line through the front meets."""
        front, run = self.front, self.run
        if front.affords(count):
            starts = run.evaluator.points(latin_hypercube(run, count))
            goal = Goal.weighted(run.rng.dirichlet(np.ones(front.m), count) + 0.03, 0.2)
            descend(run, starts, goal, rough(run, max_iter=20), spare=front.spare)

    def follow_leads(self, gaps: Gaps, spacing: float) -> bool:
        """Descend from leads that the front does not account for. Returns whether any was new."""
        front, run = self.front, self.run
        leads = run.evaluator.history.best()
        assert leads is not None
        U, before = front.scaled(leads), front.U
        open_ = nondominated_mask(np.concatenate([before - 1e-6, U]))[len(before) :]
        leads, U = leads[open_], U[open_]
        if len(leads) == 0:
            return False
        beating = _beats(U, before, 0.02 * spacing)
        mesh = connect(before)
        known = np.concatenate([before, mesh.middles[~gaps.broken(mesh)]])
        rows = farthest_first(U, known, 2 * front.m + 2, 0.7 * spacing)[0]
        rows = np.union1d(rows, np.flatnonzero(beating)[thin(U[beating], 4)])
        records = U.argmin(axis=0)[ranges(U)[0] < front.ideal - _RECORD]
        rows = np.union1d(rows, records)
        if len(rows) == 0:
            return False
        on_surface = mesh.path is None
        goal = towards_ideal(front, U[rows], 0.05) if on_surface else Goal.aimed(U[rows], 1.0, 0.05)
        attempts = front.afresh(leads[rows], goal)
        kept = front.solve(attempts, rough(run))
        if not kept.any():
            return False
        reached = front.scaled(attempts.points[kept])
        better = _beats(reached, before, 0.02 * spacing)
        # Beyond three objectives an outline is so sparse that any point is far from it.
        novel = better | ((nearest(reached, known)[1] > 0.7 * spacing) & (front.m <= 3))
        outside = np.abs(np.clip(reached, *ranges(before)) - reached)
        if better.any():
            self._pass_on(nearest(reached[better], front.U)[0][:3])
        return bool(len(records) or novel.any() or outside.max() > 0.01)

    def _pass_on(self, rows: Indices) -> None:
        """Start from the points that escaped, and aim at places all over the front."""
        front = self.front
        targets = front.U[thin(front.U, 2 * front.m + 2)]
        goal = Goal.aimed(np.tile(targets, (len(rows), 1)), 1.0, 0.02)
        front.solve(front.onwards(np.repeat(rows, len(targets)), goal), rough(self.run))


def _beats(U: Floats, others: Floats, margin: float) -> Mask:
    """The rows of U that are better by `margin`, in every objective, than one of `others`."""
    better = np.ones((len(U), len(others)), bool)
    for ours, theirs in zip(U.T, others.T - margin, strict=True):
        better &= ours[:, None] < theirs
    return np.asarray(better.any(axis=1))
