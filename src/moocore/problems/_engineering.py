"""Constrained design problems. A limit on a stress or a load is written as a fraction of it."""

from math import sqrt

import numpy as np

from ._definition import Array, Curve, Definition, columns, matrices


class WeldedBeam(Definition):
    source = "Deb (2001), with the constants of pymoo"
    bounds = ((0.125, 5), (0.1, 10), (0.1, 10), (0.125, 5))
    n_constraints = 4
    variable_names = ("weld_thickness", "weld_length", "beam_height", "beam_width")
    objective_names = ("cost", "deflection")
    inertia_factor = sqrt(2)
    buckling_factor = 64746.022

    def values(self, X: Array) -> Array:
        h, w, t, b = X.T
        return columns(1.10471 * h**2 * w + 0.04811 * t * b * (14 + w), 2.1952 / (b * t**3))

    def jacobian(self, X: Array) -> Array:
        h, w, t, b = X.T
        bar, deflection = 0.04811 * (14 + w), 2.1952 / (b * t**3)
        return matrices(
            X,
            [2.20942 * h * w, 1.10471 * h**2 + 0.04811 * t * b, bar * b, bar * t],
            [0, 0, -3 * deflection / t, -deflection / b],
        )

    def shear_terms(self, X: Array) -> tuple[Array, Array, Array]:
        """The terms u^2, v^2 and u v w / R of the squared shear stress in a weld of length w."""
        h, w, t, _ = X.T
        depth_squared = (h + t) ** 2
        direct = 6000 / (sqrt(2) * h * w)
        inertia = self.inertia_factor * h * w * (w**2 / 12 + depth_squared / 4)
        twist = 6000 * (14 + w / 2) / inertia
        return direct**2, twist**2 * (w**2 + depth_squared) / 4, direct * twist * w

    def constraints(self, X: Array) -> Array:
        h, _, t, b = X.T
        direct, torsion, cross = self.shear_terms(X)
        return columns(
            1 - np.sqrt(direct + torsion + cross) / 13600,
            1 - 504000 / 30000 / (b * t**2),
            b - h,
            self.buckling_factor / 6000 * (1 - 0.0282346 * t) * t * b**3 - 1,
        )

    def constraint_jacobian(self, X: Array) -> Array:
        h, w, t, b = X.T
        direct, torsion, cross = self.shear_terms(X)
        depth = h + t
        square, polar = direct + torsion + cross, w**2 / 12 + depth**2 / 4
        by_log_twist, by_diagonal = 2 * torsion + cross, 2 * torsion / (w**2 + depth**2)
        by_t = depth * (by_diagonal - by_log_twist / (2 * polar))
        by_h = by_t - 2 * square / h
        by_w = w * by_diagonal + by_log_twist * (1 / (28 + w) - w / (6 * polar))
        by_w += (cross - 2 * square) / w
        outer = -0.5 / (13600 * np.sqrt(square))
        bending, buckling = 504000 / 30000 / (b * t**2), self.buckling_factor / 6000 * b**2
        return matrices(
            X,
            [outer * by_h, outer * by_w, outer * by_t, 0],
            [0, 0, 2 * bending / t, bending / b],
            [-1, 0, 0, 1],
            [0, 0, buckling * b * (1 - 2 * 0.0282346 * t), 3 * buckling * (1 - 0.0282346 * t) * t],
        )


class WeldedBeamRE(WeldedBeam):
    source = "Tanabe and Ishibuchi (2020), CRE22"
    inertia_factor = 2 * sqrt(2)
    buckling_factor = 102372.449


