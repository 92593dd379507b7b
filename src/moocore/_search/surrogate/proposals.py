"""The next batch: candidates, the front of the models from the best of them, and a choice."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._arrays import Floats, Indices
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..goals import Goal
from ..lattice import Lattice
from ..local import end_weights
from ..region import products
from ..volumes import Gauge, Ranges, draw_rays, stratified
from . import tuning
from .archive import Archive
from .candidates import blends, variations
from .equalities import Corrections
from .legal import admit, steps_from
from .models import Forecast, Models
from .outlook import Outlook
from .solving import solve_models
from .views import View

_ANYWHERE = 4  # descents towards random places on the front, half of them from afar
_PLAUSIBLE = -2.0  # the log chance of a point that is taken only to learn from it


class Proposal(NamedTuple):
    """Points in z, the gain that the models expect of them, and what measured it."""

    Z: Floats
    expected: float
    gauge: Gauge


class Pool(NamedTuple):
    """Candidates in z, what the models say of them, and the rows that they correct, or -1."""

    Z: Floats
    forecast: Forecast
    parents: Indices

    def join(self, other: "Pool") -> "Pool":
        fields = map(np.concatenate, zip(self.forecast, other.forecast, strict=True))
        Z, parents = np.concatenate([self.Z, other.Z]), np.append(self.parents, other.parents)
        return Pool(Z, Forecast(*fields), parents)

    @property
    def log_worth(self) -> Floats:
        fresh = self.forecast.log_fit + np.log(tuning.FRESH_WORTH) * (self.parents >= 0).any()
        return self.forecast.log_chance + np.where(self.parents < 0, fresh, 0.0)


class Proposer:
    """For one round."""

    def __init__(self, archive: Archive, view: View, models: Models, outlook: Outlook):
        self._archive, self._view, self._models, self._outlook = archive, view, models, outlook
        self._rng, self._region = archive.run.rng, view.region
        self._worlds = outlook.hope * ndtri(stratified(self._rng, tuning.WORLDS, models.m))
        self._L, self._F = (
            view.region.to_unit(archive.Z[view.leaders]),
            archive.smooth[view.leaders],
        )

    def propose(self, count: int, corrections: Corrections) -> Proposal:
        archive, models, rng = self._archive, self._models, self._rng
        front, feasible = archive.smooth[archive.front], archive.smooth[archive.feasible]
        rays = max(tuning.RAYS, 4 * len(front)) * min(max(models.m - 1, 1), 3)
        known = Ranges.of(feasible if len(feasible) else archive.smooth[archive.working])
        ranges = known._replace(margin=self._outlook.margin)
        gauge = Gauge(ranges, front, draw_rays(rng, models.m, min(rays, tuning.MOST_RAYS)))

        size = tuning.SCATTERED + 8 * count
        between = self._assess(blends(rng, self._L, self._F, size // 4))
        pool = between.join(self._assess(variations(rng, self._L, size - size // 4)))
        reached = self._descend(pool, len(between.Z), gauge, count)
        if archive.run.evaluator.variables.n_discrete:
            reached = self._rounded(reached, gauge)
        solved = self._assess(reached)
        chances = solved.forecast.log_chance
        if len(chances):
            likely = chances >= min(np.log(tuning.LIKELY), chances.max() - 1)
            ideal, width, _ = Ranges.of(np.concatenate([feasible, solved.forecast.medians[likely]]))
            # A front that is only predicted must not put the known one out of sight.
            ranges = Ranges(ideal, np.maximum(width, known.ideal - ideal), self._outlook.margin)
        gauge, pool = gauge._replace(ranges=ranges), solved.join(pool)
        if archive.run.evaluator.variables.n_discrete:
            pool = self._with_steps(pool, gauge, size)
        if models.equalities:
            parents, Z = corrections.of(models, self._view, 4 * count)
            pool = pool.join(
                Pool(Z, models.forecast(self._region.to_unit(Z), self._worlds), parents)
            )
        rows, expected = self._choose(pool, gauge, count)
        corrections.note(pool.parents[rows])
        return Proposal(pool.Z[rows], expected, gauge)

    def _assess(self, T: Floats) -> Pool:
        region = self._region
        Z = admit(self._archive.run, region, region.from_unit(T))
        return Pool(Z, self._models.forecast(region.to_unit(Z), self._worlds), np.full(len(Z), -1))

    def _descend(self, pool: Pool, blended: int, gauge: Gauge, count: int) -> Floats:
        """From the most gainful candidates and from blends, along the diagonal; from the leaders
        to each end; and towards random places."""
        rng, m, L, size = self._rng, self._models.m, self._L, max(tuning.DESCENTS, 2 * count)
        best, _ = gauge.choose(pool.forecast.draws, pool.forecast.log_chance, size // 2)
        rows = np.concatenate([best, np.arange(min(blended, size - len(best)))])
        weights = np.concatenate([end_weights(m, share) for share in tuning.END_SHARES])
        ends = L[products(gauge.ranges.scaled(self._F), weights).argmin(axis=0)]
        anywhere = [
            L[rng.integers(len(L), size=_ANYWHERE // 2)],
            variations(rng, L, _ANYWHERE // 2),
        ]
        starts = np.concatenate([self._region.to_unit(pool.Z[rows]), ends, *anywhere])
        goals = [
            Goal.aimed(gauge.ranges.scaled(pool.forecast.medians[rows]), 1.0, tuning.REACH),
            Goal.weighted(weights, tuning.REACH),
            Goal.aimed(rng.dirichlet(np.ones(m), _ANYWHERE)),
        ]
        run, hope = self._archive.run, self._outlook.hope
        return solve_models(run, self._models, gauge.ranges, starts, Goal.join(goals), hope)

    def _rounded(self, T: Floats, gauge: Gauge) -> Floats:
        """Several roundings of each point, whose continuous variables then descend again."""
        run, rounded = self._archive.run, self._assess(T.repeat(tuning.ROUNDINGS, axis=0))
        T = self._region.to_unit(rounded.Z)
        if run.evaluator.variables.is_lattice or len(T) == 0:
            return T
        goal = Goal.aimed(gauge.ranges.scaled(rounded.forecast.medians), 1.0, tuning.REACH)
        hope, held = self._outlook.hope, run.evaluator.variables.discrete
        return solve_models(run, self._models, gauge.ranges, T, goal, hope, held)

    def _with_steps(self, pool: Pool, gauge: Gauge, size: int) -> Pool:
        """Rounding may land far from the best, so climb the lattice: from the leaders, and then
        from the most gainful candidates."""
        run, parents = self._archive.run, self._archive.Z[self._view.leaders]
        for _ in range(tuning.CLIMBS):
            pool = pool.join(self._assess(self._region.to_unit(steps_from(run, parents, size))))
            best, _ = gauge.choose(pool.forecast.draws, pool.forecast.log_chance, tuning.CLIMBERS)
            if len(best) == 0:
                break
            parents = pool.Z[best]
        return pool

    def _choose(self, pool: Pool, gauge: Gauge, count: int) -> tuple[Indices, float]:
        """Where too few promise a gain, the rest are plausible points far from all others."""
        T, old = self._region.to_unit(pool.Z), self._region.to_unit(self._archive.Z)
        digits = tuning.SAME_DIGITS * (np.abs(pool.Z) / self._region.width).max(axis=1)
        apart = nearest(T, old)[1] > np.maximum(tuning.SAME_POINT, digits)
        new = np.flatnonzero(apart | (pool.parents >= 0))
        if self._archive.run.evaluator.variables.n_discrete:  # candidates often coincide
            new = new[Lattice(self._archive.run).is_new(pool.Z[new])]
        worth = pool.log_worth[new]
        rows, expected = gauge.choose(pool.forecast.draws[new], worth, count)
        rows = new[rows]
        plausible = max(np.count_nonzero(worth > _PLAUSIBLE), 4 * count)
        others = new[np.argsort(-worth, kind="stable")[:plausible]]
        far, _ = farthest_first(T[others], np.vstack([old, T[rows]]), count - len(rows), 0.0)
        return np.concatenate([rows, others[far]]), expected
