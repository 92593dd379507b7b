"""Quadratic models around good points, from the nearest points that have been evaluated.

A model has three sources. A linear *trend* through the latest points gives every variable a slope,
even one that no neighbour has changed. Measured or given slopes at the centre replace those. The
neighbours then correct the slopes and add curvature, as the kernel `quadratics` derives.

How far a function is quadratic is unknown. So there are a few kinds of model, from one that heeds
only the closest points to one that takes it to be so everywhere, and most turns go to the kind
whose predictions have lately been best.
"""

from typing import NamedTuple

import numpy as np

from ...._arrays import Floats, Indices
from ...._evaluation.points import Points
from ...._kernels.methods.auto.quadratics import fit
from .. import tuning as shared
from . import tuning
from .record import Record


class Forecasts(NamedTuple):
    """Points in z, the models that they belong to, and the values that those predict."""

    Z: Floats
    homes: Indices
    V: Floats

    def only(self, rows: Indices) -> "Forecasts":
        return Forecasts(self.Z[rows], self.homes[rows], self.V[rows])


class Models(NamedTuple):
    """One for each centre, of the values `rows`, in the `columns` of z. `reach` is the typical
    distance to its data in each variable, and `spreads` the typical change of each value.
    A prediction is expected to err by `doubt` times its distance in `units`."""

    centres: Points
    rows: Indices
    columns: Indices
    slopes: Floats
    curvature: Floats
    reach: Floats
    spreads: Floats
    units: Floats
    doubt: float

    def at(self, centres: Points) -> "Models":
        """The one model that these hold, around each of other centres."""
        S, first = (centres.Z - self.centres.Z)[:, self.columns], np.zeros(len(centres), np.intp)
        slopes = self.slopes + np.einsum("pi,ijk->pjk", S, self.curvature[0])
        return self._replace(
            centres=centres, slopes=slopes, curvature=self.curvature[first], reach=self.reach[first]
        )

    def distances(self, homes: Indices, Z: Floats) -> Floats:
        return np.sqrt((((Z - self.centres.Z[homes]) / self.units) ** 2).mean(axis=1))

    def predict(self, homes: Indices, Z: Floats) -> Forecasts:
        V, S = self.centres.V[homes][:, self.rows], (Z - self.centres.Z[homes])[:, self.columns]
        for home in np.unique(homes):
            own = S[homes == home]
            slopes = self.slopes[home] + np.einsum("pi,ijk->pjk", own, self.curvature[home]) / 2
            V[homes == home] += np.einsum("pj,pjk->pk", own, slopes)
        return Forecasts(Z, homes, V)


