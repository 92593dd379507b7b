"""Optimal control by collocation: many sparse nonlinear equalities."""

import numpy as np
from scipy.optimize import NonlinearConstraint
from scipy.sparse import coo_array, csc_array

from ._workload import Workload

_DISTANCE, _TOP_SPEED, _MOST_THRUST = 400.0, 30.0, 5.0


class Drive:
    """The trapezoidal rule. x holds the nodes' positions, speeds and thrusts, then the duration."""

    drag = 0.002

    def __init__(self, nodes):
        self.nodes, self.half_step = nodes, 0.5 / (nodes - 1)
        self.quadrature = np.r_[0.5, np.ones(nodes - 2), 0.5] / (nodes - 1)
        # A defect depends on its state and that state's rate at two nodes, and on the duration.
        position, speed, thrust = np.arange(nodes - 1) + nodes * np.arange(3)[:, None]
        duration = np.full(nodes - 1, 3 * nodes)
        self.rows = np.r_[np.tile(position, 5), np.tile(nodes - 1 + position, 5)]
        self.columns = np.r_[
            *(position, position + 1, speed, speed + 1, duration),
            *(speed, speed + 1, thrust, thrust + 1, duration),
        ]

    def _parts(self, x):
        return *x[:-1].reshape(3, self.nodes), x[-1]

    def values(self, x):
        _, _, thrust, duration = self._parts(x)
        return np.array([duration, duration * (self.quadrature @ thrust**2)])

    def jacobian(self, x):
        _, _, thrust, duration = self._parts(x)
        J = np.zeros((2, len(x)))
        J[:, -1] = 1, self.quadrature @ thrust**2
        J[1, 2 * self.nodes : -1] = 2 * duration * self.quadrature * thrust
        return J

    def hessian(self, x, weights):
        _, _, thrust, duration = self._parts(x)
        scale = 2 * weights[1] * self.quadrature
        return _arrow(2 * self.nodes, scale * duration, scale * thrust)

    def defects(self, x):
        position, speed, thrust, duration = self._parts(x)
        acceleration, step = thrust - self.drag * speed**2, self.half_step * duration
        return np.r_[
            np.diff(position) - step * _pair_sums(speed),
            np.diff(speed) - step * _pair_sums(acceleration),
        ]

    def defect_jacobian(self, x):
        _, speed, thrust, duration = self._parts(x)
        half, ones = self.half_step, np.ones(self.nodes - 1)
        acceleration, drag = thrust - self.drag * speed**2, 2 * self.drag * half * duration * speed
        step = -half * duration * ones
        entries = np.r_[
            *(-ones, ones, step, step, -half * _pair_sums(speed)),
            *(drag[:-1] - 1, drag[1:] + 1, step, step, -half * _pair_sums(acceleration)),
        ]
        return coo_array((entries, (self.rows, self.columns)), (2 * self.nodes - 2, len(x)))

    def defect_hessian(self, x, multipliers):
        _, speed, _, duration = self._parts(x)
        # A node's rate enters the defects on both sides of it.
        on_speed, on_acceleration = (
            -self.half_step * np.convolve(row, [1, 1]) for row in multipliers.reshape(2, -1)
        )
        bend = -2 * self.drag * on_acceleration
        diagonal = np.concatenate([bend * duration, np.zeros(self.nodes)])
        border = np.concatenate([on_speed + bend * speed, on_acceleration])
        return _arrow(self.nodes, diagonal, border)


def car(n):
    """Drive 400 m from rest to rest against drag: time against the integral of squared thrust.

    There are n // 3 nodes. The last column of the constraints' Jacobian is dense, and the
    least-time end is a degenerate vertex.
    """
    nodes = n // 3
    drive = Drive(nodes)
    lower = np.r_[np.repeat([0, 0, -_MOST_THRUST], nodes), 10]
    upper = np.r_[np.repeat([_DISTANCE, _TOP_SPEED, _MOST_THRUST], nodes), 60]
    upper[[0, nodes, 2 * nodes - 1]] = 0  # the first position, and the first and last speeds
    lower[nodes - 1] = _DISTANCE
    cruise = np.r_[np.linspace(0, _DISTANCE, nodes), np.repeat([10.0, 0.0], nodes), 40]
    arguments = {
        "fun": drive.values,
        "jac": drive.jacobian,
        "bounds": np.c_[lower, upper],
        "constraints": [NonlinearConstraint(drive.defects, 0, 0, jac=drive.defect_jacobian)],
    }
    return Workload(arguments, np.clip(cruise, lower, upper), drive)


def _pair_sums(values):
    return values[1:] + values[:-1]


def _arrow(first, diagonal, border):
    """A symmetric matrix with a diagonal and a last row and column, all from `first` onwards."""
    count = len(diagonal)
    last = first + count
    entries, rows = np.empty(3 * count), np.full(3 * count, last, np.int32)
    own, mirrored, edge = slice(0, 2 * count, 2), slice(1, 2 * count, 2), slice(2 * count, None)
    entries[own], entries[mirrored], entries[edge] = diagonal, border, border
    rows[own] = rows[edge] = np.arange(first, last)
    starts = np.zeros(last + 2, np.int32)
    starts[first:-1], starts[-1] = np.arange(0, 2 * count + 1, 2), 3 * count
    return csc_array((entries, rows, starts), (last + 1, last + 1))
