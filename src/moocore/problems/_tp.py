"""The TP problems of robust optimisation, here without their perturbations."""

import numpy as np
from numpy import e, pi

from ._definition import Array
from ._zdt import DistanceProblem


class TP1(DistanceProblem):
    source = "Gaspar-Cunha, Ferreira and Recio (2014)"
    slope = 1.0

    def __init__(self, n_var: int = 150) -> None:
        super().__init__(n_var)

    def f2(self, x: Array, g: Array) -> Array:
        return (0.064 - (x - 0.6) ** 3) / 0.28 + (g - 1) / (x + 0.2)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        return -3 / 0.28 * (x - 0.6) ** 2 - (g - 1) / (x + 0.2) ** 2, 1 / (x + 0.2)


class TP3(DistanceProblem):
    source = TP1.source
    slope = 10.0

    def __init__(self, n_var: int = 100) -> None:
        super().__init__(n_var)

    def f1(self, x: Array) -> Array:
        return 1 - x * x

    def f1_slope(self, x: Array) -> Array:
        return -2 * x

    def f2(self, x: Array, g: Array) -> Array:
        return g * np.sin(pi / 2 * x)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        return pi / 2 * g * np.cos(pi / 2 * x), np.sin(pi / 2 * x)


class TP5(DistanceProblem):
    source = TP1.source
    slope = 10.0

    def __init__(self, n_var: int = 50) -> None:
        super().__init__(n_var)

    def f2(self, x: Array, g: Array) -> Array:
        # Counted back from x = 1, so that rounding cannot make the factor of g negative there.
        return g * (1 - x - np.sin(4 * pi * (1 - x)) / 15)

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        return g * (4 * pi / 15 * np.cos(4 * pi * x) - 1), self.f2(x, np.ones(1))


class TP4(TP5):
    def __init__(self, n_var: int = 100) -> None:
        super().__init__(n_var)

    def f1(self, x: Array) -> Array:
        return (np.exp(x) - 1) / (e - 1)

    def f1_slope(self, x: Array) -> Array:
        return np.exp(x) / (e - 1)
