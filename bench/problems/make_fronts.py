"""Compute the best-known Pareto sets of the problems whose fronts have no formula.

    python -m bench.problems.make_fronts [NAME ...]

None of our solvers takes part. Dense random search gives a first front, and SciPy's SLSQP then
finds its ends and polishes its points, from neighbours and from random starts.
"""

import sys

import numpy as np
from scipy.optimize import minimize

import moocore

from ._fronts import even_rows, normalised, stored_set_path
from ._library import problems
from ._names import problem as named_problem

FEASIBLE = 1e-10


class Search:
    """An archive of nondominated points U, in the unit box, with their values F."""

    def __init__(self, definition):
        self.definition = definition
        self.lower, self.width = np.min(definition.bounds, 1), np.ptp(definition.bounds, 1)
        self.rng = np.random.default_rng(0)
        self.U, self.F = np.empty((0, definition.n_var)), np.empty((0, definition.n_obj))

    def points(self, U):
        return self.lower + np.atleast_2d(U) * self.width

    def random(self, count):
        return self.rng.random((count, len(self.width)))

    def add(self, U):
        U = np.clip(U, 0, 1)
        U = U[(self.definition.constraints(self.points(U)) >= -FEASIBLE).all(axis=1)]
        U, F = np.vstack([self.U, U]), np.vstack([self.F, self.definition.values(self.points(U))])
        keep = moocore.is_nondominated(F)
        U, F = U[keep], F[keep]
        # A gain at the level of rounding must not buy a real loss: that would move the nadir.
        scaled = normalised(F, F)
        keep = moocore.is_nondominated(scaled + 1e-8 * scaled.sum(axis=1, keepdims=True))
        self.U, self.F = U[keep], F[keep]
        self.ideal, self.ranges = self.F.min(axis=0), np.ptp(self.F, axis=0)

    def replace(self, U):
        self.U, self.F = self.U[:0], self.F[:0]
        self.add(U)

    def sample(self):
        for _ in range(10):
            self.add(self.random(40_000))
        for radius in np.geomspace(0.1, 3e-4, 20):
            parents = self.U[self.one_per_cell(1000 if self.definition.n_obj == 2 else 60)]
            parents = parents[self.rng.integers(len(parents), size=10_000)]
            self.add(parents + radius * self.rng.standard_normal(parents.shape))

    def one_per_cell(self, n_cells):
        cells = (n_cells * normalised(self.F, self.F)).astype(int)
        return np.unique(cells @ (n_cells + 1) ** np.arange(cells.shape[1]), return_index=True)[1]

    def descend(self, start, anchor, direction):
        """Minimise t subject to f <= anchor + t direction, all in normalised objectives."""
        definition, ideal, ranges = self.definition, self.ideal, self.ranges

        def slack(v):
            X = self.points(v[:-1])
            room = anchor + v[-1] * direction - (definition.values(X)[0] - ideal) / ranges
            return np.concatenate([room, definition.constraints(X)[0]])

        def slack_jacobian(v):
            X = self.points(v[:-1])
            rows = [-definition.jacobian(X)[0] / ranges[:, None]]
            J = np.vstack([*rows, definition.constraint_jacobian(X)[0]]) * self.width
            return np.column_stack([J, np.pad(direction, (0, definition.n_constraints))])

        last = np.eye(len(start) + 1)[-1]
        return minimize(
            lambda v: v[-1],
            np.append(start, 0),
            jac=lambda v: last,
            method="SLSQP",
            bounds=[(0, 1)] * len(start) + [(None, None)],
            constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
            options={"ftol": 1e-12, "maxiter": 60},
        ).x[:-1]

    def find_ends(self):
        for j, axis in enumerate(np.eye(self.definition.n_obj)):
            starts = [self.U[self.F[:, j].argmin()], *self.random(20)]
            self.add([self.descend(start, 1e3 * (1 - axis), axis) for start in starts])
            best = self.F[:, j].argmin()
            anchor = normalised(self.F[best], self.F) + 1e-12 * axis
            self.add([self.descend(self.U[best], anchor, 1 - axis)])

    def sweep(self, n_points, n_random):
        """Two objectives: solve on parallel lines across the front, its gaps included."""
        order = self.F[:, 0].argsort()
        U, scaled = self.U[order], normalised(self.F[order], self.F)
        across = scaled[:, 0] - scaled[:, 1]
        found = [U[0], U[-1]]
        for line in np.linspace(-1, 1, n_points)[1:-1]:
            right = np.searchsorted(across, line)
            anchor = np.array([np.interp(line, across, objective) for objective in scaled.T])
            starts = [U[right - 1], U[right], *self.random(n_random)]
            found += [self.descend(start, anchor, np.ones(2)) for start in starts]
        return np.array(found)

    def polish(self, n_points):
        rows, direction = self.one_per_cell(400), np.ones(self.definition.n_obj)
        rows = rows[even_rows(self.F[rows], n_points)]
        anchors = normalised(self.F[rows], self.F)
        polished = [
            self.descend(start, anchor, direction)
            for start, anchor in zip(self.U[rows], anchors, strict=True)
        ]
        return np.vstack([polished, self.U[self.F.argmin(axis=0)]])


def best_known_set(definition):
    search = Search(definition)
    search.sample()
    search.find_ends()
    if definition.n_obj == 2:
        search.add(search.sweep(100, n_random=4))
        search.find_ends()
        found = search.sweep(600, n_random=0)
        search.add(found)
    else:
        found = search.polish(1500)
        search.add(found)
    # Keep the polished points that nothing else beats.
    survivors = {row.tobytes() for row in search.U}
    search.replace([row for row in np.clip(found, 0, 1) if row.tobytes() in survivors])
    _, distinct = np.unique(normalised(search.F, search.F).round(5), axis=0, return_index=True)
    return np.clip(search.points(search.U[distinct]), *np.transpose(definition.bounds))


def main(names):
    unknown = (name for name in problems.names() if problems.get(name).pareto_front(2) is None)
    for name in names or unknown:
        definition = named_problem(name)._definition
        with np.errstate(all="ignore"):
            X = best_known_set(definition)
        np.save(stored_set_path(definition), X)
        F = definition.values(X)
        print(f"{name}: {len(X)} points, ideal {F.min(axis=0)}, nadir {F.max(axis=0)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
