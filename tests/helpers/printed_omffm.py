"""OMFFM as printed, for one start: an oracle that shares no code with the product.

Adhikary and Ansary, "One-parameter Filled Function Method for Non-convex Multi-objective
Optimization Problems", arXiv:2603.29338, sections 3, 3.1 and 4.1.

Readings, where the paper is silent or unclear:

- The trial points are y-dagger + eps e_1, - eps e_1, + eps e_2, ..., projected on the box, and
  skipped if that gives y-dagger. They are taken in turn and share one mu, which is never reset.
- mu_L is updated at trial points only, and not at one that passes step (d).
- Step (e) takes the least l in 1..20 that passes. If none does, mu stays and the walk ends.
- Step (f) goes along minus the shortest convex combination of the unit gradients, normalised. The
  length starts at beta, or at the boundary if that is nearer, and is halved until Armijo holds for
  every component. The walk ends after 60 trials, or once the step is too short to move the point.
- After a step, (d) is tested first; then a coordinate on a bound, or max_steps, ends the walk.
"""

from collections import Counter

import numpy as np
from printed_ndsd import min_norm_weights

MAX_TRIALS = 60
MAX_L = 20
MU_L_FLOOR = 1e-5
MU_U = 1.0
SIGMA = 1e-4
CRITICAL = 1e-7


def fill(s, t, mu):
    """Equations (3) and (4), with s = y - y-dagger and t = F(y) - F(y-dagger)."""
    return -(s @ s) + np.where(t >= 0, -mu * t**3, -(t**2) / mu)


def fill_gradients(s, t, J, mu):
    """The Jacobian of `fill`, where J is that of the objectives."""
    return -2 * s + np.where(t >= 0, -3 * mu * t**2, -2 * t / mu)[:, None] * J


def lower_mu(s, t, J):
    """mu_L, as in section 4.1."""
    slopes = J @ s
    Q2 = (t < 0) & (slopes > 0)
    if not Q2.any():
        return MU_L_FLOOR
    mu_L = np.max(-t[Q2] * slopes[Q2]) / (s @ s) + MU_L_FLOOR
    return mu_L if mu_L < MU_U else MU_L_FLOOR


def _trial_points(centre, lb, ub, eps, trials):
    """Step (a)."""
    points = [centre + sign * eps * e for e in np.eye(len(centre)) for sign in (1, -1)]
    points = [np.clip(y, lb, ub) for y in points[:trials]]
    return [y for y in points if not np.array_equal(y, centre)]


def _least_l(s, t, J, mu, mu_hat, kappa):
    """Step (e): 0 if mu passes as it is, None if no l does."""
    for power in range(MAX_L + 1):
        G = fill_gradients(s, t, J, mu_hat**power * mu)
        if np.all(np.linalg.norm(G, axis=1) >= kappa) and np.all(G @ s < 0):
            return power
    return None


def _direction(G):
    """A unit vector along which every row of G is negative, or None."""
    units = G / np.linalg.norm(G, axis=1)[:, None]
    v = min_norm_weights(units) @ units
    return -v / np.linalg.norm(v) if np.linalg.norm(v) > CRITICAL else None


def _halvings(y, d, lb, ub, beta):
    """The line search's (length, point) pairs. One that reaches a bound lies exactly on it."""
    wall = np.where(d > 0, ub, lb)
    room = np.divide(wall - y, d, out=np.full(len(y), np.inf), where=d != 0)
    length = min(beta, room.min())
    for _ in range(MAX_TRIALS):
        point = np.clip(np.where(room <= length, wall, y + length * d), lb, ub)
        if length == 0 or np.array_equal(point, y):
            return
        yield length, point
        length /= 2


