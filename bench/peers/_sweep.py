"""An epsilon-constraint sweep with SciPy's SLSQP and exact Jacobians.

A payoff table from several starts gives each objective's range. The last objective is then
minimised under a grid of caps on the others, each solve starting from the one before. The grid is
fixed, so a front with gaps, or a curve among three or more objectives, gets fewer than 100 points.
Beyond two objectives the caps are elastic.
"""

import numpy as np
from scipy.optimize import minimize

from ..problems._library import sampling
from ._scaled import BUDGET, FEASIBLE, N_POINTS

_STARTS = 5
_AUGMENTATION = 1e-5
"""The weight of the capped objectives, which keeps weakly dominated points out."""
_EXCESS_PRICE = 10


class _Subproblems:
    """Solves in objectives mapped by (f - ideal) / ranges, evaluating each point once."""

    def __init__(self, scaled):
        self.scaled = scaled
        self.ideal, self.ranges = np.zeros(scaled.n_obj), np.ones(scaled.n_obj)
        self.known, self.last_jacobians = {}, (None, None)
        self.variable_units = np.ones(scaled.n_var)
        self.constraint_units = np.ones(scaled.n_constraints)

    def remember(self, U):
        for u, f, c in zip(U, *self.scaled.values(U), strict=True):
            self.known[u.tobytes()] = f, c
        return U

    def values(self, u):
        key = u.tobytes()
        if key not in self.known:
            self.remember(u[None])
        f, c = self.known[key]
        return (f - self.ideal) / self.ranges, c

    def jacobians(self, u):
        if u.tobytes() != self.last_jacobians[0]:
            self.last_jacobians = u.tobytes(), self.scaled.jacobians(u)
        J, A = self.last_jacobians[1]
        return J / self.ranges[:, None], A

    def violation(self, u, caps):
        f, c = self.values(u)
        return max(np.max(f - caps) / 100, -c.min(initial=0))

    def solve(self, start, weights, caps):
        """Minimise the weighted objectives under the finite caps; None if that ends infeasible."""
        capped, units = np.isfinite(caps), self.variable_units

        def slack(v):
            f, c = self.values(v * units)
            return np.concatenate([(caps - f)[capped], c / self.constraint_units])

        def slack_jacobian(v):
            J, A = self.jacobians(v * units)
            return np.vstack([-J[capped], A / self.constraint_units[:, None]]) * units

        rows = {"type": "ineq", "fun": slack, "jac": slack_jacobian}
        solution = minimize(
            lambda v: weights @ self.values(v * units)[0],
            start / units,
            jac=lambda v: weights @ self.jacobians(v * units)[0] * units,
            method="SLSQP",
            bounds=[(0, 1 / unit) for unit in units],
            constraints=[rows] if capped.any() or self.scaled.n_constraints else [],
            options={"ftol": 1e-9, "maxiter": 200},
        )
        u = np.clip(solution.x * units, 0, 1)
        return u if self.violation(u, caps) <= FEASIBLE else None

    def solve_elastic(self, start, weights, caps):
        """As `solve`, but the caps may be passed at a price.

        Beyond two objectives many caps cannot be met, and SLSQP is very slow to give up on them.
        """
        units, n_caps = self.variable_units, len(caps) - 1
        by_excess = np.r_[np.ones(n_caps), np.zeros(self.scaled.n_constraints)] / _EXCESS_PRICE

        def slack(v):
            f, c = self.values(v[:-1] * units)
            return np.r_[(caps - f)[:-1], c / self.constraint_units] + v[-1] * by_excess

        def slack_jacobian(v):
            J, A = self.jacobians(v[:-1] * units)
            rows = np.vstack([-J[:-1], A / self.constraint_units[:, None]]) * units
            return np.column_stack([rows, by_excess])

        excess = np.max(self.values(start)[0] - caps, initial=0)
        solution = minimize(
            lambda v: weights @ self.values(v[:-1] * units)[0] + v[-1],
            np.append(start / units, _EXCESS_PRICE * excess),
            jac=lambda v: np.append(weights @ self.jacobians(v[:-1] * units)[0] * units, 1),
            method="SLSQP",
            bounds=[*((0, 1 / unit) for unit in units), (0, None)],
            constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
            options={"ftol": 1e-7, "maxiter": 200},
        )
        u = np.clip(solution.x[:-1] * units, 0, 1)
        return u if self.violation(u, np.inf) <= FEASIBLE else None

    def is_no_better(self, u, found):
        F = np.array([self.known[point.tobytes()][0] for point in found])
        return ((F - self.ideal) / self.ranges <= self.values(u)[0] + 1e-6).all(axis=1).any()

    def best(self, points, weights, caps=np.inf):
        def cost(u):
            f = self.values(u)[0]
            return weights @ f + _EXCESS_PRICE * np.max(f - caps, initial=0)

        return min((u for u in points if u is not None), key=cost, default=None)

    def payoff_table(self, sample, n_starts):
        """The nondominated ends of the front, each from the best few rows of the sample."""
        m = self.scaled.n_obj
        free, ends = np.full(m, np.inf), []
        # Beyond two objectives, the corners are where all objectives but one are small.
        for weights in np.vstack([np.eye(m), 1 - np.eye(m)]) if m > 2 else np.eye(m):
            merit = [(self.violation(u, free), weights @ self.values(u)[0]) for u in sample]
            order = sorted(range(len(sample)), key=merit.__getitem__)
            starts = [sample[k] for k in order[:n_starts]]
            fallback = starts[0] if merit[order[0]][0] <= FEASIBLE else None
            end = self.best([fallback, *(self.solve(u, weights, free) for u in starts)], weights)
            if end is not None:
                caps = np.where(weights, self.values(end)[0] + 1e-10, np.inf)
                ends.append(self.best([end, self.solve(end, 1 - weights, caps)], 1 - weights))
        return ends

    def rescale(self, ends):
        """Give the objectives a range of one over the ends, and the gradients there a like size."""
        table = np.array([self.values(u)[0] for u in ends])
        spread = np.ptp(table, axis=0)
        self.ideal = self.ideal + table.min(axis=0) * self.ranges
        self.ranges = self.ranges * np.where(spread > 1e-6, spread, 1)
        J, A = (np.abs(stack) for stack in zip(*map(self.jacobians, ends), strict=True))
        # Powers of two, so that a warm start is exactly the point already evaluated.
        self.variable_units = 2 ** -np.log2(np.maximum(J.max(axis=1).min(axis=0), 1)).round()
        steepest = (A * self.variable_units).max(axis=(0, 2))
        self.constraint_units = np.where(steepest > 0, np.minimum(steepest, 1), 1)


