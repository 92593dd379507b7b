"""Problems with f1 = x1 and f2 a function of x1 and of a distance function g(x2, ..., xn)."""

import numpy as np
from numpy import pi

from ._definition import Array, Curve, Definition, along_first_variable, checked_size, columns


class DistanceProblem(Definition):
    """On the Pareto set x2, ..., xn are zero. By default g is 1 + slope * their mean."""

    slope = 9.0

    def __init__(self, n_var: int = 30) -> None:
        self.bounds = np.tile([0.0, 1.0], (checked_size("n_var", n_var, 2), 1))

    def g(self, Y: Array) -> Array:
        return 1 + self.slope / Y.shape[1] * Y.sum(axis=1)

    def g_gradient(self, Y: Array) -> Array | float:
        return self.slope / Y.shape[1]

    def f2(self, x: Array, g: Array) -> Array:
        raise NotImplementedError

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        """The derivatives by x1 and by g."""
        raise NotImplementedError

    def values(self, X: Array) -> Array:
        return columns(X[:, 0], self.f2(X[:, 0], self.g(X[:, 1:])))

    def jacobian(self, X: Array) -> Array:
        J = np.zeros((len(X), 2, X.shape[1]), X.dtype)
        J[:, 0, 0] = 1
        # Adding zero turns -0.0 into 0.0, which keeps the sign of an infinite slope right.
        J[:, 1, 0], by_g = self.f2_partials(X[:, 0] + 0.0, self.g(X[:, 1:]))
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
