"""A multi-period schedule with ramp limits: ten generators meet an hourly demand, in MW."""

import numpy as np
from scipy import sparse

from ._matrices import QuadraticProgram, matrix_model

# A row for each generator, from coal to gas turbines: the least and most output, the ramp in an
# hour, and the linear and square coefficients of its cost in dollars and of its CO2 in tonnes.
_FLEET = np.array(
    [
        [150, 470, 60, 17.0, 0.0045, 0.98, 2.0e-4],
        [135, 460, 60, 18.5, 0.0060, 0.92, 2.4e-4],
        [75, 340, 50, 21.0, 0.0080, 0.85, 3.0e-4],
        [60, 300, 50, 24.0, 0.0110, 0.80, 3.5e-4],
        [70, 400, 90, 30.0, 0.0090, 0.34, 1.2e-4],
        [55, 320, 80, 33.0, 0.0140, 0.36, 1.8e-4],
        [40, 240, 70, 36.0, 0.0200, 0.33, 2.6e-4],
        [0, 130, 100, 44.0, 0.0450, 0.52, 6.0e-4],
        [0, 100, 100, 49.0, 0.0600, 0.48, 9.0e-4],
        [10, 80, 25, 58.0, 0.0300, 0.08, 3.0e-4],
    ]
)


def dispatch(n):
    """The cost of fuel against emissions, both quadratic. x holds one hour after another."""
    units = len(_FLEET)
    hours = n // units
    least, most, ramp, *coefficients = np.tile(_FLEET.T, hours)
    demand = _demand(hours)
    supply = sparse.kron(sparse.eye(hours), np.ones((1, units)))
    shape = (hours - 1) * units, hours * units
    changes = sparse.eye(*shape, k=units) - sparse.eye(*shape)
    program = QuadraticProgram(
        slopes=np.array(coefficients[::2]),
        squares=np.array(coefficients[1::2]),
        bounds=np.c_[least, most],
        rows=sparse.csr_array(sparse.vstack([supply, changes])),
        limits=np.r_[np.c_[demand, demand], np.c_[-ramp, ramp][units:]],
    )
    return matrix_model(program, (least + most) / 2)


def _demand(hours):
    days = np.arange(hours) / 24
    daily = -430 * np.cos(2 * np.pi * days) - 190 * np.sin(4 * np.pi * days)
    weekly = 120 * np.sin(2 * np.pi * days / 7)
    return 1650 + daily + weekly + np.random.default_rng(0).uniform(-40, 40, hours)
