"""The models of one round: a fit for each objective, for the dear constraints, and for failure."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.variables import Variables
from ..._kernels.pointsets.spacing import nearest
from ..region import Region
from . import tuning
from .archive import Archive
from .fitting import Fit
from .views import View

Memory = dict[int, Floats]  # for each column of the values, its last kernel and bend
_FAILURE = -1  # stands for a column


class Forecast(NamedTuple):
    """For P points: the objectives in each of S worlds (P, S, m), their medians (P, m), and the
    logarithms of the chance of meeting the inequalities and of the fit to the equalities."""

    draws: Floats
    medians: Floats
    log_chance: Floats
    log_fit: Floats


class Models:
    """Functions of the view's t. A value that does not vary there needs no model.

    Failure is one more inequality, whose data are 1/2 where a point failed and -1/2 elsewhere.
    """

    def __init__(self, archive: Archive, view: View, memory: Memory, steps: int):
        self._evaluator, layout = archive.run.evaluator, archive.run.evaluator.layout
        self.region, self.m, self._memory, self._steps = view.region, layout.m, memory, steps
        T, V = view.region.to_unit(archive.Z[view.rows]), archive.values(view.rows)
        failed = np.isnan(V[:, 0])
        failed[~failed] = _behind_wall(V[~failed, : self.m], T.shape[1] + 2)
        failed &= ~np.isin(view.rows, view.leaders)
        V, worked = V[~failed], T[~failed]
        varies = np.ptp(V, axis=0) > 0
        varies[layout.linear.rows] = False
        columns = np.flatnonzero(varies)
        objectives, inequalities, equalities = np.split(
            columns, np.searchsorted(columns, [layout.m, layout.m + layout.p])
        )
        self._logs = _logarithms(self._evaluator.variables, view.region)
        self._levels = V[0, : self.m]
        self.objectives = [self._fit(worked, V, group) for group in objectives[:, None]]
        self.inequalities = [self._fit(worked, V, group) for group in _by_urgency(V, inequalities)]
        self.equalities = [self._fit(worked, V, g) for g in _groups(equalities, tuning.OWN_KERNELS)]
        self._failed, self._worked = T[failed], worked
        if failed.any():
            self.inequalities.append(self._fit(T, failed[:, None] - 0.5, np.array([_FAILURE])))

    def _fit(self, T: Floats, V: Floats, columns: Indices) -> Fit:
        self._evaluator.check_deadline()
        known = [self._memory.get(k) for k in columns.tolist()]
        start = next((last for last in known if last is not None), None)
        if start is not None:
            start = np.concatenate([start[:-1], [0.0 if p is None else p[-1] for p in known]])
        fit = Fit(T, V[:, columns], columns, start, self._steps, self._logs)
        kernel, bends = np.split(fit.parameters, [-len(columns)])
        for k, bend in zip(columns.tolist(), bends, strict=True):
            self._memory[k] = np.append(kernel, bend)
        return fit

    def forecast(self, T: Floats, worlds: Floats) -> Forecast:
        """`worlds` are (S, m) standard scores."""
        worlds = np.vstack([worlds, np.zeros(self.m)])
        F = np.tile(self._levels, (len(T), len(worlds), 1))
        log_chance, log_fit = np.zeros((2, len(T)))
        for fit in self.objectives:
            mean, deviation = fit.predict(T)
            F[:, :, fit.columns[0]] = fit.unbent(mean + deviation * worlds[:, fit.columns[0]])[0]
        for fit in self.inequalities:
            mean, deviation = fit.predict(T, noisy=_is_measured(fit))
            log_chance += log_ndtr((fit.zero - mean) / deviation).sum(axis=1)
        if len(self._failed):
            # A process fitted to few successes hardly favours their neighbourhood; distances do.
            ratios = nearest(T, self._worked)[1] / np.maximum(nearest(T, self._failed)[1], 1e-12)
            log_chance -= np.log1p(ratios**tuning.NEARNESS_POWER)
        for fit in self.equalities:
            mean, deviation = fit.predict(T, noisy=True)
            log_fit -= (((fit.zero - mean) / deviation) ** 2).sum(axis=1) / 2
        return Forecast(F[:, :-1], F[:, -1], log_chance, log_fit)

    def hoped_objectives(self, T: Floats, hope: Floats) -> tuple[Floats, Floats]:
        """Each point's objectives `hope` deviations below their medians, and the Jacobians."""
        F, J = np.tile(self._levels, (len(T), 1)), np.zeros((len(T), self.m, T.shape[1]))
        for fit in self.objectives:
            W, slopes = fit.shifted(T, -hope)
            F[:, fit.columns], stretch = fit.unbent(W)
            J[:, fit.columns] = slopes * stretch[..., None]
        return F, J


def excesses(fits: list[Fit], T: Floats, caution: Floats) -> tuple[Floats, Floats]:
    """Bent constraints less their limits, `caution` deviations above the means, and Jacobians."""
    values, slopes = [np.empty((len(T), 0))], [np.empty((len(T), 0, T.shape[1]))]
    for fit in fits:
        W, J = fit.shifted(T, caution, noisy=_is_measured(fit))
        values.append(W - fit.zero)
        slopes.append(J)
    return np.hstack(values), np.concatenate(slopes, axis=1)


def _logarithms(variables: Variables, region: Region) -> Floats:
    """The bend that turns t into the logarithm of x, where x keeps one sign and is not one yet."""
    low, high = variables.to_user(np.array([region.low, region.high]))[:, variables.free]
    ratios = np.where((np.sign(low) * high > 0) & ~variables.logarithmic, high / low, 1.0)
    return np.clip(np.log(ratios), -tuning.MOST_LOGARITHM, tuning.MOST_LOGARITHM)


def _is_measured(fit: Fit) -> bool:
    """A constraint must hold with its noise. For failure only the trend counts, or a place that
    has failed again and again would keep a fair chance."""
    return bool(fit.columns[0] != _FAILURE)


def _behind_wall(F: Floats, least: int) -> Mask:
    """The rows beyond a leap in every objective, as a penalty makes. At least `least` are not."""
    heights = F - F.min(axis=0)
    ordered = np.sort(heights, axis=0)[max(least, len(F) // 4) - 1 :]
    leaps = (ordered[1:] > tuning.WALL * ordered[:-1]) & (ordered[:-1] > 0)
    walls = np.where(leaps, ordered[1:], np.inf).min(axis=0, initial=np.inf)
    return np.asarray((heights >= walls).all(axis=1))


def _by_urgency(V: Floats, columns: Indices) -> list[Indices]:
    """Inequalities that were violated of late, or nearly so, have kernels of their own."""
    ordered, recent = np.sort(V[:, columns], axis=0), np.sort(V[len(V) // 2 :, columns], axis=0)
    spread = ordered[3 * len(V) // 4] - ordered[len(V) // 4]
    nearness = recent[9 * len(recent) // 10] / np.maximum(spread, 1e-6 * np.ptp(ordered, axis=0))
    urgency = np.minimum(nearness, 0) + (recent > 0).mean(axis=0)
    order = np.argsort(-urgency, kind="stable")[: tuning.MOST_CONSTRAINTS]
    urgent = np.count_nonzero(urgency > -tuning.NEARLY_ACTIVE)
    return _groups(columns[order], min(int(urgent), tuning.OWN_KERNELS))


def _groups(columns: Indices, alone: int) -> list[Indices]:
    return [group for group in (*columns[:alone, None], columns[alone:]) if len(group)]
