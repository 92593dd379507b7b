"""What a problem of this benchmark is."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import LinearConstraint

BUDGET, N_POINTS = 25_000, 100


@dataclass(frozen=True)
class Case:
    """`fun` takes (N, n) points and gives "F" and perhaps "G". `candidates` yields batches of legal
    points among which is the true front, and is None if that cannot be enumerated."""

    fun: Callable
    bounds: list
    integrality: list | bool = False
    choices: dict = field(default_factory=dict)
    linear: LinearConstraint | None = None
    candidates: Callable | None = None

    @property
    def integers(self):
        return np.broadcast_to(self.integrality, len(self.bounds)).astype(bool)

    @property
    def arguments(self):
        return {
            "bounds": self.bounds,
            "integrality": self.integrality,
            "choices": self.choices,
            "constraints": self.linear or (),
            "vectorized": True,
        }

    def values(self, X):
        """The objectives, and every constraint as an inequality."""
        out = self.fun(X)
        G = [out.get("G", np.empty((len(X), 0)))]
        if self.linear is not None:
            products = X @ self.linear.A.T
            for excess in (self.linear.lb - products, products - self.linear.ub):
                G.append(excess[:, np.isfinite(excess[0])])
        return out["F"], np.hstack(G)

    def is_legal(self, X):
        lb, ub = np.transpose(self.bounds)
        legal = (lb <= X) & (ub >= X) & (~self.integers | (np.rint(X) == X))
        for i, values in self.choices.items():
            legal[:, i] = np.isin(X[:, i], values)
        return legal.all(axis=1)


def every_point(levels, batch=200_000):
    """Batches of all the combinations of these lists of values."""
    counts = [len(values) for values in levels]
    total = int(np.prod(counts))
    for start in range(0, total, batch):
        places = np.unravel_index(np.arange(start, min(start + batch, total)), counts)
        yield np.column_stack(
            [np.asarray(v, float)[p] for v, p in zip(levels, places, strict=True)]
        )


def whole_box(fun, bounds, linear=None):
    """A problem in integers that is small enough for brute force."""
    levels = [range(low, high + 1) for low, high in bounds]
    return Case(fun, bounds, True, linear=linear, candidates=lambda: every_point(levels))


def row_by_row(fun):
    def on_batch(X):
        outs = [fun(x) for x in X]
        return {key: np.array([out[key] for out in outs]) for key in outs[0]}

    return on_batch


def from_library(problem, candidates):
    def fun(X):
        G = [-rows["fun"](X) for rows in problem.constraints]
        return {"F": problem.fun(X)} | ({"G": G[0]} if G else {})

    bounds, integrality = problem.bounds.tolist(), problem.integrality or False
    return Case(fun, bounds, integrality, problem.choices or {}, candidates=candidates)