class Modeller:
    def __init__(self, record: Record):
        self._record, self._run, layout = record, record.run, record.evaluator.layout
        self._rows = np.setdiff1d(np.arange(layout.size), layout.linear.rows)
        self._trend = np.zeros((record.evaluator.variables.n, layout.size))
        self._frame = record.evaluator.variables.frame
        self._kind, self._doubts = 0, np.full(len(tuning.KINDS), -1.0)  # negative until tried

    @property
    def least_doubt(self) -> float:
        return float(self._doubts.min(where=self._doubts > 0, initial=np.inf))

    def learn(self, errors: Floats) -> None:
        """From the latest models' errors, each over its distance."""
        if np.isfinite(errors).any():
            new, old = np.median(errors[np.isfinite(errors)]), self._doubts[self._kind]
            self._doubts[self._kind] = max(new if old < 0 else np.sqrt(old * new), tuning.EXACT)

    def around(self, centres: Points, best_kind: bool) -> Models:
        record, rng, n = self._record, self._run.rng, centres.Z.shape[1]
        other = not best_kind and rng.random() < tuning.OTHER_KIND
        self._kind = int(rng.integers(len(self._doubts)) if other else self._doubts.argmin())
        coupled, cubic = tuning.KINDS[self._kind]
        units, count = self._units(centres), 2 * n + tuning.SPARE_DATA + coupled * n * (n + 1) // 2
        self._follow_trend(centres[:1], units)
        if cubic:
            near = nearest_rows(
                record.seen.Z / units, centres.Z / units, min(count, tuning.MOST_DATA)
            )
            return self._fitted(centres, near, units, cubic)
        # One fit serves all. Any points will do, and scattered ones fix more of the curvature.
        joint = count <= tuning.MOST_SHARED_DATA  # or else the variables are taken to act apart
        count = count if joint else min(3 * n, tuning.MOST_SHARED_DATA)
        scattered = rng.permutation(len(record.seen))[None, :count]
        return self._fitted(centres[:1], scattered, units, 0.0, joint).at(centres)

    def _fitted(
        self, centres: Points, near: Indices, units: Floats, cubic: float, joint: bool = True
    ) -> Models:
        n, rows = len(units), self._relevant_rows()
        columns = np.sort(self._run.rng.permutation(n)[: tuning.MOST_VARIABLES])
        slopes, freedom = self._known_slopes(centres, rows)
        D, changes, distances = self._from_centres(centres, near, units)
        radii = np.sqrt((distances**2).sum(axis=1) / np.maximum((distances > 0).sum(axis=1), 1))
        lengths = np.where(radii > 0, radii, 1.0)[:, None] * units
        S, changes = D / lengths[:, None], changes[..., rows]
        errors = cubic * (S**2).sum(axis=2) ** 3 + tuning.EXACT * tuning.FREEDOM
        left = np.ascontiguousarray(changes - np.einsum("pdn,pnk->pdk", D, slopes))
        g, H = fit(S.take(columns, 2), left, errors, freedom[columns], tuning.OWN_CURVATURE, joint)

        own, doubt = lengths[:, columns, None], max(self._doubts[self._kind], 0.0)
        slopes, H = slopes[:, columns] + g / own, H / own[..., None] / own[:, None]
        spreads = np.abs(changes).mean(axis=(0, 1)) + 1e-290
        return Models(centres, rows, columns, slopes, H, lengths / n**0.5, spreads, units, doubt)

    def _from_centres(self, centres: Points, near: Indices, units: Floats) -> tuple[Floats, ...]:
        """The offsets to these rows of what was seen, the changes in the values, and the distances.
        All are zero for the centre itself, and for a point behind a wall."""
        record, size = self._record, self._trend.shape[1]
        D = record.seen.Z[near] - centres.Z[:, None]
        changes = record.seen.V[near, :size] - centres.V[:, None, :size]
        distances = np.sqrt(((D / units) ** 2).sum(axis=2))
        rates = np.abs(changes[..., : record.m] / record.sizes).sum(axis=2) / distances
        rates[~(distances > shared.SAME_POINT)] = np.inf
        ordered = np.sort(np.where(rates > 0, rates, np.inf), axis=1)
        usable = rates < tuning.WALL * ordered[:, int(tuning.GENTLE * near.shape[1]), None]
        return D * usable[..., None], np.where(usable[..., None], changes, 0.0), distances * usable

    def _units(self, centres: Points) -> Floats:
        """In which distances are measured: the population's spread, or a step if that is more."""
        lattice, Z = self._record.lattice, centres.Z
        steps = np.abs(lattice.ladders(Z, lattice.discrete, 1))
        least = np.where(lattice.discrete, steps.max(axis=2).mean(axis=0), tuning.LEAST_UNIT)
        return np.maximum(self._record.members.Z.std(axis=0), np.maximum(least, 1e-100))

    def _relevant_rows(self) -> Indices:
        """The objectives, and the constraints that were most often violated of late."""
        record, layout = self._record, self._record.evaluator.layout
        V = record.seen.V[-tuning.RECENT :, self._rows]
        urgency = np.where(self._rows < layout.m + layout.p, V > 0, True).mean(axis=0)
        urgency[: layout.m] = np.inf
        chosen = np.argsort(-urgency, kind="stable")[: layout.m + tuning.MOST_CONSTRAINTS]
        return np.sort(self._rows[chosen[urgency[chosen] > 0]])

    def _follow_trend(self, centre: Points, units: Floats) -> None:
        """Change it as little as the latest points allow."""
        frame, n, seen = self._record.evaluator.variables.frame, len(units), self._record.seen
        if self._frame is not frame or not np.isfinite(self._trend).all():
            self._frame, self._trend[:] = frame, 0
        latest = np.arange(len(seen))[None, -min(2 * n + tuning.LEAST_TREND_DATA, tuning.RECENT) :]
        D, changes, distances = self._from_centres(centre, latest, units)
        weights = np.where(distances > 0, 1 / distances, 0.0)[..., None]
        left = np.ascontiguousarray((changes - np.einsum("pdn,nk->pdk", D, self._trend)) * weights)
        errors = np.full(distances.shape, tuning.EXACT * tuning.FREEDOM)
        self._trend += (
            fit(D / units * weights, left, errors, np.ones(n), 0, 0)[0][0] / units[:, None]
        )

    def _known_slopes(self, centres: Points, rows: Indices) -> tuple[Floats, Floats]:
        """And how free each variable's are. A Jacobian may be a poor guide to whole steps."""
        run, lattice, model = self._run, self._record.lattice, self._run.evaluator.model
        slopes = np.tile(self._trend[:, rows], (len(centres), 1, 1))
        freedom = np.where(lattice.discrete, tuning.FREEDOM, tuning.KNOWN)
        if lattice.mixed or model.paired or model.differentiated:
            J = run.evaluator.jacobians(centres.Z, centres.V, central=run.central, relaxed=True)
            J = J[:, rows].swapaxes(1, 2)
            known = np.isfinite(J) & ((J != 0) | ~lattice.discrete[:, None])
            slopes = np.where(known, J, slopes)
            if known[:, lattice.discrete].any():
                freedom[lattice.discrete] **= run.rng.uniform(-1, 1)
        return slopes, freedom


def nearest_rows(data: Floats, centres: Floats, count: int) -> Indices:
    """So many for each centre, and one more, since the centre may be among them."""
    squares = (data**2).sum(axis=1) - 2 * np.einsum("pn,dn->pd", centres, data)
    count = min(count, len(data) - 1)
    return np.sort(np.argpartition(squares, count, axis=1)[:, : count + 1], axis=1)
