"""Plane trusses: mass against compliance, with a limit on every bar's stress."""

from itertools import combinations

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ._workload import Workload

# fmt: off
CATALOGUE = np.array([
    1.62, 1.8, 1.99, 2.13, 2.38, 2.62, 2.63, 2.88, 2.93, 3.09, 3.13, 3.38, 3.47, 3.55,
    3.63, 3.84, 3.87, 3.88, 4.18, 4.22, 4.49, 4.59, 4.8, 4.97, 5.12, 5.74, 7.22, 7.97,
    11.5, 13.5, 13.9, 14.2, 15.5, 16, 16.9, 18.8, 19.9, 22, 22.9, 26.5, 30, 33.5,
])
# fmt: on


class Structure:
    """Joints at x = 0 are fixed. `loads` has a column for each load case.

    `stretches` maps the free joints' displacements to the bars' elongations.
    """

    modulus, density, stress_limit = 1e4, 0.1, 25

    def __init__(self, joints, bars, loads):
        starts, ends = np.transpose(bars)
        spans, each = joints[ends] - joints[starts], np.arange(len(bars))
        self.lengths = np.hypot(*spans.T)
        directions = spans / self.lengths[:, None]
        stretches = np.zeros((len(bars), *joints.shape))
        stretches[each, starts], stretches[each, ends] = -directions, directions
        free = np.repeat(joints[:, 0] > 0, 2)
        self.stretches, self.loads = stretches.reshape(len(bars), -1)[:, free], loads[free]

    def values(self, areas):
        _, displacements, stresses = self._solved(areas)
        used = stresses.T.ravel() / self.stress_limit
        mass, compliance = self.density * self.lengths @ areas, (self.loads * displacements).sum()
        return {"F": np.array([mass, compliance]), "G": np.r_[used - 1, -used - 1]}

    def jacobian(self, areas):
        factor, _, stresses = self._solved(areas)
        influence = -self._stresses(cho_solve(factor, self.stretches.T))
        used = np.vstack([influence * case for case in stresses.T]) / self.stress_limit
        compliance = -(stresses**2).sum(axis=1) * self.lengths / self.modulus
        mass = self.density * self.lengths
        return {"F": np.array([mass, compliance]), "G": np.vstack([used, -used])}

    def hessian(self, areas, weights):
        """Area k moves the stresses s by M[:, k] s[k], and the influences M by M[:, k] M[k]."""
        factor, _, stresses = self._solved(areas)
        influence = -self._stresses(cho_solve(factor, self.stretches.T))
        tension, compression = np.reshape(weights["G"], (2, -1, len(areas)))
        adjoints = (tension - compression) @ influence / self.stress_limit
        adjoints -= weights["F"][1] * stresses.T * self.lengths / self.modulus
        half = influence * (stresses @ adjoints).T
        return half + half.T

    def _solved(self, areas):
        stiffnesses = self.modulus * areas / self.lengths
        factor = cho_factor(self.stretches.T @ (stiffnesses[:, None] * self.stretches))
        displacements = cho_solve(factor, self.loads)
        return factor, displacements, self._stresses(displacements)

    def _stresses(self, displacements):
        return (self.modulus / self.lengths)[:, None] * (self.stretches @ displacements)


def truss(size):
    """Size 10 is the 10-bar truss. Any other is a ground structure of `size` by 4 joints.

    That has two load cases, and size 6 gives it 109 bars and 436 limits.
    """
    structure = _ten_bars() if size == 10 else _ground_structure(size)
    n = len(structure.lengths)
    arguments = {"fun": structure.values, "jac": structure.jacobian, "bounds": [(0.1, 35)] * n}
    return Workload(arguments, np.full(n, 10.0), structure)


def blackbox_truss():
    """The 10-bar truss without its Jacobian."""
    workload = truss(10)
    del workload.arguments["jac"]
    return workload


def catalogue_truss():
    """The 10-bar truss with stock sections, indexed by rounding inside the function."""
    structure = _ten_bars()

    def fun(indices):
        return structure.values(CATALOGUE[np.rint(indices).astype(int)])

    return Workload({"fun": fun, "bounds": [(0, len(CATALOGUE) - 1)] * 10}, data=structure)


def _ten_bars():
    joints = 360.0 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    loads = np.zeros((joints.size, 1))
    loads[[3, 7]] = -100
    return Structure(joints, bars, loads)


def _ground_structure(columns):
    grid = np.array([*np.ndindex(columns, 4)])

    def is_bar(start, end):
        """Short, through no other joint, and not between two fixed ones."""
        span = abs(grid[start] - grid[end])
        return span.max() <= 2 and np.gcd(*span) == 1 and grid[end, 0] > 0

    bars = [pair for pair in combinations(range(len(grid)), 2) if is_bar(*pair)]
    loads = np.zeros((columns, 4, 2, 2))  # by column, row, axis and case
    loads[-1, 0, 1, 0], loads[columns // 2, 3, 1, 1] = -100, -150
    return Structure(120.0 * grid, bars, loads.reshape(-1, 2))
