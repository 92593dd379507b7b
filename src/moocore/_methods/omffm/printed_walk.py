"""The printed global phase: walks down the filled function from 2n trial points in turn."""

import math
from collections.abc import Iterator

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.methods.descent.filled import (
    LEAST_MU,
    adapt_mu,
    descent_steps,
    filled_gradients,
    filled_values,
)
from ..._search.local import restore
from ..._search.printed import backtrack
from ..._search.run import Run
from .settings import Options

_FEWEST_STEPS, _MOST_STEPS = 100, 1000  # by default, a walker may cross the box twice
_SIGMA, _SHRINK = 1e-4, 0.5
_OVERSHOOT = 1 + 1e-12  # so that rounding leaves no step short of the boundary


class GlobalPhase:
    """Step 3 from the `solutions`, which the local phase changes between rounds."""

    def __init__(self, run: Run, options: Options, solutions: Points, watched: slice):
        self._run, self._options, self._solutions, self._watched = run, options, solutions, watched
        self.mu = np.full(len(solutions), options.mu)
        self.least_mu = np.full(len(solutions), LEAST_MU)
        self._homes: Floats  # the solutions' x in this round
        variables = run.evaluator.variables
        # Where a variable has no bounds, the region that was sampled stands in for them.
        low = self._x(np.minimum(variables.sample_lower, solutions.Z.min(axis=0))[None])[0]
        high = self._x(np.maximum(variables.sample_upper, solutions.Z.max(axis=0))[None])[0]
        self._box = (
            np.where(variables.boxed, variables.lb[variables.free], np.minimum(low, high)),
            np.where(variables.boxed, variables.ub[variables.free], np.maximum(low, high)),
        )
        crossing = 2 * np.ptp(self._box, axis=0).max() / options.beta
        self._steps = options.max_steps or int(np.clip(crossing, _FEWEST_STEPS, _MOST_STEPS))

    def round(self, rows: Indices) -> tuple[Points, Indices]:
        """Steps (a), (b) and (h). Returns the better points that were found, and for which rows."""
        run, n = self._run, len(self._box[0])
        self._homes = self._x(self._solutions.Z)
        found, owners = [self._solutions[:0]], [rows[:0]]
        for k in range(min(self._options.trials or 2 * n, 2 * n)):
            home = self._homes[rows]
            Y = home.copy()
            Y[:, k // 2] += (-1) ** k * self._options.eps
            Y = np.clip(Y, *self._box)
            apart = (home != Y).any(axis=1)
            trials = run.evaluator.points(self._z(Y[apart]))
            restore(run, trials)
            for better, escaped in self._walk(self._x(trials.Z), trials.V, rows[apart]):
                found.append(better)
                owners.append(escaped)
                rows = np.setdiff1d(rows, escaped)
            if len(rows) == 0:
                break
        return Points.join(found), np.concatenate(owners)

    def _walk(self, Y: Floats, V: Floats, rows: Indices) -> Iterator[tuple[Points, Indices]]:
        """Steps (c) to (g). Infeasible ground, and any where the model fails, is outside Omega."""
        run, options, steps = self._run, self._options, self._steps
        going = np.ones(len(rows), bool)
        for step in range(steps + 1):
            going &= run.evaluator.feasible(V)
            better = going & (self._offsets(Y, V, rows)[1] < 0).all(axis=1)  # step (d)
            if better.any():
                m = run.evaluator.layout.m
                yield Points.unexamined(self._z(Y[better]), V[better], m), rows[better]
            going &= ~better
            if step:  # step (g)
                going &= ~((self._box[0] == Y) | (self._box[1] == Y)).any(axis=1)
            Y, V, rows = Y[going], V[going], rows[going]
            if len(rows) == 0 or step == steps:
                return
            Z, (S, T) = self._z(Y), self._offsets(Y, V, rows)
            J = run.objective_jacobians(Z, V)[:, self._watched]
            J = np.ascontiguousarray(J / run.evaluator.variables.stretch(Z)[..., None, :])
            kappa = options.kappa * math.sqrt(Y.shape[1])
            mu, least_mu, descends = adapt_mu(S, T, J, self.mu[rows], options.mu_hat, kappa)
            self.mu[rows] = mu  # step (e)
            if step == 0:
                self.least_mu[rows] = least_mu  # step (c)
            G = filled_gradients(S, T, J, mu)
            Y, V, going = self._step(Y[descends], V[descends], G[descends], rows[descends])
            rows = rows[descends]
            run.end_round()

    def _step(self, Y: Floats, V: Floats, G: Floats, rows: Indices) -> tuple[Floats, Floats, Mask]:
        """Step (f): at most beta, and no further than the boundary, by Armijo's rule on Fill."""
        evaluator, D = self._run.evaluator, descent_steps(G, 1.0)
        room = np.where(D == 0, np.inf, (np.where(D > 0, self._box[1], self._box[0]) - Y) / D)
        D *= np.minimum(self._options.beta, _OVERSHOOT * room.min(axis=1, keepdims=True))
        start = filled_values(*self._offsets(Y, V, rows), self.mu[rows])
        required = _SIGMA * np.einsum("pjn,pn->pj", G, D)

        def accepts(some: Indices, alpha: float, trials: Floats, values: Floats) -> Mask:
            fill = filled_values(*self._offsets(trials, values, rows[some]), self.mu[rows[some]])
            lower = (fill <= start[some] + alpha * required[some]).all(axis=1)
            return lower | ~evaluator.feasible(values)  # which ends the walk

        return backtrack(
            lambda X: evaluator.values(self._z(X)), (Y, V), D, self._box, accepts, _SHRINK
        )

    def _offsets(self, Y: Floats, V: Floats, rows: Indices) -> tuple[Floats, Floats]:
        """s and t."""
        watched = self._watched
        return Y - self._homes[rows], V[:, watched] - self._solutions.V[rows, watched]

    def _x(self, Z: Floats) -> Floats:
        variables = self._run.evaluator.variables
        return variables.to_user(Z).take(variables.free, 1)

    def _z(self, X: Floats) -> Floats:
        variables = self._run.evaluator.variables
        return np.clip(variables.scaled(X), variables.lower, variables.upper)
