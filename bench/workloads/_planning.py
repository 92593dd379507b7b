"""Allocations under linear constraints: a quadratic program and a linear one."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import LinearConstraint

from ._workload import Workload

SECTORS, SECTOR_LIMIT = 10, 0.2
_NETWORK_SHAPES = {50: (5, 10), 200: (10, 20), 500: (20, 25)}  # plants and customers


@dataclass(frozen=True)
class Market:
    """A factor model of the assets. Each row of `sectors` marks the members of one."""

    loadings: np.ndarray
    own_variances: np.ndarray
    returns: np.ndarray
    sectors: np.ndarray

    def values(self, weights):
        exposures = weights @ self.loadings
        variance = exposures @ exposures + self.own_variances @ weights**2
        return np.array([variance, -self.returns @ weights])

    def jacobian(self, weights):
        covariances = self.loadings @ (weights @ self.loadings) + self.own_variances * weights
        return np.array([2 * covariances, -self.returns])


def portfolio(n, seed=0):
    """Long-only variance against return, with a budget and sector limits."""
    rng = np.random.default_rng(seed)
    loadings = np.column_stack([0.15 * rng.normal(1, 0.3, n), 0.06 * rng.normal(size=(n, 7))])
    own_variances = rng.uniform(0.15, 0.4, n) ** 2
    returns = 0.02 + 0.35 * loadings[:, 0] + rng.normal(0, 0.025, n)
    sectors = (np.arange(n) % SECTORS == np.arange(SECTORS)[:, None]) * 1.0
    market = Market(loadings, own_variances, returns, sectors)
    budget = LinearConstraint(np.ones((1, n)), 1, 1)
    arguments = {
        "fun": market.values,
        "jac": market.jacobian,
        "bounds": [(0, 1)] * n,
        "constraints": [budget, LinearConstraint(sectors, -np.inf, SECTOR_LIMIT)],
    }
    return Workload(arguments, np.full(n, 1 / n), market)


@dataclass(frozen=True)
class Network:
    """Flows must keep `sent @ flows <= supply` and `received @ flows == demand`."""

    costs: np.ndarray
    sent: np.ndarray
    received: np.ndarray
    supply: np.ndarray
    demand: np.ndarray


def transport(n, seed=0, boxed=True):
    """Flows from plants to customers: cost against emissions. `boxed` caps each at its demand."""
    plants, customers = shape = _NETWORK_SHAPES[n]
    rng = np.random.default_rng(seed)
    offsets = rng.random((plants, 1, 2)) - rng.random((1, customers, 2))
    distances, cleanness = np.linalg.norm(offsets, axis=2) * 500, rng.random((plants, 1))
    prices = 20 + 40 * cleanness + 0.08 * distances
    emissions = 1 - 0.9 * cleanness + 0.001 * distances * rng.uniform(0.3, 1.7, shape)
    costs = np.array([prices.ravel(), emissions.ravel()])
    demand = rng.uniform(50, 150, customers)
    supply = rng.uniform(0.7, 1.3, plants) * 1.8 * demand.sum() / plants
    sent = np.kron(np.eye(plants), np.ones(customers))
    received = np.kron(np.ones(plants), np.eye(customers))
    caps = np.tile(demand, plants)
    arguments = {
        "fun": lambda flows: costs @ flows,
        "jac": lambda flows: costs,
        "bounds": [(0, cap if boxed else None) for cap in caps],
        "constraints": [
            LinearConstraint(sent, -np.inf, supply),
            LinearConstraint(received, demand, demand),
        ],
    }
    return Workload(arguments, caps / plants, Network(costs, sent, received, supply, demand))
