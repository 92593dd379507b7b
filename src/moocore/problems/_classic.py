"""Problems from the literature on descent methods: mostly convex, with bounds only."""

from math import sqrt

import numpy as np

from ._definition import Array, Curve, Definition, checked_size, columns, matrices, polyline

_ROOT2 = sqrt(2)


class JOS1(Definition):
    source = "Jin, Olhofer and Sendhoff (2001)"

    def __init__(self, n_var: int = 30) -> None:
        self.bounds = np.tile([-100.0, 100.0], (checked_size("n_var", n_var, 1), 1))

    def values(self, X: Array) -> Array:
        Y = X - 2
        return columns(np.einsum("ij,ij->i", X, X), np.einsum("ij,ij->i", Y, Y)) / X.shape[1]

    def jacobian(self, X: Array) -> Array:
        J = X[:, None] - [[0.0], [2.0]]
        J *= 2 / X.shape[1]
        return J

    def pareto_curves(self) -> list[Curve]:
        return polyline(np.zeros(self.n_var), np.full(self.n_var, 2))


class BK1(Definition):
    source = "Binh and Korn (1996)"
    bounds = ((-5, 10), (-5, 10))

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(x**2 + y**2, (x - 5) ** 2 + (y - 5) ** 2)

    def jacobian(self, X: Array) -> Array:
        return 2 * X[:, None] - [[0], [10]]

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, 0), (5, 5))


class SP1(Definition):
    source = "Sefrioui and Periaux (2000)"
    bounds = ((-1, 5), (-1, 5))

    def values(self, X: Array) -> Array:
        return (X - [1, 3]) ** 2 + (X[:, :1] - X[:, 1:]) ** 2

    def jacobian(self, X: Array) -> Array:
        x, y = 2 * X.T
        return matrices(X, [2 * x - y - 2, y - x], [x - y, 2 * y - x - 6])

    def pareto_curves(self) -> list[Curve]:
        return [lambda w: columns(1 - w, -w) * (2 / (1 + w - w * w))[:, None] + [1, 3]]


class PNR(Definition):
    source = "Preuss, Naujoks and Rudolph (2006)"
    bounds = ((-2, 2), (-2, 2))

    def values(self, X: Array) -> Array:
        x, y = X.T
        xx, yy = x * x, y * y
        return columns(xx * (xx - 1) + yy * (yy + 1) - 10 * x * y + 20, xx + yy)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        quartic = [x * (4 * x * x - 2) - 10 * y, y * (4 * y * y + 2) - 10 * x]
        return matrices(X, quartic, [2 * x, 2 * y])


class FDS(Definition):
    source = "Fliege, Grana Drummond and Svaiter (2009)"
    n_obj = 3

    def __init__(self, n_var: int = 10) -> None:
        n = checked_size("n_var", n_var, 1)
        self.bounds = np.tile([-2.0, 2.0], (n, 1))
        self.i = i = np.arange(1.0, n + 1)
        self.quartic_weights, self.decay_weights = i / n**2, i * (n - i + 1) / (n * (n + 1))

    def values(self, X: Array) -> Array:
        squares = (X - self.i) ** 2
        return columns(
            (self.quartic_weights * squares * squares).sum(axis=1),
            np.exp(X.mean(axis=1)) + (X * X).sum(axis=1),
            (self.decay_weights * np.exp(-X)).sum(axis=1),
        )

    def jacobian(self, X: Array) -> Array:
        offset = X - self.i
        rows = [
            4 * self.quartic_weights * offset * offset * offset,
            np.exp(X.mean(axis=1, keepdims=True)) / X.shape[1] + 2 * X,
            -self.decay_weights * np.exp(-X),
        ]
        return np.stack(rows, axis=1)


class SD(Definition):
    source = "Stadler and Dauer (1992)"
    bounds = ((1, 3), (_ROOT2, 3), (_ROOT2, 3), (1, 3))
    variable_names = ("area1", "area2", "area3", "area4")
    objective_names = ("volume", "displacement")
    lengths = np.array([2, _ROOT2, _ROOT2, 1])
    flexibilities = np.array([2, 2 * _ROOT2, 2 * _ROOT2, 2])
    best_ratios = np.array([1, _ROOT2, _ROOT2, _ROOT2])

    def values(self, X: Array) -> Array:
        return columns((self.lengths * X).sum(axis=1), (self.flexibilities / X).sum(axis=1))

    def jacobian(self, X: Array) -> Array:
        return np.stack([np.broadcast_to(self.lengths, X.shape), -self.flexibilities / X**2], 1)

    def pareto_curves(self) -> list[Curve]:
        # The corners are where one more area leaves its lower bound or meets its upper one.
        corners = np.outer([1 / _ROOT2, 1, 3 / _ROOT2, 3], self.best_ratios)
        return polyline(*np.clip(corners, *np.transpose(self.bounds)))


class CL1(SD):
    source = "Cheng and Li (1999), example 2"
    lengths = 200 * np.array([2, _ROOT2, 0, 1])
    flexibilities = 0.01 * np.array([2, 2 * _ROOT2, -2 * _ROOT2, 2])
    best_ratios = np.array([1, _ROOT2, 0, _ROOT2])

    def values(self, X: Array) -> Array:
        F = super().values(X)
        F[:, 0] += 200 * np.sqrt(X[:, 2])
        return F

    def jacobian(self, X: Array) -> Array:
        J = super().jacobian(X)
        J[:, 0, 2] = 100 / np.sqrt(X[:, 2])
        return J


class IKK1(Definition):
    source = "Ikeda, Kita and Kobayashi (2001)"
    bounds = ((-50, 50), (-50, 50))
    n_obj = 3

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(x**2, (x - 20) ** 2, y**2)

    def jacobian(self, X: Array) -> Array:
        x, y = 2 * X.T
        return matrices(X, [x, 0], [x - 40, 0], [0, y])

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, 0), (20, 0))


class EX005(Definition):
    source = "Hwang and Masud (1979), page 281"
    bounds = ((-1, 2), (1, 2))

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(x**2 - y**2, x / y)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [2 * x, -2 * y], [1 / y, -x / y**2])

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, 2), (-1, 2), (-1, 1))


class EP2(Definition):
    source = "Evtushenko and Posypkin (2013)"
    bounds = ((0, 1), (0, 1))

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns((x - 1) * y**2 + 1, y)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [y**2, 2 * (x - 1) * y], [0, 1])

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, 0), (0, 1))
