"""Seeded copies of a problem that keep its front and have exact Jacobians. They can be nested."""

from dataclasses import replace
from zlib import crc32

import numpy as np

from ._library import Definition, as_problem

# The optimum of the trailing distance variables, where these may leave their box.
FREE_OPTIMUM = {
    **dict.fromkeys(["DTLZ1", "DTLZ2", "DTLZ3", "DTLZ4", "DTLZ5", "P2", "P3"], 0.5),
    **dict.fromkeys(["ZDT4", "P4"], 0.0),
}
DEFINED_EVERYWHERE = {
    *("BNH", "SRN", "TNK", "OSY", "BK1", "SP1", "JOS1", "FDS", "PNR", "IKK1", "EP2", "Shekel"),
    *("DTLZ1", "DTLZ2", "DTLZ3", "DTLZ5", "DTLZ7", "P1", "P2", "P3", "P4", "TP3", "TP4", "TP5"),
    *("MOP3", "MOP5", "Lovison3", "Lovison4", "Lovison5", "Lovison6", "SLCDT1", "SLCDT1B"),
}


def without_jacobians(problem):
    """The same functions with no derivatives, neither the objectives' nor the constraints'."""
    constraints = tuple({"type": each["type"], "fun": each["fun"]} for each in problem.constraints)
    return replace(problem, jac=None, constraints=constraints)


def shifted(problem, seed):
    """Move each variable by up to 100 times its range.

    Distance variables that may leave their box also get their optimum at a random place in it,
    so that neither the centre nor a corner is a lucky start.
    """
    rng = generator(problem.name, "shift", seed)
    base = problem._definition
    window = off_centre_box(base, rng) if free_optimum(base) is not None else problem.bounds
    offset = rng.choice([-1, 1], base.n_var) * 10 ** rng.uniform(-1, 2, base.n_var)
    bounds = window + (offset * np.ptp(window, axis=1))[:, None]
    return as_problem(f"{problem.name}+shift{seed}", _NewUnits(base, window, bounds))


def rescaled(problem, seed):
    """Multiply each variable, objective and constraint by its own factor from 1e-4 to 1e5."""
    rng = generator(problem.name, "units", seed)
    sizes = (problem.n_var, problem.n_obj, problem.n_constraints)
    variables, objectives, constraints = (10 ** rng.uniform(-4, 5, size) for size in sizes)
    bounds = problem.bounds * variables[:, None]
    copy = _NewUnits(problem._definition, problem.bounds, bounds, objectives, constraints)
    return as_problem(f"{problem.name}+units{seed}", copy)


def rotated(problem, seed):
    """Rotate all variables. The old box becomes 2n linear constraints inside a larger box."""
    if type(original(problem._definition)).__name__ not in DEFINED_EVERYWHERE:
        raise ValueError(f"{problem.name} cannot be rotated: it is not defined outside its box")
    copy = _Rotated(problem._definition, generator(problem.name, "rotate", seed))
    return as_problem(f"{problem.name}+rotate{seed}", copy)


def tilted(problem, seed):
    """Rotate the distance variables about the Pareto set, and lay that obliquely in the box."""
    if free_optimum(problem._definition) is None:
        raise ValueError(f"{problem.name} cannot be tilted: it has no free distance variables")
    copy = _Tilted(problem._definition, generator(problem.name, "tilt", seed))
    return as_problem(f"{problem.name}+tilt{seed}", copy)


def generator(name, purpose, seed):
    """Random numbers that differ between problems and purposes that share a seed."""
    return np.random.default_rng([crc32(f"{name} {purpose}".encode()), seed])


def random_rotation(size, rng):
    Q, R = np.linalg.qr(rng.standard_normal((size, size)))
    return Q * np.sign(np.diag(R))


def original(definition):
    """The definition at the bottom of a stack of copies."""
    return original(definition.base) if isinstance(definition, Copy) else definition


def original_points(definition, X):
    """The points of the original problem that correspond to X."""
    if isinstance(definition, Copy):
        return original_points(definition.base, definition.to_base(X))
    return X


def free_optimum(definition):
    return FREE_OPTIMUM.get(type(definition).__name__, getattr(definition, "free_optimum", None))


