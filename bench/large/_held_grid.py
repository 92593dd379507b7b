"""A nonconvex network: optimal power flow on a meshed alternating-current grid, in per unit."""

import casadi as ca
import numpy as np

from ._symbolic import Statement, symbolic_model

_VARIABLES_PER_BUS, _CROSS_LINKS = 2.5, 0.5
_VOLTAGES, _MOST_POWER, _MOST_REACTIVE, _RATING = (0.95, 1.05), 2.5, 1.0, 1.1
_BASE_MW = 100


def grid(n):
    """The cost of generation in dollars an hour against the lines' losses in MW."""
    rng, statement = np.random.default_rng(0), Statement()
    side = round(np.sqrt(n / _VARIABLES_PER_BUS))
    buses = np.arange(side**2).reshape(side, side)
    starts, ends = _lines(buses, rng)
    sites = buses[::2, ::2].ravel()
    slack = np.where(buses.ravel() == sites[len(sites) // 2], 0, np.inf)
    voltage = statement.variables(buses.size, 1.0, *_VOLTAGES)
    angle = statement.variables(buses.size, 0.0, -slack, slack)
    power = statement.variables(len(sites), _MOST_POWER / 2, 0, _MOST_POWER)
    reactive = statement.variables(len(sites), 0.0, -_MOST_REACTIVE, _MOST_REACTIVE)
    reactance = rng.uniform(0.04, 0.12, len(starts))
    admittance = 1 / (reactance * (rng.uniform(0.15, 0.4, len(starts)) + 1j))
    sent, returned = (
        _flows(voltage, angle, admittance, near.tolist(), far.tolist())
        for near, far in ((starts, ends), (ends, starts))
    )
    loads = rng.uniform(0.15, 0.45, buses.size)
    for kind, (made, load) in enumerate([(power, loads), (reactive, 0.3 * loads)]):
        leaving = _at(starts, buses.size) @ sent[kind] + _at(ends, buses.size) @ returned[kind]
        statement.require(_at(sites, buses.size) @ made - leaving, load, load)
    statement.require(sent[0] ** 2 + sent[1] ** 2, -np.inf, _RATING**2)
    megawatts = _BASE_MW * power
    prices = rng.uniform(15, 45, len(sites)) + rng.uniform(0.01, 0.05, len(sites)) * megawatts
    losses = _BASE_MW * (ca.sum1(power) - loads.sum())
    return symbolic_model(statement.program(ca.dot(prices, megawatts), losses))


def _lines(buses, rng):
    """Every row of buses is a line. Those are tied at one edge, and at random elsewhere."""
    tied = rng.random(buses[1:].shape) < _CROSS_LINKS
    tied[:, 0] = True
    return (
        np.r_[buses[:, :-1].ravel(), buses[:-1][tied]],
        np.r_[buses[:, 1:].ravel(), buses[1:][tied]],
    )


def _flows(voltage, angle, admittance, near, far):
    """The real and reactive power that enters each line at its near end."""
    product, lead = voltage[near] * voltage[far], angle[near] - angle[far]
    along, across = voltage[near] ** 2 - product * ca.cos(lead), product * ca.sin(lead)
    g, b = ca.DM(admittance.real), ca.DM(admittance.imag)
    return g * along - b * across, -b * along - g * across


def _at(places, count):
    """The matrix that adds each item to the bus at its place."""
    each = list(range(len(places)))
    return ca.DM.triplet(places.tolist(), each, ca.DM.ones(len(each)), count, len(each))
