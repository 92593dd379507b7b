"""The DTLZ problems in their textbook numbering, for any number of objectives m.

The first m - 1 variables give the position on the front, and the others the distance g from it.
"""

from math import ceil

import numpy as np
from numpy import pi

from ._definition import (
    Array,
    Curve,
    Definition,
    along_first_variable,
    chain,
    checked_size,
)
from ._fronts import even_pareto_set, grid, simplex_lattice, unit_sphere


def nested_products(carried: Array, closing: Array) -> Array:
    """The columns (c1 c2 ... c_{m-1}, c1 ... c_{m-2} s_{m-1}, ..., c1 s2, s1)."""
    shape = np.empty((len(carried), carried.shape[1] + 1), carried.dtype)
    product: Array | float = 1.0
    for i in range(carried.shape[1]):
        shape[:, -1 - i] = product * closing[:, i]
        product = product * carried[:, i]
    shape[:, 0] = product
    return shape


def nested_jacobian(carried: Array, closing: Array, d_carried: Array, d_closing: Array) -> Array:
    """The Jacobian of `nested_products`, when each pair of factors has a variable to itself."""
    count, positions = carried.shape
    J = np.empty((count, positions + 1, positions), carried.dtype)
    for i in range(positions):
        c, s = carried.copy(), closing.copy()
        c[:, i], s[:, i], s[:, :i] = d_carried[:, i], d_closing[:, i], 0
        J[:, :, i] = nested_products(c, s)
    return J


def sphere(P: Array) -> Array:
    # The cosine is written as a sine so that it is exactly zero on the upper bound.
    return nested_products(np.sin(pi / 2 * (1 - P)), np.sin(pi / 2 * P))


def sphere_jacobian(P: Array) -> Array:
    cos, sin = np.sin(pi / 2 * (1 - P)), np.sin(pi / 2 * P)
    return nested_jacobian(cos, sin, -pi / 2 * sin, pi / 2 * cos)


class Scalable(Definition):
    source = "Deb, Thiele, Laumanns and Zitzler (2002)"
    n_distance = 10

    def __init__(self, n_var: int | None = None, n_obj: int = 3) -> None:
        self.n_obj = checked_size("n_obj", n_obj, 2)
        if n_var is None:
            n_var = self.n_obj - 1 + self.n_distance
        self.bounds = np.tile([0.0, 1.0], (checked_size("n_var", n_var, self.n_obj), 1))

    def split(self, X: Array) -> tuple[Array, Array]:
        """The position variables and the distance variables."""
        return X[:, : self.n_obj - 1], X[:, self.n_obj - 1 :]


class DTLZ2(Scalable):
    """f = (1 + g) shape(position); DTLZ1 to DTLZ6 differ in g and in the shape."""

    def g(self, Y: Array) -> Array:
        offset = Y - 0.5
        return np.einsum("ij,ij->i", offset, offset)

    def g_gradient(self, Y: Array) -> Array:
        return 2 * Y - 1

    def shape(self, P: Array) -> Array:
        return sphere(P)

    def shape_jacobian(self, P: Array) -> Array:
        return sphere_jacobian(P)

    def values(self, X: Array) -> Array:
        P, Y = self.split(X)
        return (1 + self.g(Y))[:, None] * self.shape(P)

    def jacobian(self, X: Array) -> Array:
        P, Y = self.split(X)
        by_position = (1 + self.g(Y))[:, None, None] * self.shape_jacobian(P)
        by_distance = self.shape(P)[:, :, None] * self.g_gradient(Y)[:, None]
        return np.concatenate([by_position, by_distance], axis=2)

    def pareto_curves(self) -> list[Curve]:
        return along_first_variable(self.n_var, 0.5) if self.n_obj == 2 else []

    def front_surface(self, at_least: int) -> Array | None:
        return unit_sphere(self.n_obj, at_least)


class DTLZ3(DTLZ2):
    def g(self, Y: Array) -> Array:
        offset = Y - 0.5
        return 100 * (offset * offset + (1 - np.cos(20 * pi * offset))).sum(axis=1)

    def g_gradient(self, Y: Array) -> Array:
        offset = Y - 0.5
        return 200 * offset + 2000 * pi * np.sin(20 * pi * offset)


