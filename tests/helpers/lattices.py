"""Small problems with discrete variables, and a watch on what their functions are given."""

from itertools import product

import numpy as np

import moocore

PLAIN = {"surrogate": False}
MIXED = {"bounds": [(-5, 5)] * 3, "integrality": [True, False, False]}


def bowls(X):
    """With the first variable whole, the front has a piece for each of 0, 1, 2 and 3."""
    return np.column_stack([(X**2).sum(axis=1), ((X - 3) ** 2).sum(axis=1)])


def bowls_jacobian(X):
    return np.stack([2 * X, 2 * (X - 3)], axis=1)


def bowls_front():
    t = np.linspace(0, 3, 3001)
    return front_of(np.vstack([bowls(np.column_stack([k + 0 * t, t, t])) for k in range(4)]))


def front_of(F):
    F = moocore.filter_dominated(F)
    return F[np.lexsort(F.T[::-1])]


def every_point(*levels):
    return np.array([*product(*levels)], float)


class Watched:
    def __init__(self, fun):
        self.fun, self.batches = fun, []

    def __call__(self, X):
        self.batches.append(np.atleast_2d(X).copy())
        return self.fun(X)

    @property
    def X(self):
        return np.concatenate(self.batches)

    @property
    def has_repeats(self):
        return len(np.unique(self.X, axis=0)) < len(self.X)


def solve(fun, x0=None, **arguments):
    return moocore.minimize(fun, x0, **{"vectorized": True, "seed": 0} | arguments)
