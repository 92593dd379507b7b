"""Problems in which f1 depends on x1, and f2 on x1 and a distance function g(x2, ..., xn)."""

import numpy as np
from numpy import pi

from ._definition import (
    Array,
    Curve,
    Definition,
    along_first_variable,
    checked_size,
    columns,
    unsigned_zero,
)


class DistanceProblem(Definition):
    """On the Pareto set x2, ..., xn are zero. By default g is 1 + slope * their mean."""

    slope = 9.0

    def __init__(self, n_var: int = 30) -> None:
        self.bounds = np.tile([0.0, 1.0], (checked_size("n_var", n_var, 2), 1))

    def g(self, Y: Array) -> Array:
        return 1 + self.slope / Y.shape[1] * Y.sum(axis=1)

    def g_gradient(self, Y: Array) -> Array | float:
        return self.slope / Y.shape[1]

    def f1(self, x: Array) -> Array:
        return x

    def f1_slope(self, x: Array) -> Array | float:
        return 1.0

    def f2(self, x: Array, g: Array) -> Array:
        raise NotImplementedError

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        """The derivatives by x1 and by g."""
        raise NotImplementedError

    def values(self, X: Array) -> Array:
        return columns(self.f1(X[:, 0]), self.f2(X[:, 0], self.g(X[:, 1:])))

    def jacobian(self, X: Array) -> Array:
        J = np.zeros((len(X), 2, X.shape[1]), X.dtype)
        J[:, 0, 0] = self.f1_slope(X[:, 0])
        J[:, 1, 0], by_g = self.f2_partials(unsigned_zero(X[:, 0]), self.g(X[:, 1:]))
        J[:, 1, 1:] = by_g[:, None] * self.g_gradient(X[:, 1:])
        return J

    def pareto_curves(self) -> list[Curve]:
        return along_first_variable(self.n_var, 0.0)


class ZDT1(DistanceProblem):
    source = "Zitzler, Deb and Thiele (2000)"

    def f2(self, x: Array, g: Array) -> Array:
        return g - np.sqrt(x * g)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        root = np.sqrt(x / g)
        return -0.5 / root, 1 - 0.5 * root


class ZDT2(DistanceProblem):
    source = ZDT1.source

    def f2(self, x: Array, g: Array) -> Array:
        return g - x * x / g

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        ratio = x / g
        return -2 * ratio, 1 + ratio * ratio


class ZDT3(ZDT1):
    def f2(self, x: Array, g: Array) -> Array:
        return super().f2(x, g) - x * np.sin(10 * pi * x)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        by_x, by_g = super().f2_partials(x, g)
        angle = 10 * pi * x
        return by_x - np.sin(angle) - angle * np.cos(angle), by_g


class ZDT4(ZDT1):
    def __init__(self, n_var: int = 10) -> None:
        self.bounds = np.array([(0, 1)] + [(-5, 5)] * (checked_size("n_var", n_var, 2) - 1))

    def g(self, Y: Array) -> Array:
        return 1 + (Y * Y + 10 * (1 - np.cos(4 * pi * Y))).sum(axis=1)

    def g_gradient(self, Y: Array) -> Array:
        return 2 * Y + 40 * pi * np.sin(4 * pi * Y)


class TwoVariables(DistanceProblem):
    def __init__(self) -> None:
        super().__init__(n_var=2)


class Jin2(TwoVariables, ZDT1):
    source = "Jin, Olhofer and Sendhoff (2001)"


class Jin3(TwoVariables, ZDT2):
    source = Jin2.source


class Jin4(TwoVariables):
    source = Jin2.source

    def f2(self, x: Array, g: Array) -> Array:
        ratio = x / g
        return g * (1 - ratio**0.25 - ratio**4)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        ratio = x / g
        return -0.25 * ratio**-0.75 - 4 * ratio**3, 1 - 0.75 * ratio**0.25 + 3 * ratio**4


class Deb513(TwoVariables, ZDT2):
    source = "Deb (1999), section 5.1.3"
    slope = 10.0

    def f2(self, x: Array, g: Array) -> Array:
        return super().f2(x, g) - x * np.sin(8 * pi * x)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        by_x, by_g = super().f2_partials(x, g)
        angle = 8 * pi * x
        return by_x - np.sin(angle) - angle * np.cos(angle), by_g


class MOP6(Deb513):
    source = "Van Veldhuizen (1999)"


class Deb521b(TwoVariables, ZDT2):
    source = "Deb (1999), section 5.2.1"
    slope = 1.0


class Deb521a(Deb521b):
    def g(self, Y: Array) -> Array:
        return 1 + Y[:, 0] ** 0.25

    def g_gradient(self, Y: Array) -> Array:
        return 0.25 * Y**-0.75
