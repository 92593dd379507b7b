"""Control of a semilinear elliptic PDE: heaters under a square plate that radiates.

    -conductance * laplacian(T) + radiation * (T^4 - ambient^4) = flux

The edges are held at the ambient temperature. Each inner node of a five-point grid has a
temperature in K and a heater's flux in kW/m^2.
"""

import casadi as ca
import numpy as np

from ._symbolic import Statement, symbolic_model

_SIDE, _AMBIENT, _MOST_FLUX = 0.5, 300.0, 40.0
_CONDUCTANCE = 2.5e-4  # kW/K: 5 mm of steel
_RADIATION = 2 * 0.8 * 5.67e-11  # kW/(m^2 K^4), from both faces


def plate(n):
    """The mean squared miss of a temperature profile against the mean squared flux."""
    side = round(np.sqrt(n / 2))
    cells, spacing, statement = side**2, _SIDE / (side + 1), Statement()
    temperature = statement.variables(cells, _AMBIENT, lower=0.0)
    flux = statement.variables(cells, 0.0, 0.0, _MOST_FLUX)
    field = ca.SX(_AMBIENT * ca.DM.ones(side + 2, side + 2))
    field[1:-1, 1:-1] = ca.reshape(temperature, side, side)
    around = field[:-2, 1:-1] + field[2:, 1:-1] + field[1:-1, :-2] + field[1:-1, 2:]
    conducted = _CONDUCTANCE * (4 * temperature - ca.vec(around)) / spacing**2
    statement.require(conducted + _RADIATION * (temperature**4 - _AMBIENT**4) - flux)
    miss = ca.sumsqr(temperature - _profile(side)) / cells
    return symbolic_model(statement.program(miss, ca.sumsqr(flux) / cells))


def _profile(side):
    """A warm plate with a hot spot, whose flanks are too steep for the heaters to follow."""
    east, north = np.meshgrid(*[np.arange(1, side + 1) / (side + 1)] * 2)
    spot = np.exp(-((east - 0.35) ** 2 + (north - 0.6) ** 2) / 0.03)
    return (550 + 300 * spot).ravel()
