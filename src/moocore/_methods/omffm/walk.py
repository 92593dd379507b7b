"""The walk down the filled function, from trial points around each local solution.

The paper takes the trial points one after another, with one mu. Here they all walk in lock step,
each with its own mu, and a solution's next round starts from the least of these.
"""

import math

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.methods.descent.filled import (
    adapt_mu,
    descent_steps,
    filled_gradients,
    filled_search,
    filled_values,
)
from ..._search.run import Run
from ..._search.valleys import best_of_each
from .scans import random_directions
from .settings import Options
from .trigger import Trigger

_TRIALS = 2  # after the scans; as printed there are 2n
_MOST_ROUNDS = 20


def walk(run: Run, options: Options, origins: Points, trigger: Trigger) -> tuple[Points, Indices]:
    """Points that fire the trigger, at most one for each origin, and their origins.

    Walkers cross infeasible ground. Where none finds a feasible point that fires the trigger, the
    last infeasible one that did is returned, in the hope that it can be made feasible.
    """
    walkers = _Walkers(run, options, origins, trigger)
    rows = np.arange(len(origins))
    mu = np.full(len(origins), options.mu)
    for _ in range(_MOST_ROUNDS):
        least_mu = walkers.round(rows, mu)
        mu *= options.mu_hat
        rows = rows[~walkers.escaped[rows] & (mu[rows] >= least_mu[rows])]
        if len(rows) == 0:
            break
    owners = np.flatnonzero(walkers.fired)
    return walkers.found[owners], owners


class _Walkers:
    """As printed, lengths and values are in the user's units; repaired, in typical sizes."""

    def __init__(self, run: Run, options: Options, origins: Points, trigger: Trigger):
        self._run, self._options, self._origins, self._trigger = run, options, origins, trigger
        variables, printed = run.evaluator.variables, options.as_printed
        self._stretch = variables.stretch(origins.Z[0]) if printed else np.ones(variables.n)
        self._units = np.ones(len(trigger.sizes)) if printed else trigger.sizes
        self._lower = np.minimum(variables.sample_lower, origins.Z.min(axis=0))
        self._upper = np.maximum(variables.sample_upper, origins.Z.max(axis=0))
        self.found = origins[np.arange(len(origins))]
        self.fired, self.escaped = np.zeros((2, len(origins)), bool)

    def round(self, rows: Indices, mu: Floats) -> Floats:
        """Walk from every trial point of these origins. Lowers `mu` in place; returns mu_L."""
        run, options, watched = self._run, self._options, self._trigger.watched
        evaluator, stretch, units = run.evaluator, self._stretch, self._units
        kappa = options.kappa * math.sqrt(len(stretch))
        least_mu = np.zeros(len(mu))
        Z, owners = self._trial_points(rows)
        V, own_mu = evaluator.values(Z), mu[owners]
        going = self._inspect(Z, V, owners) & ~np.isnan(V[:, 0])
        for step in range(options.max_steps):
            Z, V, owners, own_mu = Z[going], V[going], owners[going], own_mu[going]
            if len(Z) == 0:
                break
            home, home_values = self._origins.Z[owners], self._origins.V[owners, watched]
            S, T = (Z - home) * stretch, (V[:, watched] - home_values) / units
            J = run.objective_jacobians(Z, V)[:, watched] * (1 / np.outer(units, stretch))
            own_mu, bounds, descends = adapt_mu(
                S, T, J, own_mu, options.mu_hat, kappa, not options.as_printed
            )
            np.minimum.at(mu, owners, own_mu)
            if step == 0:
                np.maximum.at(least_mu, owners, bounds)
            G = filled_gradients(S, T, J, own_mu)
            D = descent_steps(G, options.beta) * descends[:, None]
            fill = own_mu, filled_values(S, T, own_mu), np.einsum("pjn,pn->pj", G, D)
            line = Z, V, D / stretch, self._lower, self._upper
            Z, V, alpha = filled_search(
                evaluator.values, *line, home, home_values, *fill, stretch, units, watched.start
            )
            going = self._inspect(Z, V, owners) & (alpha > 0)
            run.end_round()
        return np.where(least_mu > 0, least_mu, np.inf)

    def _trial_points(self, rows: Indices) -> tuple[Floats, Indices]:
        """Points at distance eps: along the coordinates as printed, and otherwise at random,
        since the scans have covered the coordinates."""
        options, origins, n = self._options, self._origins[rows], len(self._stretch)
        if options.as_printed:
            offsets = np.kron(np.eye(n), [[1.0], [-1.0]])[: options.trials]
        else:
            offsets = random_directions(self._run, origins, options.trials or _TRIALS)
        Z = origins.Z[:, None] + options.eps * offsets / self._stretch
        Z = np.clip(Z, self._lower, self._upper)
        moved = np.any(origins.Z[:, None] != Z, axis=2)
        return Z[moved], rows[np.nonzero(moved)[0]]

    def _inspect(self, Z: Floats, V: Floats, owners: Indices) -> Mask:
        """Note the points that fire the trigger. Returns which walkers may go on."""
        origins, trigger, evaluator = self._origins, self._trigger, self._run.evaluator
        fires = np.flatnonzero(trigger.fires(V, origins.V[owners]))
        feasible = evaluator.feasible(V[fires])
        gains = np.where(feasible, trigger.gain(V[fires], origins.V[owners[fires]]), 0.0)
        best = best_of_each(owners[fires], gains)
        rows, winners = fires[best], owners[fires[best]]
        self.found[winners] = Points.unexamined(Z[rows], V[rows], evaluator.layout.m)
        self.fired[winners], self.escaped[winners] = True, feasible[best]
        on_boundary = (self._lower == Z) | (self._upper == Z)
        if not self._options.as_printed:  # a bound that the solution itself lies on is no end
            on_boundary &= origins.Z[owners] != Z
        return ~self.escaped[owners] & ~on_boundary.any(axis=1)
