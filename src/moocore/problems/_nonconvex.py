"""Problems in two or three variables with bumps, wells or waves. Each is written to minimise."""

import numpy as np
from numpy import pi

from ._definition import Array, Curve, Definition, columns, matrices, polyline


class Bowls:
    """Functions sum_i weights[k, i] (x_i - centres[k, i])^2, one for each k."""

    def __init__(self, weights: list[list[float]], centres: list[list[float]]) -> None:
        self.weights, self.centres = np.array(weights, float), np.array(centres, float)

    def values(self, X: Array) -> Array:
        return np.einsum("pki,ki->pk", (X[:, None] - self.centres) ** 2, self.weights)

    def jacobian(self, X: Array) -> Array:
        return 2 * self.weights * (X[:, None] - self.centres)


class Lovison2(Definition):
    source = "Lovison, arXiv:1002.0093, in the box of Custodio, Madeira, Vaz and Vicente (2011)"
    bounds = ((-0.5, 0), (-0.5, 0.5))

    def values(self, X: Array) -> Array:
        x, y = X.T
        return columns(y, (x * x * x - y) / (x + 1))

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        return matrices(X, [0, 1], [(x * x * (2 * x + 3) + y) / (x + 1) ** 2, -1 / (x + 1)])

    def pareto_curves(self) -> list[Curve]:
        return polyline((0, -0.5), (0, -0.25)) + polyline((-0.5, -0.25), (-0.5, 0.5))


class Lovison3(Definition):
    source = Lovison2.source
    bounds = ((0, 6), (-4, 4))
    bowls = Bowls([[1, 1], [1, -1]], [[0, 0], [6, -0.3]])

    def values(self, X: Array) -> Array:
        return self.bowls.values(X)

    def jacobian(self, X: Array) -> Array:
        return self.bowls.jacobian(X)

    def pareto_curves(self) -> list[Curve]:
        # The minimisers of weighted sums follow x1 = 6 x2 / (0.3 + 2 x2) up to the bound on x2.
        def inside(t: Array) -> Array:
            return columns(24 * t / (0.3 + 8 * t), 4 * t)

        return [inside, *polyline((24 / 8.3, 4), (6, 4))]


class Lovison4(Definition):
    source = Lovison2.source
    bounds = ((0, 6), (-1, 1))
    bowls = Bowls([[1, 1], [1, 1]], [[0, 0], [6, -0.5]])
    bumps = Bowls([[1, 1], [1, 1]], [[-2, 0], [2, 0]])

    def values(self, X: Array) -> Array:
        F = self.bowls.values(X)
        F[:, 0] += 4 * np.exp(-self.bumps.values(X)).sum(axis=1)
        return F

    def jacobian(self, X: Array) -> Array:
        J = self.bowls.jacobian(X)
        J[:, 0] -= 4 * np.einsum(
            "pk,pki->pi", np.exp(-self.bumps.values(X)), self.bumps.jacobian(X)
        )
        return J


class Lovison5(Definition):
    source = "Lovison, arXiv:1002.0093, as drawn by Custodio, Madeira, Vaz and Vicente (2011)"
    bounds = ((-1, 4),) * 3
    n_obj = 3
    bowls = Bowls(
        [
            [0.407247, 0.665212, 0.575807],
            [0.942022, 0.363525, 0.00308876],
            [0.755598, 0.450103, 0.170122],
        ],
        [
            [0.218418, 0.914311, 0.103064],
            [-0.620254, -0.788548, -0.47373],
            [0.843784, 0.428212, -0.300792],
        ],
    )
    amplitudes = (0.675617, -0.180332)
    frequencies = (pi / 0.492722, pi / 0.0646786)

    def values(self, X: Array) -> Array:
        (a, b), (slow, fast) = self.amplitudes, self.frequencies
        F = self.bowls.values(X)
        F[:, 1] += a * np.sin(slow * (X[:, 0] + X[:, 1]))
        F[:, 2] += b * np.cos(fast * (X[:, 0] - X[:, 1]))
        return F

    def jacobian(self, X: Array) -> Array:
        (a, b), (slow, fast) = self.amplitudes, self.frequencies
        J = self.bowls.jacobian(X)
        J[:, 1, :2] += a * slow * np.cos(slow * (X[:, :1] + X[:, 1:2]))
        J[:, 2, :2] += b * fast * np.sin(fast * (X[:, :1] - X[:, 1:2])) * [-1, 1]
        return J