class DTLZ1(DTLZ3):
    n_distance = 5

    def shape(self, P: Array) -> Array:
        return 0.5 * nested_products(P, 1 - P)

    def shape_jacobian(self, P: Array) -> Array:
        ones = np.ones(P.shape)
        return 0.5 * nested_jacobian(P, 1 - P, ones, -ones)

    def front_surface(self, at_least: int) -> Array:
        return 0.5 * simplex_lattice(self.n_obj, at_least)


class DTLZ4(DTLZ2):
    def shape(self, P: Array) -> Array:
        return sphere(P**100)

    def shape_jacobian(self, P: Array) -> Array:
        return sphere_jacobian(P**100) * (100 * P**99)[:, None]

    def pareto_curves(self) -> list[Curve]:
        # Undoing the bias keeps neighbouring samples apart by more than rounding.
        (line,) = along_first_variable(self.n_var, 0.5)
        return [lambda t: line(t**0.01)] if self.n_obj == 2 else []


class DTLZ5(DTLZ2):
    """As g falls to zero, every angle but the first closes in on 45 degrees."""

    optimum = 0.5

    def angles(self, P: Array, g: Array) -> Array:
        angles = (0.5 + g[:, None] * P) / (1 + g[:, None])
        angles[:, 0] = P[:, 0]
        return angles

    def values(self, X: Array) -> Array:
        P, Y = self.split(X)
        g = self.g(Y)
        return (1 + g)[:, None] * sphere(self.angles(P, g))

    def jacobian(self, X: Array) -> Array:
        P, Y = self.split(X)
        g = self.g(Y)
        angles = self.angles(P, g)
        J = sphere_jacobian(angles)
        turn = (P[:, 1:] - 0.5) / (1 + g[:, None])
        by_g = sphere(angles) + np.einsum("pij,pj->pi", J[:, :, 1:], turn)
        J[:, :, 0] *= 1 + g[:, None]
        J[:, :, 1:] *= g[:, None, None]
        return np.concatenate([J, chain(by_g[:, :, None], self.g_gradient(Y)[:, None])], axis=2)

    def pareto_curves(self) -> list[Curve]:
        return along_first_variable(self.n_var, self.optimum) if self.n_obj <= 3 else []

    def front_surface(self, at_least: int) -> None:
        """Beyond three objectives some points with g > 0 are optimal too: the front is unknown."""


class DTLZ6(DTLZ5):
    optimum = 0.0

    def g(self, Y: Array) -> Array:
        return (Y**0.1).sum(axis=1)

    def g_gradient(self, Y: Array) -> Array:
        return 0.1 * Y**-0.9


class DTLZ7(Scalable):
    n_distance = 20

    def g(self, Y: Array) -> Array:
        return 1 + 9 / Y.shape[1] * Y.sum(axis=1)

    def g_gradient(self, Y: Array) -> Array | float:
        return 9 / Y.shape[1]

    def values(self, X: Array) -> Array:
        P, Y = self.split(X)
        F = X[:, : self.n_obj].copy()
        F[:, -1] = self.n_obj * (1 + self.g(Y)) - (P * (1 + np.sin(3 * pi * P))).sum(axis=1)
        return F

    def jacobian(self, X: Array) -> Array:
        P, Y = self.split(X)
        J = np.zeros((len(X), self.n_obj, X.shape[1]), X.dtype)
        positions = np.arange(P.shape[1])
        angle = 3 * pi * P
        J[:, positions, positions] = 1
        J[:, -1, : P.shape[1]] = -1 - np.sin(angle) - angle * np.cos(angle)
        J[:, -1, P.shape[1] :] = self.n_obj * self.g_gradient(Y)
        return J

    def pareto_curves(self) -> list[Curve]:
        return along_first_variable(self.n_var, 0.0) if self.n_obj == 2 else []

    def front_surface(self, at_least: int) -> Array:
        # The last objective is separable, so the Pareto set is a product of two-objective ones.
        positions = self.n_obj - 1
        levels = even_pareto_set(DTLZ7(2, 2), ceil(at_least ** (1 / positions)))[:, 0]
        if len(levels) ** positions <= 20 * at_least:
            P = grid(levels, positions)
        else:
            levels = even_pareto_set(DTLZ7(2, 2), 100)[:, 0]
            P = np.random.default_rng(0).choice(levels, (at_least, positions))
        return DTLZ7(self.n_obj, self.n_obj).values(np.pad(P, ((0, 0), (0, 1))))