def off_centre_box(definition, rng):
    box = np.array(definition.bounds, dtype=float)
    distance = box[definition.n_obj - 1 :]
    width = np.ptp(distance, axis=1)
    distance[:, 0] = free_optimum(definition) - width * rng.uniform(0.3, 0.7, len(width))
    distance[:, 1] = distance[:, 0] + width
    return box


class Copy(Definition):
    """A base problem seen through a linear change of variables and a change of units."""

    objective_units = constraint_units = np.ones(1)

    def __init__(self, base):
        self.base = base
        self.source, self.n_obj, self.n_constraints = base.source, base.n_obj, base.n_constraints

    def to_base(self, X):
        raise NotImplementedError

    def pull_back(self, J):
        """Turn a Jacobian by the base variables into one by ours."""
        raise NotImplementedError

    def values(self, X):
        return self.base.values(self.to_base(X)) * self.objective_units

    def jacobian(self, X):
        return self.pull_back(self.base.jacobian(self.to_base(X))) * self.objective_units[:, None]

    def constraints(self, X):
        return self.base.constraints(self.to_base(X)) * self.constraint_units

    def constraint_jacobian(self, X):
        J = self.base.constraint_jacobian(self.to_base(X))
        return self.pull_back(J) * self.constraint_units[:, None]


class _NewUnits(Copy):
    """Our `bounds` map onto the box `window` of the base variables."""

    def __init__(self, base, window, bounds, objective_units=None, constraint_units=None):
        super().__init__(base)
        self.bounds, self.width = bounds, np.ptp(bounds, axis=1)
        self.base_lower, self.base_width = window[:, 0], np.ptp(window, axis=1)
        if objective_units is not None:
            self.objective_units, self.constraint_units = objective_units, constraint_units

    def to_base(self, X):
        # Going through [0, 1] keeps rounding from carrying a point below a square root's domain.
        return self.base_lower + (X - self.bounds[:, 0]) / self.width * self.base_width

    def pull_back(self, J):
        return J * (self.base_width / self.width)


class _Rotated(Copy):
    def __init__(self, base, rng):
        super().__init__(base)
        self.n_constraints += 2 * base.n_var
        self.rotation = random_rotation(base.n_var, rng)
        self.centre = np.mean(base.bounds, axis=1)
        self.matrix = np.ptp(base.bounds, axis=1)[:, None] * self.rotation
        self.bounds = np.outer(np.abs(self.rotation).sum(axis=0), [-0.5, 0.5])
        self.faces = np.vstack([self.rotation, -self.rotation])

    def to_base(self, X):
        return self.centre + row_products(X, self.matrix)

    def pull_back(self, J):
        return J @ self.matrix

    def constraints(self, X):
        return np.hstack([super().constraints(X), 0.5 + row_products(X, self.faces)])

    def constraint_jacobian(self, X):
        faces = np.broadcast_to(self.faces, (len(X), *self.faces.shape))
        return np.concatenate([super().constraint_jacobian(X), faces], axis=1)


class _Tilted(Copy):
    """Position variables stay; each distance variable's optimum moves linearly with them."""

    def __init__(self, base, rng):
        super().__init__(base)
        self.positions = positions = base.n_obj - 1
        self.optimum = free_optimum(base)
        self.bounds = off_centre_box(base, rng)
        width = np.ptp(self.bounds[positions:], axis=1)
        slopes = width[:, None] * rng.uniform(-0.5, 0.5, (len(width), positions)) / positions
        self.matrix = random_rotation(len(width), rng) @ np.hstack([-slopes, np.eye(len(width))])
        self.pivot = np.r_[[0.5] * positions, np.full(len(width), self.optimum)]

    def to_base(self, X):
        distance = self.optimum + row_products(X - self.pivot, self.matrix)
        return np.hstack([X[:, : self.positions], distance])

    def pull_back(self, J):
        # Kept out of the product, where an infinite slope by a position would turn into NaN.
        pulled = J[:, :, self.positions :] @ self.matrix
        pulled[:, :, : self.positions] += J[:, :, : self.positions]
        return pulled


def row_products(X, matrix):
    """X @ matrix.T, with rounding that does not depend on the batch a point comes in."""
    return np.einsum("pj,ij->pi", X, matrix)