class Lovison6(Lovison5):
    bowls = Bowls(
        [
            [0.942022, 0.363525, 0.00308876],
            [0.755598, 0.450103, 0.170122],
            [0.787748, 0.837808, 0.590166],
        ],
        [
            [0.218418, -0.788548, -0.300792],
            [-0.620254, 0.428212, -0.185507],
            [0.843784, 0.103064, 0.330423],
        ],
    )
    bump = Bowls([[0.203093, 0.253639, 0.532339]], [[0.914311, -0.47373, 0.151614]])
    amplitudes = (0.945716, 0.334582)
    frequencies = (pi / 0.508749, pi / 0.0265389)

    def bump_height(self, X: Array) -> Array:
        return 0.666503 * np.exp(-self.bump.values(X) / 0.281032)

    def values(self, X: Array) -> Array:
        F = super().values(X)
        F[:, :1] += self.bump_height(X)
        return F

    def jacobian(self, X: Array) -> Array:
        J = super().jacobian(X)
        J[:, 0] -= self.bump_height(X) / 0.281032 * self.bump.jacobian(X)[:, 0]
        return J


class MOP3(Definition):
    source = "Poloni and others (1996), as in Van Veldhuizen (1999)"
    bounds = ((-pi, pi), (-pi, pi))
    sines = np.array([[0.5, 1], [1.5, 2]])
    cosines = np.array([[-2, -1.5], [-1, -0.5]])
    target = sines @ np.sin([1, 2]) + cosines @ np.cos([1, 2])

    def misses(self, X: Array) -> Array:
        waves = self.sines * np.sin(X)[:, None] + self.cosines * np.cos(X)[:, None]
        return waves.sum(axis=2) - self.target

    def values(self, X: Array) -> Array:
        return columns(1 + (self.misses(X) ** 2).sum(axis=1), ((X - [-3, -1]) ** 2).sum(axis=1))

    def jacobian(self, X: Array) -> Array:
        slopes = self.sines * np.cos(X)[:, None] - self.cosines * np.sin(X)[:, None]
        return 2 * np.stack([np.einsum("pk,pki->pi", self.misses(X), slopes), X - [-3, -1]], 1)


class MOP5(Definition):
    source = "Viennet, Fonteix and Marc (1996), as in Van Veldhuizen (1999)"
    bounds = ((-30, 30), (-30, 30))
    n_obj = 3

    def values(self, X: Array) -> Array:
        x, y = X.T
        r = x**2 + y**2
        valley = (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15
        return columns(r / 2 + np.sin(r), valley, 1 / (r + 1) - 1.1 * np.exp(-r))

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        r = x**2 + y**2
        u, v = (3 * x - 2 * y + 4) / 4, 2 * (x - y + 1) / 27
        first, third = 1 + 2 * np.cos(r), 2.2 * np.exp(-r) - 2 / (r + 1) ** 2
        return matrices(X, [first * x, first * y], [3 * u + v, -2 * u - v], [third * x, third * y])


class Shekel(Definition):
    source = "Zilinskas (2014)"
    bounds = ((0, 1), (0, 1))
    wells = Bowls(
        [[1, 2], [20, 20], [40, 40], [1, 1]], [[0.1, 0.1], [0.45, 0.55], [0.55, 0.45], [0.3, 0.95]]
    )
    floors = np.array([0.1, 0.14, 0.15, 0.1])

    def values(self, X: Array) -> Array:
        terms = -0.1 / (self.floors + self.wells.values(X))
        return terms[:, ::2] + terms[:, 1::2]

    def jacobian(self, X: Array) -> Array:
        outer = 0.1 / (self.floors + self.wells.values(X)) ** 2
        terms = outer[:, :, None] * self.wells.jacobian(X)
        return terms[:, ::2] + terms[:, 1::2]


class SLCDT1(Definition):
    """The form known as Dent: the bump depends on x1 - x2."""

    source = "Schuetze, Laumanns, Coello, Dellnitz and Talbi (2008)"
    bounds = ((-1.5, 1.5), (-1.5, 1.5))
    bump_sign = -1

    def values(self, X: Array) -> Array:
        x, y = X.T
        s, d, across = x + y, x - y, x + self.bump_sign * y
        shared = (np.sqrt(1 + s**2) + np.sqrt(1 + d**2)) / 2 + 0.85 * np.exp(-(across**2))
        return columns(shared + d / 2, shared - d / 2)

    def jacobian(self, X: Array) -> Array:
        x, y = X.T
        s, d, across = x + y, x - y, x + self.bump_sign * y
        by_s, by_d = s / (2 * np.sqrt(1 + s**2)), d / (2 * np.sqrt(1 + d**2))
        bump = -1.7 * across * np.exp(-(across**2))
        by_x, by_y = by_s + by_d + bump, by_s - by_d + self.bump_sign * bump
        return matrices(X, [by_x + 0.5, by_y - 0.5], [by_x - 0.5, by_y + 0.5])

    def pareto_curves(self) -> list[Curve]:
        return polyline((-1.5, 1.5), (1.5, -1.5))


class SLCDT1B(SLCDT1):
    """The other form in circulation: the bump depends on x1 + x2."""

    source = f"{SLCDT1.source}, as in MOProblems.jl"
    bump_sign = 1

    def pareto_curves(self) -> list[Curve]:
        return []