class DiscBrake(Definition):
    source = "Tanabe and Ishibuchi (2020), CRE23"
    bounds = ((55, 80), (75, 110), (1000, 3000), (11, 20))
    n_constraints = 4
    variable_names = ("inner_radius", "outer_radius", "engaging_force", "friction_surfaces")
    objective_names = ("mass", "stopping_time")

    @staticmethod
    def geometry(r: Array, R: Array) -> tuple[Array, Array]:
        """R^2 - r^2, and (R^3 - r^3) / (R^2 - r^2) in a form that is finite where r = R."""
        return R**2 - r**2, R + r - R * r / (R + r)

    @staticmethod
    def arm_partials(r: Array, R: Array) -> tuple[Array, Array]:
        return 1 - (R / (R + r)) ** 2, 1 - (r / (R + r)) ** 2

    def values(self, X: Array) -> Array:
        r, R, force, surfaces = X.T
        area, arm = self.geometry(r, R)
        return columns(4.9e-5 * area * (surfaces - 1), 9.82e6 / (force * surfaces * arm))

    def jacobian(self, X: Array) -> Array:
        r, R, force, surfaces = X.T
        area, arm = self.geometry(r, R)
        arm_r, arm_R = self.arm_partials(r, R)
        mass, time = 9.8e-5 * (surfaces - 1), 9.82e6 / (force * surfaces * arm)
        return matrices(
            X,
            [-mass * r, mass * R, 0, 4.9e-5 * area],
            [-time * arm_r / arm, -time * arm_R / arm, -time / force, -time / surfaces],
        )

    def constraints(self, X: Array) -> Array:
        r, R, force, surfaces = X.T
        area, arm = self.geometry(r, R)
        return columns(
            (R - r) / 20 - 1,
            1 - force / (0.4 * 3.14 * area),
            1 - 2.22e-3 * force * arm / area,
            2.66e-2 / 900 * force * surfaces * arm - 1,
        )

    def constraint_jacobian(self, X: Array) -> Array:
        r, R, force, surfaces = X.T
        area, arm = self.geometry(r, R)
        arm_r, arm_R = self.arm_partials(r, R)
        pressure, heat = force / (0.4 * 3.14 * area), 2.22e-3 * force * arm / area
        torque = 2.66e-2 / 900 * force * surfaces * arm
        heat_r, heat_R = heat * (arm_r / arm + 2 * r / area), heat * (arm_R / arm - 2 * R / area)
        return matrices(
            X,
            [-1 / 20, 1 / 20, 0, 0],
            [-2 * r * pressure / area, 2 * R * pressure / area, -pressure / force, 0],
            [-heat_r, -heat_R, -heat / force, 0],
            [torque * arm_r / arm, torque * arm_R / arm, torque / force, torque / surfaces],
        )


class TwoBarTruss(Definition):
    source = "Tanabe and Ishibuchi (2020), CRE21"
    bounds: tuple[tuple[float, float], ...] = ((1e-5, 100), (1e-5, 100), (1, 3))
    n_constraints = 3
    variable_names = ("long_bar_area", "short_bar_area", "height")
    objective_names = ("volume", "stress")

    def responses(self, X: Array) -> Array:
        """The volume and the stresses in the long and the short bar."""
        a, b, y = X.T
        long, short = np.sqrt(16 + y**2), np.sqrt(1 + y**2)
        return columns(a * long + b * short, 20 * long / (y * a), 80 * short / (y * b))

    def response_jacobian(self, X: Array) -> Array:
        a, b, y = X.T
        long, short = np.sqrt(16 + y**2), np.sqrt(1 + y**2)
        return matrices(
            X,
            [long, short, y * (a / long + b / short)],
            [-20 * long / (y * a**2), 0, -320 / (a * long * y**2)],
            [0, -80 * short / (y * b**2), -80 / (b * short * y**2)],
        )

    def values(self, X: Array) -> Array:
        return self.responses(X)[:, :2].copy()

    def jacobian(self, X: Array) -> Array:
        return self.response_jacobian(X)[:, :2].copy()

    def constraints(self, X: Array) -> Array:
        return 1 - self.responses(X) / [0.1, 1e5, 1e5]

    def constraint_jacobian(self, X: Array) -> Array:
        return self.response_jacobian(X) / [[-0.1], [-1e5], [-1e5]]

    def pareto_curves(self) -> list[Curve]:
        # With p = 20 / sA and the short bar at its limit, q = 80 / 1e5, the volume is
        # (p (16 + y^2) + q (1 + y^2)) / y. It reaches 0.1 at p = 0.01168, where y = 3.
        def lightest(t: Array) -> Array:
            p, q = 2e-4 * (0.01168 / 2e-4) ** t, 8e-4
            y = np.minimum(np.sqrt((16 * p + q) / (p + q)), 3)
            return columns(p * np.sqrt(16 + y**2) / y, q * np.sqrt(1 + y**2) / y, y)

        return [lightest]


class TwoBarTrussMax(TwoBarTruss):
    """The second objective is the larger stress, which has a kink all along the front."""

    source = "Deb (2001), as in pymoo"
    bounds = ((0, 0.01), (0, 0.01), (1, 3))
    n_constraints = 1

    def values(self, X: Array) -> Array:
        volume, long, short = self.responses(X).T
        return columns(volume, np.where(long.real >= short.real, long, short))

    def jacobian(self, X: Array) -> Array:
        _, long, short = self.responses(X).T
        J = self.response_jacobian(X)
        return np.where((long.real >= short.real)[:, None, None], J[:, :2], J[:, ::2])

    def constraints(self, X: Array) -> Array:
        return 1 - self.values(X)[:, 1:] / 1e5

    def constraint_jacobian(self, X: Array) -> Array:
        return self.jacobian(X)[:, 1:] / -1e5

    def pareto_curves(self) -> list[Curve]:
        def equal_stresses(b: Array, y: Array) -> Array:
            return columns(b * np.sqrt((16 + y**2) / (1 + y**2)) / 4, b, y)

        thinnest = 4e-4 * sqrt(5)
        return [
            lambda t: equal_stresses(thinnest + t * (0.01 - thinnest), np.full_like(t, 2)),
            lambda t: equal_stresses(np.full_like(t, 0.01), 2 + t),
        ]