class _GlobalPhase:
    """Phase 3, with what lasts from one local solution to the next."""

    def __init__(self, fun, jac, lb, ub, mu, mu_hat, eps, beta, kappa, trials, max_steps, events):
        self.fun, self.jac, self.lb, self.ub = fun, jac, lb, ub
        self.mu, self.mu_hat, self.mu_L = mu, mu_hat, MU_L_FLOOR
        self.eps, self.beta, self.kappa = eps, beta, kappa
        self.trials, self.max_steps, self.events = trials, max_steps, events
        self.centre = self.F_centre = None
        self.evaluated, self.mus = [], []

    def escape(self, centre):
        """A point that is better than the centre in every objective, or None."""
        self.centre, self.F_centre = centre, np.array(self.fun(centre), dtype=float)
        while True:
            # Steps (a), (b) and (h)
            for y in _trial_points(centre, self.lb, self.ub, self.eps, self.trials):
                better = self.walk(y)
                if better is not None:
                    return better
            # Step (i)
            self.mu *= self.mu_hat
            if self.mu < self.mu_L:
                return None

    def rise(self, y):
        self.evaluated.append(y)
        return np.array(self.fun(y), dtype=float) - self.F_centre

    def walk(self, y):
        """Steps (c) to (g) from one trial point."""
        t, steps = self.rise(y), 0
        # Step (d)
        while not np.all(t < 0):
            # Step (g)
            if steps > 0 and np.any((y == self.lb) | (y == self.ub)):
                return self.give_up("boundary")
            if steps > 0 and steps >= self.max_steps:
                return self.give_up("max_steps")
            s, J = y - self.centre, np.array(self.jac(y), dtype=float)
            # Step (c)
            if steps == 0:
                self.mu_L = lower_mu(s, t, J)
                self.events["mu_L above floor"] += int(self.mu_L > MU_L_FLOOR)
            # Step (e)
            power = _least_l(s, t, J, self.mu, self.mu_hat, self.kappa)
            if power is None:
                return self.give_up("no l")
            self.events["mu reduced"] += int(power > 0)
            self.mu *= self.mu_hat**power
            # Step (f)
            moved = self.step(y, t, fill_gradients(s, t, J, self.mu))
            if moved is None:
                return self.give_up("no step")
            y, t = moved
            steps += 1
            self.mus.append(self.mu)
        return y

    def give_up(self, reason):
        self.events[reason] += 1

    def step(self, y, t, G):
        """The next point and its t, or None."""
        d = _direction(G)
        if d is None:
            return None
        before = fill(y - self.centre, t, self.mu)
        for halved, (length, new) in enumerate(_halvings(y, d, self.lb, self.ub, self.beta)):
            t_new = self.rise(new)
            after = fill(new - self.centre, t_new, self.mu)
            if np.all(after <= before + SIGMA * length * (G @ d)):
                self.events["backtracked"] += int(halved > 0)
                return new, t_new
        return None


def search(
    fun,
    jac,
    y,
    lb,
    ub,
    local,
    mu=0.01,
    mu_hat=0.005,
    eps=0.1,
    beta=0.1,
    kappa=1e-4,
    trials=None,
    max_steps=1000,
    max_escapes=100,
    events=None,
):
    """(The local solutions, the points that the global phases evaluated, mu at each step taken).

    `fun` is also called once at each local solution that starts a global phase; those calls are
    not listed. The Counter `events` gains "mu reduced", "mu_L above floor", "backtracked", and for
    each walk its ending: "escape", "boundary", "no l", "no step" or "max_steps".
    """
    y, lb, ub = (np.array(a, dtype=float) for a in (y, lb, ub))
    events = Counter() if events is None else events
    kappa = kappa * np.sqrt(len(y))
    phase = _GlobalPhase(fun, jac, lb, ub, mu, mu_hat, eps, beta, kappa, trials, max_steps, events)
    solutions = [np.array(local(y), dtype=float)]
    for _ in range(max_escapes):
        better = phase.escape(solutions[-1])
        if better is None:
            break
        events["escape"] += 1
        solutions.append(np.array(local(better), dtype=float))
    return solutions, phase.evaluated, phase.mus
