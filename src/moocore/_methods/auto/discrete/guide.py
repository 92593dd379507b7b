"""The guided move: walk the models of good points, and try what they promise most for.

A point's *promise* is its predicted lead over the front, less the error that the models have lately
made at such a distance. So exact models send trials far, and poor ones keep them close.
"""

import numpy as np

from ...._arrays import Floats, Indices
from ...._evaluation.points import Points
from ...._pointsets.unchecked import nondominated_mask
from ...._search.lattice.walks import Terrain, Walkers, walk
from ...._search.region import products
from . import tuning
from .models import Forecasts, Modeller, Models, nearest_rows
from .record import Candidates
from .trials import Trials


class Guide:
    def __init__(self, trials: Trials):
        self._trials, self._record, self._lattice = trials, trials.record, trials.lattice
        self._modeller, self._rng = Modeller(trials.record), trials.run.rng

    @property
    def is_exact(self) -> bool:
        return self._modeller.least_doubt < tuning.EXACT_MODELS

    def __call__(self) -> None:
        self.around(*self._record.parents(tuning.CENTRES, self._trials.centres))

    def push_ends(self) -> None:
        """A whole turn for each. Walks from both sides pass any other point, but only those that
        aim at an end go beyond it, and the contest may have drawn few of them."""
        record = self._record
        for objective in range(record.m):
            each = np.full(tuning.CENTRES, objective)
            ends = record.points[record.points.F.argmin(axis=0)[each]]
            self.around(ends, record.end_aims()[each], best_kind=True)
            record.update()

    def around(self, centres: Points, aims: Floats, *, best_kind: bool = False) -> None:
        record, models = self._record, self._modeller.around(centres, best_kind)
        Z, homes, V = self._shortlist(models, self._walk(models, aims))
        F = np.ascontiguousarray(V[:, : record.m])
        # A piece may reach further than a walk, so an end's descents go on to the end.
        candidates = Candidates(Z, np.where(record.is_end(aims)[homes, None], aims[homes], F))
        rows = np.flatnonzero(self._trials.is_untried(candidates))
        ahead = nondominated_mask(F[rows]) & (record.leads(F[rows]) > 0) | (not record.feasible)
        trusted = models.doubt <= tuning.DOUBTFUL * self._modeller.least_doubt
        count = np.clip(trusted * ahead.sum(), tuning.HOPEFUL, tuning.TURN)
        rows = np.append(rows[ahead], rows[~ahead])[:count]
        if len(rows):
            found = record.evaluate(Z[rows])
            errors = np.abs((found.F - F[rows]) / record.sizes).max(axis=1)
            self._modeller.learn(errors / models.distances(homes[rows], Z[rows]))
            self._trials.go_on_from(found, candidates.aims[rows])

    def _shortlist(self, models: Models, walked: Forecasts) -> Forecasts:
        """Admitted points with assignments other than their centres', by their promise."""
        lattice, Z = self._lattice, walked.Z
        rows = np.unique(products(Z, self._rng.random((1, Z.shape[1]))), return_index=True)[1]
        moved = (models.centres.Z[walked.homes] != Z)[:, lattice.discrete].any(axis=1)
        best = self._by_promise(models, walked.only(rows[moved[rows]]))
        Z, admitted = lattice.admit(best.Z, repair=False)
        if lattice.mixed and len(lattice.region.A):  # projections have moved them
            return self._by_promise(models, models.predict(best.homes[admitted], Z[admitted]))
        return best._replace(Z=Z).only(np.flatnonzero(admitted))

    def _by_promise(self, models: Models, points: Forecasts) -> Forecasts:
        """The best of those that should be feasible; or until any is, the least infeasible."""
        record, layout, V = self._record, self._record.evaluator.layout, points.V
        equalities = np.zeros(V.shape) if self._lattice.mixed else np.abs(V)
        C = np.where(models.rows < layout.m + layout.p, V, equalities) / models.spreads
        violation = np.maximum(C[:, layout.m :] - tuning.TOLERANCE, 0).sum(axis=1)
        rows = np.flatnonzero(np.isfinite(C).all(axis=1) & ~(record.feasible & (violation > 0)))
        errors = models.doubt * models.distances(points.homes[rows], points.Z[rows])
        order = np.lexsort((errors - record.leads(V[rows, : layout.m]), violation[rows]))
        return points.only(rows[order[: tuning.SHORTLIST]])

    def _walk(self, models: Models, aims: Floats) -> Forecasts:
        """Walks are long only if the models are exact."""
        homes = np.arange(len(aims), dtype=np.intp).repeat(tuning.WALKS)
        sizes = np.append(self._record.sizes, models.spreads[self._record.m :])
        pairs = tuning.WALK_WORK * (models.doubt < tuning.EXACT_MODELS)
        steps = int(np.clip(pairs / (2 * len(models.columns) ** 2), *tuning.WALK_STEPS))
        walkers = self._walkers(models, homes, aims[homes], steps)
        offsets, V = walk(self._terrain(models, sizes), walkers, steps)
        Z = models.centres.Z[homes.repeat(steps)]
        Z[:, models.columns] += offsets.reshape(len(Z), -1)
        return Forecasts(Z, homes.repeat(steps), V.reshape(len(Z), -1)[:, : len(sizes)] * sizes)

    def _terrain(self, models: Models, sizes: Floats) -> Terrain:
        """With the wholly discrete linear rows. A ladder is too coarse to meet an equality in
        continuous variables, or to follow their linear rows; descents and projections do that."""
        layout, centres = self._record.evaluator.layout, models.centres
        values, equal = centres.V[:, models.rows] / sizes, models.rows >= layout.m + layout.p
        if self._lattice.mixed:
            values[:, equal], equal[:] = -np.inf, False
        own = self._lattice.discrete_rows
        terms = products(models.reach[:1], np.abs(own.A)) + 1e-290
        linear = np.tile(own.A.T[models.columns] / terms, (len(centres), 1, 1))
        return Terrain(
            np.hstack([values, (products(centres.Z, own.A) - own.b) / terms]),
            np.concatenate([models.slopes / sizes, linear], axis=2),
            models.curvature / sizes,
            np.append(equal, own.equal),
            tuning.TOLERANCE,
        )

    def _walkers(self, models: Models, homes: Indices, aims: Floats, steps: int) -> Walkers:
        """Each draws its own manner: from nearly a ray to nearly a weighted sum, and from single
        places to strides beyond the model's data."""
        record, lattice, rng, count = self._record, self._lattice, self._rng, len(homes)
        reach, weight, hardness = (10 ** rng.uniform(*span, count) for span in tuning.DECADES)
        Z, strides = models.centres.Z[homes], models.reach[homes] * reach[:, None]
        places = np.array([lattice.places(Z + way * strides) for way in (-1, 1)]) - lattice.places(
            Z
        )
        strides[:, lattice.discrete] = np.maximum(np.rint(np.abs(places).max(axis=0)), 1)
        weight[record.is_end(aims)] *= tuning.END_TIE_BREAK
        return Walkers(
            homes,
            lattice.ladders(Z, strides, tuning.RUNGS)[:, models.columns],
            rng.dirichlet(np.ones(record.m), count) * weight[:, None],
            self._holes_beside(aims / record.sizes),
            hardness,
            self._tenures(models, count, steps),
        )

    def _tenures(self, models: Models, count: int, steps: int) -> Indices:
        """An exact model is the same in every turn, and so are the start and the aim of the walks
        to an end. Those would repeat each other, so each step then draws a tenure of its own."""
        own = self._rng.integers(1, tuning.TENURE + len(models.columns) // 2, (count, 1), np.intp)
        return self._rng.integers(1, own + 1, (count, steps), np.intp) if self.is_exact else own

    def _holes_beside(self, aims: Floats) -> Floats:
        """New points lie below the corners that neighbours on the front leave between them."""
        U, (count, m) = self._record.points.F / self._record.sizes, aims.shape
        near = nearest_rows(U, aims, 2 * m)
        drawn = self._rng.integers(near.shape[1], size=(count, m - 1))
        return np.maximum(aims, U[np.take_along_axis(near, drawn, 1)].max(axis=1, initial=-np.inf))
