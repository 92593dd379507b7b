"""A spoiled problem in which some variables, or all, are integers or choices."""

from collections import Counter

import numpy as np

from ._spoiled import Spoiled

LATTICE_BUDGET = 4000


class SpoiledLattice(Spoiled):
    """`visits` counts the calls of `fun` and `jac` at each point."""

    def __init__(self, seed, method=None):
        self.visits, self.illegal = Counter(), 0
        super().__init__(seed, method or "auto")

    @property
    def has_no_solution(self):
        """Failures that bar the first variable's way leave a last whole step, which is optimal."""
        barred = "exceptions" if self.normal[0] < 0 else "nan region"
        ends = "unbounded" in self.faults and {barred, "random failures"} & self.faults
        return super().has_no_solution and not ends

    def _bounds(self):
        """An integer takes 1 to 1,000 steps for each unit of u. Choices include u = 0."""
        rng = self.rng
        kinds = rng.choice(3, self.n, p=[(0.5, 0.3, 0.2), (0, 0.6, 0.4)][rng.integers(2)])
        kinds[0] = kinds[0] or 1
        self.discrete, self.integers = kinds > 0, kinds == 1
        self.scale = np.where(self.integers, np.rint(1000 ** rng.random(self.n) ** 3), self.scale)
        self.offset = np.where(self.integers, np.rint(self.offset.clip(-1e9, 1e9)), self.offset)
        self.choices = {
            i: self.offset[i] + self.scale[i] * np.append(0, rng.uniform(-3, 3, rng.integers(12)))
            for i in np.flatnonzero(kinds == 2).tolist()
        }
        if "unbounded" in self.faults and 0 in self.choices:
            self.faults.remove("unbounded")
        return super()._bounds()

    def _arguments(self):
        arguments = super()._arguments()
        budget = min(arguments["max_evals"], LATTICE_BUDGET)
        if budget == 1000:  # the models would take seconds
            arguments["options"] = (arguments["options"] or {}) | {"surrogate": False}
        legal = {"integrality": self.integers, "choices": self.choices}
        return arguments | legal | {"max_evals": budget}

    def is_legal(self, X):
        X = np.atleast_2d(X)
        legal = (~self.integers | (np.rint(X) == X)).all(axis=1)
        for i, values in self.choices.items():
            legal &= np.isin(X[:, i], values)
        return legal

    def steps_from(self, x):
        """The legal points that are one step away in one variable."""
        for i in np.flatnonzero(self.discrete):
            values = self.choices.get(i, x[i] + np.array([-1, 1]))
            values = np.sort(values[(self.lb[i] <= values) & (values <= self.ub[i])])
            for value in (*values[values < x[i]][-1:], *values[values > x[i]][:1]):
                yield np.where(np.arange(self.n) == i, value, x)

    def fun(self, X):
        self.visits.update(("fun", x.tobytes()) for x in X + 0.0)
        return super().fun(X)

    def jac(self, X):
        self.visits.update(("jac", x.tobytes()) for x in X + 0.0)
        return super().jac(X)

    def _watched(self, X):
        self.illegal += np.count_nonzero(~self.is_legal(X))
        return super()._watched(X)

    def __str__(self):
        return f"{super().__str__()}; {self.integers.sum()} integers, {len(self.choices)} choices"
