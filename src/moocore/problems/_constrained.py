"""The usual small two-objective problems with inequality constraints."""

import numpy as np
from numpy import pi

from ._definition import Array, Curve, Definition, columns, matrices, polyline


class BNH(Definition):
    source = "Binh and Korn (1997)"
    bounds = ((0, 5), (0, 3))
    n_constraints = 2

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(4 * (x**2 + y**2), (x - 5) ** 2 + (y - 5) ** 2)

    def jacobian(self, X: Array) -> Array:
        return np.stack([8 * X, 2 * X - 10], axis=1)

    def constraints(self, X: Array) -> Array:
        x, y = X.T
        return columns(25 - (x - 5) ** 2 - y**2, (x - 8) ** 2 + (y + 3) ** 2 - 7.7)

    def constraint_jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [10 - 2 * x, -2 * y], [2 * x - 16, 2 * y + 6])

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, 0), (3, 3), (5, 3))


class SRN(Definition):
    source = "Srinivas and Deb (1994)"
    bounds = ((-20, 20), (-20, 20))
    n_constraints = 2

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(2 + (x - 2) ** 2 + (y - 1) ** 2, 9 * x - (y - 1) ** 2)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [2 * x - 4, 2 * y - 2], [9, 2 - 2 * y])

    def constraints(self, X: Array) -> Array:
        x, y = X.T
        return columns(225 - x**2 - y**2, 3 * y - x - 10)

    def constraint_jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [-2 * x, -2 * y], [-1, 3])

    def pareto_curves(self) -> list[Curve]:
        def circle(t: Array) -> Array:
            x = -2.5 - 3 * t
            return columns(x, np.sqrt(225 - x**2))

        return [*polyline((1.1, 3.7), (-2.5, 2.5), (-2.5, np.sqrt(218.75))), circle]


class TNK(Definition):
    source = "Tanaka, Watanabe, Furukawa and Tanino (1995)"
    bounds = ((0, pi), (0, pi))
    n_constraints = 2

    @staticmethod
    def angle(x: Array, y: Array) -> Array:
        """atan2(x, y) in the first quadrant, in a form that takes complex steps."""
        denominator = np.sqrt(x**2 + y**2) + y
        return 2 * np.arctan(x / np.where(denominator == 0, 1, denominator))

    def values(self, X: Array) -> Array:
        return X.copy()

    def jacobian(self, X: Array) -> Array:
        return matrices(X, [1, 0], [0, 1])

    def constraints(self, X: Array) -> Array:
        x, y = X.T
        square = x**2 + y**2
        return columns(square - 1 - 0.1 * np.cos(16 * self.angle(x, y)), x + y - square)

    def constraint_jacobian(self, X: Array) -> Array:
        x, y = X.T
        square = x**2 + y**2
        wave = 1.6 * np.sin(16 * self.angle(x, y)) / np.where(square == 0, 1, square)
        return matrices(X, [2 * x + wave * y, 2 * y - wave * x], [1 - 2 * x, 1 - 2 * y])

    def pareto_curves(self) -> list[Curve]:
        def boundary(t: Array) -> Array:
            radius = np.sqrt(1 + 0.1 * np.cos(8 * pi * t))
            return columns(radius * np.sin(pi / 2 * t), radius * np.cos(pi / 2 * t))

        return [boundary]


class OSY(Definition):
    source = "Osyczka and Kundu (1995)"
    bounds = ((0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10))
    n_constraints = 6
    centre = np.array([2.0, 2, 1, 4, 1, 0])
    weights = np.array([25.0, 1, 1, 1, 1, 0])

    def values(self, X: Array) -> Array:
        return columns(-((X - self.centre) ** 2 * self.weights).sum(axis=1), (X**2).sum(axis=1))

    def jacobian(self, X: Array) -> Array:
        return np.stack([2 * self.weights * (self.centre - X), 2 * X], axis=1)

    def constraints(self, X: Array) -> Array:
        x1, x2, x3, x4, x5, x6 = X.T
        return columns(
            x1 + x2 - 2,
            6 - x1 - x2,
            2 + x1 - x2,
            2 - x1 + 3 * x2,
            4 - (x3 - 3) ** 2 - x4,
            (x5 - 3) ** 2 + x6 - 4,
        )

    def constraint_jacobian(self, X: Array) -> Array:
        J = np.zeros((len(X), 6, 6), X.dtype)
        J[:, :4, :2] = [[1, 1], [-1, -1], [1, -1], [-1, 3]]
        J[:, 4, 2], J[:, 4, 3] = 6 - 2 * X[:, 2], -1
        J[:, 5, 4], J[:, 5, 5] = 2 * X[:, 4] - 6, 1
        return J

    def pareto_curves(self) -> list[Curve]:
        return [
            *polyline((5, 1, 5, 0, 5, 0), (5, 1, 1, 0, 5, 0)),
            *polyline((5, 1, 5, 0, 1, 0), (5, 1, 1, 0, 1, 0), (3.5, 0.5, 1, 0, 1, 0)),
            *polyline((0, 2, 5, 0, 1, 0), (0, 2, 1, 0, 1, 0), (1, 1, 1, 0, 1, 0)),
        ]


class CONSTR(Definition):
    source = "Deb (2001)"
    bounds = ((0.1, 1), (0, 5))
    n_constraints = 2

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(x, (1 + y) / x)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [1, 0], [-(1 + y) / x**2, 1 / x])

    def constraints(self, X: Array) -> Array:
        x, y = X.T
        return columns(9 * x + y - 6, 9 * x - y - 1)

    def constraint_jacobian(self, X: Array) -> Array:
        return matrices(X, [9, 1], [9, -1])

    def pareto_curves(self) -> list[Curve]:
        return polyline((7 / 18, 2.5), (2 / 3, 0), (1, 0))
