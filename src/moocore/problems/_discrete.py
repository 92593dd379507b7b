"""Problems with integer or catalogue variables. Their formulas are smooth between legal values."""

from itertools import product
from types import MappingProxyType

import numpy as np

from ._definition import Array, Curve, Definition, columns, matrices


class GearTrain(Definition):
    source = "Sandgren (1990), with the most teeth as a second objective"
    bounds = ((12, 60),) * 4
    integrality = (True,) * 4
    variable_names = ("driver_1", "driver_2", "follower_1", "follower_2")
    objective_names = ("squared_error", "most_teeth")
    wanted_ratio = 1 / 6.931

    def values(self, X: Array) -> Array:
        a, b, c, d = X.T
        largest = X[np.arange(len(X)), X.real.argmax(axis=1)]
        return columns((a * b / (c * d) - self.wanted_ratio) ** 2, largest)

    def jacobian(self, X: Array) -> Array:
        a, b, c, d = X.T
        ratio = a * b / (c * d)
        by_error = (2 * (ratio - self.wanted_ratio) * ratio)[:, None] * [1, 1, -1, -1] / X
        return np.stack([by_error, np.eye(4)[X.argmax(axis=1)]], axis=1)


class PressureVessel(Definition):
    """Plates come in sixteenths of an inch. The volume is negated, so that it is minimised."""

    source = "Sandgren (1990), with the volume as a second objective"
    bounds = ((0.0625, 6.1875), (0.0625, 6.1875), (10, 200), (10, 240))
    choices = MappingProxyType(dict.fromkeys((0, 1), tuple(k / 16 for k in range(1, 100))))
    n_constraints = 2
    variable_names = ("shell", "head", "radius", "length")
    objective_names = ("cost", "minus_volume")

    def values(self, X: Array) -> Array:
        s, h, r, length = X.T
        cost = 0.6224 * s * r * length + 1.7781 * h * r**2 + (3.1661 * length + 19.84 * r) * s**2
        return columns(cost, -np.pi * r**2 * (length + 4 / 3 * r))

    def jacobian(self, X: Array) -> Array:
        s, h, r, length = X.T
        by_shell = 0.6224 * r * length + 2 * (3.1661 * length + 19.84 * r) * s
        by_radius = 0.6224 * s * length + 2 * 1.7781 * h * r + 19.84 * s**2
        return matrices(
            X,
            [by_shell, 1.7781 * r**2, by_radius, 0.6224 * s * r + 3.1661 * s**2],
            [0, 0, -np.pi * r * (2 * length + 4 * r), -np.pi * r**2],
        )

    def constraints(self, X: Array) -> Array:
        s, h, r, _ = X.T
        return columns(s - 0.0193 * r, h - 0.00954 * r)

    def constraint_jacobian(self, X: Array) -> Array:
        return matrices(X, [1, 0, -0.0193, 0], [0, 1, -0.00954, 0])


class Scallops(Definition):
    """Each station and stretch gives one arc, along which t runs, and the arcs cross."""

    source = "moocore"
    stretches = (0.6, 0.8, 1.0, 1.3, 1.7)
    bounds = ((0, 15), (0.6, 1.7), (0, 1), (-2, 2), (-2, 2))
    integrality = (True, False, False, False, False)
    choices = MappingProxyType({1: stretches})
    variable_names = ("station", "stretch", "t", "y1", "y2")

    def values(self, X: Array) -> Array:
        k, c, t, y1, y2 = X.T
        u = k / 15
        off = (y1 - np.sin(3 * u)) ** 2 + (y2 - t * u) ** 2 + 0.02 * (c - 0.6 - u) ** 2
        return columns(u + 0.2 * c * t**2 + off, (1 - u) ** 2 + 0.2 * (1 - t) ** 2 / c + off)

    def jacobian(self, X: Array) -> Array:
        k, c, t, y1, y2 = X.T
        u = k / 15
        p, q, r = 2 * (y1 - np.sin(3 * u)), 2 * (y2 - t * u), 0.04 * (c - 0.6 - u)
        by_u = -3 * p * np.cos(3 * u) - q * t - r
        squeezed = 0.2 * (1 - t) / c
        return matrices(
            X,
            [(1 + by_u) / 15, 0.2 * t**2 + r, 0.4 * c * t - q * u, p, q],
            [(by_u - 2 * (1 - u)) / 15, r - squeezed * (1 - t) / c, -2 * squeezed - q * u, p, q],
        )

    def pareto_curves(self) -> list[Curve]:
        def arc(k: int, c: float) -> Curve:
            return lambda t: columns(k + 0 * t, c + 0 * t, t, np.sin(k / 5) + 0 * t, t * k / 15)

        return [arc(k, c) for k, c in product(range(16), self.stretches)]
