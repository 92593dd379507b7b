"""A chemical reactor: A -> B -> C in a cooled tube with axial dispersion, in steady state.

Finite volumes with upwind convection. Each cell has the concentrations of A and B in mol/L, its
temperature and its jacket's in K. The flow's speed in m/s is shared by all of them.
"""

import casadi as ca

from ._symbolic import Statement, symbolic_model

_LENGTH, _DISPERSION, _AREA = 10.0, 0.01, 5.0  # m, m^2/s, and litres in a metre
_FEED, _FEED_TEMPERATURE, _HOTTEST, _JACKET = 2.0, 320.0, 385.0, (290.0, 400.0)
_SPEEDS, _COOLING = (0.02, 0.5), 0.12  # m/s and 1/s
# For each reaction: its rate in 1/s at the reference, its activation in K and its heat in K L/mol.
_REFERENCE, _MAKING, _SPOILING = 350.0, (0.03, 5000.0, 45.0), (0.004, 8500.0, 25.0)
_STEEPEST_JACKET = 40.0  # K/m


def reactor(n):
    """The share of the feed that does not leave as B, against minus the output of B in mol/s."""
    cells, statement = n // 4, Statement()
    width = _LENGTH / cells
    a = statement.variables(cells, _FEED, lower=0.0)
    b = statement.variables(cells, 0.0, lower=0.0)
    temperature = statement.variables(cells, _FEED_TEMPERATURE, 273.0, _HOTTEST)
    jacket = statement.variables(cells, _FEED_TEMPERATURE, *_JACKET)
    speed = statement.variables(1, 0.1, *_SPEEDS)
    made, spoilt = a * _rate(temperature, *_MAKING[:2]), b * _rate(temperature, *_SPOILING[:2])
    heating = _MAKING[2] * made + _SPOILING[2] * spoilt + _COOLING * (jacket - temperature)
    balances = (a, _FEED, -made), (b, 0, made - spoilt), (temperature, _FEED_TEMPERATURE, heating)
    for values, inlet, source in balances:
        carried = speed * ca.diff(ca.vertcat(inlet, values))
        mixed = _DISPERSION / width * ca.diff(ca.vertcat(0, ca.diff(values), 0))
        statement.require(carried - mixed - width * source)
    statement.require(ca.diff(jacket) / width, -_STEEPEST_JACKET, _STEEPEST_JACKET)
    return symbolic_model(statement.program(1 - b[-1] / _FEED, -_AREA * speed * b[-1]))


def _rate(temperature, at_reference, activation):
    return at_reference * ca.exp(activation * (1 / _REFERENCE - 1 / temperature))