class SpeedReducer(Definition):
    source = "Golinski (1970), as in Tanabe and Ishibuchi (2020), CRE24"
    bounds = ((2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5))
    n_constraints = 11
    variable_names = (
        "face_width",
        "tooth_module",
        "pinion_teeth",
        "shaft1_length",
        "shaft2_length",
        "shaft1_diameter",
        "shaft2_diameter",
    )
    objective_names = ("volume", "shaft1_stress")
    # The first seven constraints are 1 - (a product of powers of the variables).
    powers = np.array(
        [
            [-1, -2, -1, 0, 0, 0, 0],
            [-1, -2, -2, 0, 0, 0, 0],
            [0, -1, -1, 3, 0, -4, 0],
            [0, -1, -1, 0, 3, 0, -4],
            [0, 1, 1, 0, 0, 0, 0],
            [-1, 1, 0, 0, 0, 0, 0],
            [1, -1, 0, 0, 0, 0, 0],
        ],
        dtype=float,
    )
    factors = np.array([27, 397.5, 1.93, 1.93, 1 / 40, 5, 1 / 12])
    torsion = (1.69e7, 1.575e8)

    def products(self, X: Array) -> Array:
        return self.factors * np.exp(np.einsum("pj,ij->pi", np.log(X), self.powers))

    def stress(self, X: Array, shaft: int) -> Array:
        bending = (745 * X[:, 3 + shaft] / (X[:, 1] * X[:, 2])) ** 2
        return np.sqrt(bending + self.torsion[shaft]) / (0.1 * X[:, 5 + shaft] ** 3)

    def stress_gradient(self, X: Array, shaft: int) -> Array:
        bending = (745 * X[:, 3 + shaft] / (X[:, 1] * X[:, 2])) ** 2
        share = bending / (bending + self.torsion[shaft])
        powers = np.zeros_like(X)
        powers[:, 1] = powers[:, 2] = -share
        powers[:, 3 + shaft], powers[:, 5 + shaft] = share, -3
        return self.stress(X, shaft)[:, None] * powers / X

    def values(self, X: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7 = X.T
        gears = 0.7854 * x1 * x2**2 * (10 * x3**2 / 3 + 14.933 * x3 - 43.0934)
        shaft1 = x6**2 * (7.477 * x6 + 0.7854 * x4 - 1.508 * x1)
        shaft2 = x7**2 * (7.477 * x7 + 0.7854 * x5 - 1.508 * x1)
        return columns(gears + shaft1 + shaft2, self.stress(X, 0))

    def jacobian(self, X: Array) -> Array:
        x1, x2, x3, x4, x5, x6, x7 = X.T
        teeth = 0.7854 * (10 * x3**2 / 3 + 14.933 * x3 - 43.0934)
        volume = columns(
            x2**2 * teeth - 1.508 * (x6**2 + x7**2),
            2 * x1 * x2 * teeth,
            0.7854 * x1 * x2**2 * (20 * x3 / 3 + 14.933),
            0.7854 * x6**2,
            0.7854 * x7**2,
            x6 * (3 * 7.477 * x6 + 2 * (0.7854 * x4 - 1.508 * x1)),
            x7 * (3 * 7.477 * x7 + 2 * (0.7854 * x5 - 1.508 * x1)),
        )
        return np.stack([volume, self.stress_gradient(X, 0)], axis=1)

    def constraints(self, X: Array) -> Array:
        C = np.empty((len(X), 11), X.dtype)
        C[:, :7] = 1 - self.products(X)
        C[:, 7:9] = X[:, 3:5] - [1.5, 1.1] * X[:, 5:] - 1.9
        C[:, 9], C[:, 10] = 1 - self.stress(X, 0) / 1300, 1 - self.stress(X, 1) / 1100
        return C

    def constraint_jacobian(self, X: Array) -> Array:
        J = np.zeros((len(X), 11, 7), X.dtype)
        J[:, :7] = -self.products(X)[:, :, None] * self.powers / X[:, None]
        J[:, 7:9, 3:] = [[1, 0, -1.5, 0], [0, 1, 0, -1.1]]
        J[:, 9], J[:, 10] = self.stress_gradient(X, 0) / -1300, self.stress_gradient(X, 1) / -1100
        return J