def sweep(scaled, seed, budget=BUDGET):
    """At most 100 points in the unit box. It starts no solve once `budget` calls are spent."""
    rng, m = np.random.default_rng(seed), scaled.n_obj
    subproblems = _Subproblems(scaled)
    sample = subproblems.remember(rng.random((N_POINTS, scaled.n_var)))
    ends = subproblems.payoff_table(sample, _STARTS)
    if not ends:
        return sample
    # Once more, now that the objectives have the scales of the front and not of the box.
    subproblems.rescale(ends)
    ends = subproblems.payoff_table(ends, 2)
    subproblems.rescale(ends)
    weights = np.append(np.full(m - 1, _AUGMENTATION), 1)
    found, previous, hopeless = list(ends), ends[m - 1 if len(ends) >= m else -1], []
    solve = subproblems.solve if m == 2 else subproblems.solve_elastic
    for caps in _cap_grid(m):
        if scaled.nfev + scaled.njev >= budget:
            break
        if any((caps <= failed).all() for failed in hopeless):
            continue
        u = solve(previous, weights, caps)
        if u is None or subproblems.is_no_better(u, found):
            # An end of a concave front is a stationary point, and a warm start cannot cross a gap.
            nearest = min(found, key=lambda u: subproblems.violation(u, caps))
            retries = (0.9 * nearest + 0.1 * np.mean(ends, axis=0), rng.random(scaled.n_var))
            solved = [solve(start, weights, caps) for start in retries]
            u = subproblems.best([u, *solved], weights, caps)
        if u is not None:
            found.append(previous := u)
        if m > 2 and all(subproblems.violation(point, caps) > 1e-5 for point in found):
            hopeless.append(caps)
    F = np.array([subproblems.values(u)[0] for u in found])
    keep = np.flatnonzero(sampling.nondominated(F.round(6)))
    if len(keep) > N_POINTS:
        keep = keep[sampling.farthest_points(F[keep], N_POINTS)]
    return np.array(found)[keep]


def _cap_grid(n_obj):
    """Caps from loose to tight, each a neighbour of the last; the last objective has none."""
    if n_obj == 2:
        levels = np.linspace(1, 0, N_POINTS)[1:-1]
    else:
        # Many cells are infeasible or repeat a point, so the grid has more than 100.
        levels = np.linspace(1, 0, int((2.5 * N_POINTS) ** (1 / (n_obj - 1))) + 1)
    rows = [[np.inf]]
    for _ in range(n_obj - 1):
        rows = [[level, *row] for k, level in enumerate(levels) for row in rows[:: (-1) ** k]]
    return np.array(rows)
