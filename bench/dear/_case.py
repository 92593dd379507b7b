"""One problem: what a solver is given, and the judge of what it returns."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zlib import crc32

import numpy as np

from .. import problems

RANGES = Path(__file__).with_name("ranges.json")
FEASIBLE = 1e-6  # the models state their limits as fractions, or in units near one
NOISE = 0.01  # the standard deviation on a noisy problem, in the front's ranges


@dataclass(frozen=True)
class Model:
    """`values(X)` gives the objectives F and the dear constraints G <= 0, a row for each point.

    `linear` holds SciPy's linear constraints, and `repair` maps rows of the box into them for the
    peers. `front()` samples the true front, where that is known.
    """

    values: Callable
    bounds: np.ndarray
    noisy: bool = False
    linear: tuple = ()
    repair: Callable | None = None
    front: Callable | None = None


def from_library(problem, **extras):
    """A problem of `bench.problems`, or its name."""
    problem = problems.problem(problem) if isinstance(problem, str) else problem

    def values(X):
        limits = [-rows["fun"](X) for rows in problem.constraints]
        return problem.fun(X), np.hstack([X[:, :0], *limits])

    return Model(values, problem.bounds, front=lambda: problems.reference_front(problem), **extras)


def from_function(fun, bounds, **extras):
    """`fun` takes one point, and returns the objectives or a dict with "F" and "G"."""

    def values(X):
        rows = [fun(x) for x in X]
        if isinstance(rows[0], dict):
            return np.array([row["F"] for row in rows]), np.array([row["G"] for row in rows])
        return np.array(rows), X[:, :0]

    return Model(values, np.array(bounds, dtype=float), **extras)


def from_workload(workload):
    return from_function(workload.arguments["fun"], workload.arguments["bounds"])


class Case:
    """A named model, with its sizes."""

    def __init__(self, name, model):
        self.name, self.model, self.bounds = name, model, model.bounds
        self.n_var = len(self.bounds)
        F, G = model.values(self.bounds.mean(axis=1)[None])
        self.n_obj, self.n_constraints = F.shape[1], G.shape[1]

    @cached_property
    def corners(self):
        """The ideal and nadir points of the true or best-known front, as two rows."""
        return np.array(json.loads(RANGES.read_text())[self.name])

    @property
    def deviations(self):
        """Of the noise on each objective."""
        return NOISE * np.ptp(self.corners, axis=0) if self.model.noisy else np.zeros(self.n_obj)

    @cached_property
    def fingerprint(self):
        """Changes with the formulas, box, repair or noise, but not with a machine's rounding."""
        X = np.random.default_rng(0).uniform(*self.bounds.T, (4, self.n_var))
        X = self.model.repair(X) if self.model.repair else X
        numbers = np.r_[np.hstack([X.round(9), *self.model.values(X)]).ravel(), self.deviations]
        return f"{crc32(' '.join(f'{number + 0.0:.3e}' for number in numbers).encode()):08x}"

    def noise(self, seed):
        """A function that adds fresh noise to objectives, from a stream that no solver shares."""
        rng, deviations = np.random.default_rng([crc32(b"noise"), seed]), self.deviations
        return lambda F: F + deviations * rng.standard_normal(F.shape) if self.model.noisy else F

    def arguments(self, seed):
        """`fun`, `bounds` and `constraints` for one run of `minimize`. `seed` seeds the noise."""
        noise = self.noise(seed)

        def fun(x):
            F, G = self.model.values(np.asarray(x, dtype=float)[None])
            return {"F": noise(F)[0], "G": G[0]} if self.n_constraints else noise(F)[0]

        return {"fun": fun, "bounds": self.bounds.copy(), "constraints": list(self.model.linear)}

    def feasible(self, X, F, G):
        """Which rows have finite objectives and obey the bounds and every constraint."""
        lower, upper = self.bounds.T
        excesses = [G, (lower - X) / (upper - lower), (X - upper) / (upper - lower)]
        for rows in self.model.linear:
            excesses += [rows.lb - X @ rows.A.T, X @ rows.A.T - rows.ub]
        return (np.hstack(excesses) <= FEASIBLE).all(axis=1) & np.isfinite(F).all(axis=1)

    def true_values(self, X):
        """The objectives of the feasible rows of X, without noise."""
        X = np.reshape(np.asarray(X, dtype=float), (-1, self.n_var))
        if not len(X):
            return np.empty((0, self.n_obj))
        F, G = self.model.values(X)
        return F[self.feasible(X, F, G)]

    def hypervolume(self, F):
        return float(problems.normalised_hypervolume(F, self.corners))

    def score(self, X):
        """The hypervolume of the feasible rows' true values, in the true front's ranges."""
        return self.hypervolume(self.true_values(X))
