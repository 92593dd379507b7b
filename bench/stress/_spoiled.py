"""A spoiled problem from a seed.

Underneath, objective i is a convex quadratic of a unit variable u around its own centre, so the
true gradients are known whatever the solver is shown.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from moocore._methods import CONVERGING

# How often each fault is applied.
FAULTS = {
    "noise": 0.15,
    "nan region": 0.2,
    "exceptions": 0.08,
    "random failures": 0.05,
    "float32": 0.12,
    "variable scales": 0.3,
    "variable offsets": 0.2,
    "objective scales": 0.3,
    "objective offsets": 0.2,
    "one-sided bounds": 0.2,
    "no bounds": 0.12,
    "fixed variable": 0.1,
    "start outside": 0.2,
    "tiny budget": 0.15,
    "unbounded": 0.06,
    "ball": 0.2,
    "equality": 0.12,
    "redundant": 0.15,
    "contradictory": 0.08,
}
CONSTRAINT_FAULTS = {"ball", "equality", "redundant", "contradictory"}
BOUNDS_ONLY = {"ndsd", "dsd"}
BUDGET = 20_000
MODELS_BUDGET = 60  # "surrogate" spends all that it is given, and slowly


@dataclass
class Calls:
    points: int = 0
    outside: int = 0
    rows: list = field(default_factory=list)


class Spoiled:
    def __init__(self, seed, method=None):
        self.seed, self.method = seed, method or CONVERGING[seed % len(CONVERGING)]
        self.rng = rng = np.random.default_rng(seed)
        self.faults = {name for name, share in FAULTS.items() if rng.random() < share}
        if self.method in BOUNDS_ONLY:
            self.faults -= CONSTRAINT_FAULTS
        self.n, self.m = n, m = (
            int(rng.choice([1, 2, 3, 5, 8, 20])),
            int(rng.choice([1, 2, 2, 2, 3, 4])),
        )
        self.centres, self.curvatures = rng.uniform(-1, 1, (m, n)), rng.uniform(0.3, 3, (m, n))
        self.rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
        self.scale = 10.0 ** self._if("variable scales", rng.uniform(-8, 8, n))
        self.offset = self.scale * self._if(
            "variable offsets", rng.normal(size=n) * 10 ** rng.uniform(0, 6)
        )
        self.maximize = rng.random(m) < 0.2
        self.units = 10.0 ** self._if("objective scales", rng.uniform(-12, 12, m))
        self.units *= np.where(self.maximize, -1, 1)
        self.levels = self._if("objective offsets", rng.normal(size=m) * 10 ** rng.uniform(0, 9))
        self.noise = self._if("noise", 10 ** rng.uniform(-12, -1))
        self.normal, self.edge = self.rotation[0], rng.uniform(-0.5, 1)
        self.discrete = np.zeros(n, bool)
        self.lb, self.ub = self._bounds()
        self.calls = Calls()
        self.constraints, self.true_constraints = [], []
        self._add_constraints()
        self.arguments = self._arguments()

    @property
    def has_no_solution(self):
        return bool({"unbounded", "contradictory"} & self.faults)

    def _if(self, fault, value):
        return value * (fault in self.faults)

    def to_unit(self, X):
        return (X - self.offset) / self.scale

    def true_values(self, U):
        """Minimised, and before units and levels."""
        if "unbounded" in self.faults:
            return U @ self.centres.T - 3 * U[:, :1]
        return (self.curvatures * ((U[:, None] - self.centres) @ self.rotation) ** 2).sum(axis=2)

    def true_gradients(self, U):
        if "unbounded" in self.faults:
            return np.tile(self.centres - 3 * np.eye(1, self.n), (len(U), 1, 1))
        return (
            2 * (self.curvatures * ((U[:, None] - self.centres) @ self.rotation)) @ self.rotation.T
        )

    def fun(self, X):
        self.calls.points += len(X)
        U = self._watched(X)
        values = self.true_values(U)
        if self.noise:
            values += self.noise * self.rng.normal(size=values.shape)
        values = (values + self.levels) * self.units
        failed = (U @ self.normal > self.edge) & ("nan region" in self.faults)
        if "random failures" in self.faults:
            failed |= self.rng.random(len(X)) < 0.1
        values[failed, -1] = (np.nan, np.inf, -np.inf)[self.seed // len(CONVERGING) % 3]
        if "exceptions" in self.faults and (U @ self.normal < -1).any():
            raise ArithmeticError("the simulation did not converge")
        values = values.astype(np.float32 if "float32" in self.faults else float)
        self.calls.rows.append((X.copy(), values))
        return values

    def jac(self, X):
        J = self.true_gradients(self._watched(X)) * self.units[:, None] / self.scale
        return J.astype(np.float32 if "float32" in self.faults else float)

    def _watched(self, X):
        self.calls.outside += np.count_nonzero(~((self.lb <= X) & (self.ub >= X)))
        return self.to_unit(X)

    def _bounds(self):
        rng, n = self.rng, self.n
        low, high = rng.uniform(-3, -0.2, n), rng.uniform(0.2, 3, n)
        if "one-sided bounds" in self.faults:
            side = rng.integers(0, 3, n)
            low[side == 0], high[side == 1] = -np.inf, np.inf
        if "no bounds" in self.faults:
            low[:], high[:] = -np.inf, np.inf
        if "fixed variable" in self.faults and n > 1:
            low[-1] = high[-1] = 0.0
        if "unbounded" in self.faults:
            high[0] = np.inf
        return self.offset + self.scale * low, self.offset + self.scale * high

    def _add_constraints(self):
        """u = 0 satisfies them all, unless they are meant to contradict each other."""
        rng, faults = self.rng, self.faults
        row = rng.normal(size=self.n)
        if "unbounded" in faults:
            faults -= CONSTRAINT_FAULTS
        if "ball" in faults:
            radius, unit = rng.uniform(0.3, 1.5), 10 ** rng.uniform(-6, 6)

            def ball(x):
                return unit * ((self._watched(x) ** 2).sum(axis=-1) - radius**2)

            self.constraints += [NonlinearConstraint(ball, -np.inf, 0)] * (
                1 + ("redundant" in faults)
            )
            self.true_constraints.append(lambda u: (u @ u - radius**2, 2 * u, False))
        if "equality" in faults:
            self._add_linear(row, 0, 0)
        if "redundant" in faults:
            self._add_linear(2 * row, *((0, 0) if "equality" in faults else (-np.inf, 0.4)))
            self._add_linear(row, -np.inf, 0.2)
            self._add_linear(0 * row, -1, 1)
        if "contradictory" in faults:
            self._add_linear(row, 0.3, np.inf)
            self._add_linear(row, -np.inf, -0.3)

    def _add_linear(self, row, low, high):
        shift = row @ (self.offset / self.scale)
        self.constraints.append(LinearConstraint(row / self.scale, low + shift, high + shift))
        self.true_constraints.append(lambda u: (row @ u - high, row, low == high))
        self.true_constraints.append(lambda u: (low - row @ u, -row, low == high))

    def _arguments(self):
        rng, faults = self.rng, self.faults
        x0 = None
        if "start outside" in faults or np.isinf(self.ub - self.lb).any() or rng.random() < 0.2:
            reach = 10 if "start outside" in faults else 0.2
            shape = self.n if rng.random() < 0.7 else (rng.integers(1, 20), self.n)
            x0 = self.offset + self.scale * rng.uniform(-reach, reach, shape)
        vectorized = bool(rng.random() < 0.9)
        jac = (None, None, "3-point", self.jac, self.jac)[rng.integers(5)]
        cheap = vectorized and "exceptions" not in faults
        budget = int(rng.integers(1, 60)) if "tiny budget" in faults else BUDGET if cheap else 1000
        if self.method == "surrogate":
            budget = min(budget, MODELS_BUDGET)
        return {
            "fun": self.fun if vectorized else lambda x: self.fun(x[None])[0],
            "x0": x0,
            "bounds": np.column_stack([self.lb, self.ub]),
            "constraints": self.constraints,
            "jac": jac if vectorized or not callable(jac) else lambda x: self.jac(x[None])[0],
            "method": self.method,
            "n_points": int(rng.choice([1, 2, 5, 12, 30])),
            "maximize": self.maximize,
            "vectorized": vectorized,
            "max_evals": budget,
            "seed": self.seed,
            "options": {"on_error": "skip"} if "exceptions" in faults else None,
        }

    def __str__(self):
        jac = self.arguments["jac"]
        return (
            f"seed {self.seed}, {self.method}, n={self.n}, m={self.m}, "
            f"jac={'given' if callable(jac) else jac}: {', '.join(sorted(self.faults)) or 'sound'}"
        )
