"""Problems made for the suite: the library's front shapes on other landscapes, and quadratics."""

from math import ceil

import numpy as np
from numpy import pi

from ._copies import generator, off_centre_box, random_rotation
from ._library import Definition, definitions, dtlz, sampling, zdt


class _RootShape(dtlz.Scalable):
    """The shape of ZDT1 and ZDT4 for any m: f_i = x_i and f_m = g - sqrt(g mean(x_i))."""

    n_distance = 9

    def values(self, X):
        P, Y = self.split(X)
        g = self.g(Y)
        return np.column_stack([P, g - np.sqrt(g * P.mean(axis=1))])

    def jacobian(self, X):
        P, Y = self.split(X)
        positions = P.shape[1]
        root = np.sqrt(P.mean(axis=1) / self.g(Y))[:, None]
        J = np.zeros((len(X), self.n_obj, X.shape[1]), X.dtype)
        J[:, :-1, :positions] = np.eye(positions)
        J[:, -1, :positions] = -0.5 / (positions * root)
        J[:, -1, positions:] = (1 - 0.5 * root) * self.g_gradient(Y)
        return J

    def pareto_curves(self):
        line = definitions.along_first_variable(self.n_var, self.free_optimum)
        return line if self.n_obj == 2 else []

    def front_surface(self, at_least):
        positions = self.n_obj - 1
        P = sampling.grid(np.linspace(0, 1, ceil(at_least ** (1 / positions))), positions)
        return np.column_stack([P, 1 - np.sqrt(P.mean(axis=1))])


class _Landscape:
    """Replaces the distance function of the shape that follows it among the base classes."""

    source = "the moocore benchmark suite"
    free_optimum, least_g = 0.5, 0.0


class Rippled(_Landscape):
    """Rastrigin ripples of random height around a random point of the box.

    `period` is a share of a variable's range. Left out, each variable draws one from 0.07 to 0.2.
    """

    ripple_to_bowl = 1.0

    def __init__(self, n_obj=2, seed=0, period=None, n_var=None):
        super().__init__(n_var, n_obj)
        rng = generator(type(self).__name__, f"{n_obj} {period}", seed)
        self.bounds = off_centre_box(self, rng)
        self.height = 100 * 10 ** rng.uniform(-0.5, 0.5)
        self.depth = self.ripple_to_bowl * 2 ** rng.uniform(-1, 1)
        self.period = period or rng.uniform(0.07, 0.2, self.n_var - n_obj + 1)

    def g(self, Y):
        offset = Y - self.free_optimum
        ripples = self.depth * (1 - np.cos(2 * pi / self.period * offset))
        return self.least_g + self.height * (offset * offset + ripples).sum(axis=1)

    def g_gradient(self, Y):
        offset, frequency = Y - self.free_optimum, 2 * pi / self.period
        return self.height * (2 * offset + self.depth * frequency * np.sin(frequency * offset))


class RippledDTLZ1(Rippled, dtlz.DTLZ1):
    pass


class RippledDTLZ3(Rippled, dtlz.DTLZ3):
    pass


class RippledZDT4(Rippled, _RootShape):
    least_g, ripple_to_bowl = 1.0, 0.1


class Valley(_Landscape):
    """A quadratic distance function with the given condition number. A tilt turns its axes."""

    def __init__(self, condition=1, **sizes):
        super().__init__(**sizes)
        self.bounds[self.n_obj - 1 :] += self.free_optimum - 0.5
        count = self.n_var - self.n_obj + 1
        self.curvatures = np.geomspace(condition**-0.5, condition**0.5, count)

    def g(self, Y):
        return self.least_g + (self.curvatures * (Y - self.free_optimum) ** 2).sum(axis=1)

    def g_gradient(self, Y):
        return 2 * self.curvatures * (Y - self.free_optimum)


class ValleyDTLZ1(Valley, dtlz.DTLZ1):
    """A flat front."""


class ValleyDTLZ2(Valley, dtlz.DTLZ2):
    """A concave front."""


class ValleyDTLZ5(Valley, dtlz.DTLZ5):
    """A front that is a curve among three objectives."""


class ValleyDTLZ7(Valley, dtlz.DTLZ7):
    """A front in 2^(m - 1) pieces."""

    free_optimum, least_g = 0.0, 1.0


class ValleyZDT1(Valley, _RootShape):
    """A convex front."""

    least_g = 1.0


class ValleyZDT3(Valley, zdt.ZDT3):
    """A front in five pieces."""

    free_optimum, least_g = 0.0, 1.0


class Quadratic(Definition):
    """f_k = (x - c_k)' H_k (x - c_k), each H_k turned its own way, with the Pareto set interior."""

    source = _Landscape.source

    def __init__(self, n_var=10, n_obj=2, condition=1, seed=0):
        rng = generator(type(self).__name__, f"{n_var} {n_obj} {condition}", seed)
        self.n_obj = n_obj
        self.roots, self.centres = self.draw(n_var, np.geomspace(1, condition, n_var), rng)
        self.hessians = self.roots.transpose(0, 2, 1) @ self.roots
        cloud = self.pareto_points(self.weight_cloud(4000))
        margins = np.ptp(cloud, axis=0).max() * rng.uniform(0.3, 1, (2, n_var))
        self.bounds = np.column_stack([cloud.min(0) - margins[0], cloud.max(0) + margins[1]])

    def draw(self, n_var, eigenvalues, rng):
        """Matrices R_k with H_k = R_k' R_k, and the centres."""
        turns = np.array([random_rotation(n_var, rng) for _ in range(self.n_obj)])
        return np.sqrt(eigenvalues)[:, None] * turns, rng.uniform(-1, 1, (self.n_obj, n_var))

    def values(self, X):
        residuals = np.einsum("kij,pkj->pki", self.roots, X[:, None] - self.centres)
        return np.einsum("pki,pki->pk", residuals, residuals)

    def jacobian(self, X):
        return 2 * np.einsum("kij,pkj->pki", self.hessians, X[:, None] - self.centres)

    def weight_cloud(self, at_least):
        """Weights that crowd towards the edges, where an ill-conditioned front moves fastest."""
        lattice = sampling.simplex_lattice(self.n_obj, at_least // 3 + 1)
        return np.vstack([lattice, lattice**2, lattice**4])

    def pareto_points(self, W):
        """The minimisers of the weighted sums, one for each row of weights."""
        pulls = W @ np.einsum("kij,kj->ki", self.hessians, self.centres)
        return np.linalg.solve(np.tensordot(W, self.hessians, 1), pulls[:, :, None])[:, :, 0]

    def pareto_curves(self):
        curve = [lambda t: self.pareto_points(np.column_stack([1 - t, t]))]
        return curve if self.n_obj == 2 else []

    def front_surface(self, at_least):
        return self.values(self.pareto_points(self.weight_cloud(at_least)))


class CollinearQuadratic(Quadratic):
    """One Hessian and centres on a line: the front is a curve, however many objectives."""

    def draw(self, n_var, eigenvalues, rng):
        roots, (start, end, *_) = super().draw(n_var, eigenvalues, rng)
        places = np.r_[0, 1, rng.uniform(0.1, 0.9, self.n_obj - 2)]
        return roots[[0] * self.n_obj], start + np.outer(places, end - start)

    def pareto_curves(self):
        return definitions.polyline(*self.centres[:2])


FAMILIES = {
    family.__name__: family
    for family in (
        *Rippled.__subclasses__(),
        *Valley.__subclasses__(),
        Quadratic,
        CollinearQuadratic,
    )
}
