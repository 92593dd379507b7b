"""The six problems that the paper on the filled function method defines."""

import numpy as np
from numpy import pi

from ._definition import Array, Curve, Definition, along_first_variable, checked_size, columns
from ._dtlz import DTLZ2
from ._zdt import DistanceProblem

_SOURCE = "Adhikary and Ansary, arXiv:2603.29338, appendix A"


class P1(Definition):
    source = _SOURCE
    bounds = ((-1, 1),) * 5
    weights = np.array([1.0, -1, 2, -3, 0])

    def values(self, X: Array) -> Array:
        squares = X * X
        return columns((self.weights * squares).sum(axis=1), (squares * (squares - 1)).sum(axis=1))

    def jacobian(self, X: Array) -> Array:
        return np.stack([2 * self.weights * X, X * (4 * X * X - 2)], axis=1)

    def pareto_curves(self) -> list[Curve]:
        return [lambda t: np.sqrt(np.clip((1 - t[:, None] * self.weights) / 2, 0, 1))]


class P2(DTLZ2):
    source = _SOURCE

    def __init__(self, n_var: int = 40) -> None:
        super().__init__(n_var, n_obj=2)


class P3(P2):
    def __init__(self, n_var: int = 7) -> None:
        super().__init__(n_var)

    def shape(self, P: Array) -> Array:
        x = P[:, 0]
        angle = 10 * pi * x
        return columns(x * (1 + 0.2 * np.sin(angle)), (1 - x) * (1 + 0.2 * np.cos(angle)))

    def shape_jacobian(self, P: Array) -> Array:
        sin, cos = np.sin(10 * pi * P), np.cos(10 * pi * P)
        rows = [1 + 0.2 * sin + 2 * pi * P * cos, -1 - 0.2 * cos - 2 * pi * (1 - P) * sin]
        return np.stack(rows, axis=1)


class P4(DistanceProblem):
    source = _SOURCE

    def __init__(self, n_var: int = 50) -> None:
        super().__init__(n_var)

    def g(self, Y: Array) -> Array:
        return 1 + 4 / Y.shape[1] * np.einsum("ij,ij->i", Y, Y)

    def g_gradient(self, Y: Array) -> Array:
        return 8 / Y.shape[1] * Y

    def f2(self, x: Array, g: Array) -> Array:
        return g * (1 - 0.3 * x * np.sin(10 * pi * x)) - x * x / g

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        ratio, angle = x / g, 10 * pi * x
        sin = np.sin(angle)
        return -2 * ratio - 0.3 * g * (sin + angle * np.cos(angle)), 1 + ratio**2 - 0.3 * x * sin


class P5(DistanceProblem):
    source = _SOURCE
    slope = 3.0

    def __init__(self, n_var: int = 50) -> None:
        super().__init__(n_var)

    def f2(self, x: Array, g: Array) -> Array:
        return g * (1 - 0.4 * np.exp(-5 * x) * np.sin(8 * pi * x)) - x

    def f2_partials(self, x: Array, g: Array) -> tuple[Array, Array]:
        decay, sin = 0.4 * np.exp(-5 * x), np.sin(8 * pi * x)
        return g * decay * (5 * sin - 8 * pi * np.cos(8 * pi * x)) - 1, 1 - decay * sin


class P6(Definition):
    source = _SOURCE
    n_obj = 3

    def __init__(self, n_var: int = 7) -> None:
        self.bounds = np.tile([0.0, 1.0], (checked_size("n_var", n_var, 2), 1))
        self.weights = np.resize([10.0, 5.0], self.n_var - 1)

    def values(self, X: Array) -> Array:
        x, g = X[:, 0], 1 + np.einsum("ij,j->i", X[:, 1:], self.weights)
        trend = g - x * x / g
        return columns(x, trend - x * np.sin(8 * pi * x), trend - x * np.cos(12 * pi * x))

    def jacobian(self, X: Array) -> Array:
        x, g = X[:, 0], 1 + np.einsum("ij,j->i", X[:, 1:], self.weights)
        ratio, slow, fast = x / g, 8 * pi * x, 12 * pi * x
        J = np.zeros((len(X), 3, X.shape[1]), X.dtype)
        J[:, 0, 0] = 1
        J[:, 1, 0] = -2 * ratio - np.sin(slow) - slow * np.cos(slow)
        J[:, 2, 0] = -2 * ratio - np.cos(fast) + fast * np.sin(fast)
        J[:, 1:, 1:] = (1 + ratio * ratio)[:, None, None] * self.weights
        return J

    def pareto_curves(self) -> list[Curve]:
        return along_first_variable(self.n_var, 0.0)
