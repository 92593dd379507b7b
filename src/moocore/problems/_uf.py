"""The CEC 2009 problems, whose Pareto sets are curved: x_j must follow a path set by x1 (and x2).

Each objective is a term in the leading variables plus a penalty on its share of the misses
y_j = x_j - path_j.
"""

import numpy as np
from numpy import pi

from ._definition import Array, Curve, Definition, chain, checked_size, columns, unsigned_zero
from ._dtlz import sphere, sphere_jacobian
from ._fronts import unit_sphere

_SOURCE = "Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari (2009), report CES-487"


def _shares(j: Array, n_obj: int) -> Array:
    """Row k holds 2 / |J_k| for the variable numbers j in J_k, and zero for the others."""
    member = (j - 1) % n_obj == np.arange(n_obj)[:, None]
    return 2 * member / member.sum(axis=1, keepdims=True)


class UF1(Definition):
    source = _SOURCE
    lowest = -1.0

    def __init__(self, n_var: int = 30) -> None:
        n_var = checked_size("n_var", n_var, 3)
        self.bounds = np.array([(0, 1)] + [(self.lowest, 1)] * (n_var - 1))
        self.j = np.arange(2, n_var + 1)
        self.phase = self.j * pi / n_var
        self.shares = _shares(self.j, 2)

    def leading(self, x: Array) -> Array:
        return np.hstack([x, 1 - np.sqrt(x)])

    def leading_slope(self, x: Array) -> Array:
        return np.hstack([np.ones_like(x), -0.5 / np.sqrt(x)])

    def path(self, x: Array) -> Array:
        return np.sin(6 * pi * x + self.phase)

    def path_slope(self, x: Array) -> Array:
        return 6 * pi * np.cos(6 * pi * x + self.phase)

    def penalty(self, Y: Array) -> Array:
        return np.einsum("pj,kj->pk", Y * Y, self.shares)

    def penalty_jacobian(self, Y: Array) -> Array:
        return 2 * Y[:, None] * self.shares

    def values(self, X: Array) -> Array:
        x = X[:, :1]
        return self.leading(x) + self.penalty(X[:, 1:] - self.path(x))

    def jacobian(self, X: Array) -> Array:
        x = unsigned_zero(X[:, :1])
        by_miss = self.penalty_jacobian(X[:, 1:] - self.path(x))
        return np.concatenate([self.by_first(x, by_miss)[:, :, None], by_miss], axis=2)

    def by_first(self, x: Array, by_miss: Array) -> Array:
        return self.leading_slope(x) - np.einsum("pkj,pj->pk", by_miss, self.path_slope(x))

    def pareto_curves(self) -> list[Curve]:
        return [lambda t: np.column_stack([t, self.path(t[:, None])])]


class UF2(UF1):
    def carrier_angle(self, x: Array) -> Array:
        """The argument of the sine; a quarter turn more makes it the cosine for odd j."""
        return 6 * pi * x + (self.phase + pi / 2 * (self.j % 2))

    def path(self, x: Array) -> Array:
        amplitude = x * (0.3 * x * np.cos(24 * pi * x + 4 * self.phase) + 0.6)
        return amplitude * np.sin(self.carrier_angle(x))

    def path_slope(self, x: Array) -> Array:
        fast, angle = 24 * pi * x + 4 * self.phase, self.carrier_angle(x)
        swing = 0.3 * x * np.cos(fast)
        growth = 2 * swing + 0.6 - 7.2 * pi * x * x * np.sin(fast)
        return growth * np.sin(angle) + 6 * pi * x * (swing + 0.6) * np.cos(angle)


class UF3(UF1):
    lowest = 0.0

    def __init__(self, n_var: int = 30) -> None:
        super().__init__(n_var)
        self.powers = 0.5 + 1.5 * (self.j - 2) / (self.n_var - 2)
        self.frequencies = 20 * pi / np.sqrt(self.j)

    def path(self, x: Array) -> Array:
        return x**self.powers

    def path_slope(self, x: Array) -> Array:
        return self.powers * x ** (self.powers - 1)

    def ripple(self, Y: Array) -> Array:
        """The products of cosines over odd and over even j."""
        cos = np.cos(self.frequencies * Y)
        return columns(cos[:, 1::2].prod(axis=1), cos[:, ::2].prod(axis=1))

    def penalty(self, Y: Array) -> Array:
        return 4 * super().penalty(Y) + 2 * self.shares.max(axis=1) * (1 - self.ripple(Y))

    def penalty_jacobian(self, Y: Array) -> Array:
        turn = self.frequencies * np.tan(self.frequencies * Y)
        return (8 * Y[:, None] + 2 * self.ripple(Y)[:, :, None] * turn[:, None]) * self.shares

    def by_first(self, x: Array, by_miss: Array) -> Array:
        terms = chain(-by_miss, self.path_slope(x)[:, None])
        # At x1 = 0 infinite terms of both signs meet, and that of the lowest power wins.
        terms[:, 0, 0] += 1
        terms[:, 1, 0] = -0.5 * (1 + by_miss[:, 1, 0]) / np.sqrt(x[:, 0])
        terms[np.isnan(terms) & (x == 0)[:, None]] = 0
        infinite = np.isinf(terms)
        lowest = np.take_along_axis(terms, infinite.argmax(axis=2)[:, :, None], axis=2)[:, :, 0]
        return np.where(infinite.any(axis=2), lowest, terms.sum(axis=2))


class UF7(UF1):
    def leading(self, x: Array) -> Array:
        root = x**0.2
        return np.hstack([root, 1 - root])

    def leading_slope(self, x: Array) -> Array:
        return x**-0.8 * [0.2, -0.2]

    def pareto_curves(self) -> list[Curve]:
        (curve,) = super().pareto_curves()
        return [lambda t: curve(t**5)]


class UF8(Definition):
    source = _SOURCE
    n_obj = 3

    def __init__(self, n_var: int = 30) -> None:
        n_var = checked_size("n_var", n_var, 5)
        self.bounds = np.array([(0.0, 1.0)] * 2 + [(-2.0, 2.0)] * (n_var - 2))
        j = np.arange(3, n_var + 1)
        self.phase = j * pi / n_var
        self.shares = _shares(j, 3)

    def misses(self, X: Array) -> Array:
        return X[:, 2:] - 2 * X[:, 1:2] * np.sin(2 * pi * X[:, :1] + self.phase)

    def values(self, X: Array) -> Array:
        return sphere(X[:, :2]) + np.einsum("pj,kj->pk", self.misses(X) ** 2, self.shares)

    def jacobian(self, X: Array) -> Array:
        angle = 2 * pi * X[:, :1] + self.phase
        by_miss = 2 * self.misses(X)[:, None] * self.shares
        path_slopes = np.stack([4 * pi * X[:, 1:2] * np.cos(angle), 2 * np.sin(angle)], axis=2)
        return np.concatenate([sphere_jacobian(X[:, :2]) - by_miss @ path_slopes, by_miss], axis=2)

    def front_surface(self, at_least: int) -> Array:
        return unit_sphere(3, at_least)
