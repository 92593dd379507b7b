"""A sparse network: freight flows between towns by road and by rail, in tonnes."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from ._matrices import LinearProgram, matrix_model

_ARCS_PER_TOWN, _SPACING, _DEPOT_SHARE = 8, 40.0, 0.1


def freight(n):
    """The cost in dollars against CO2 in kg. Roads have no capacity, and railways have one.

    Every town has its conservation row, so one of the rows is redundant.
    """
    rng, towns = np.random.default_rng(0), n // _ARCS_PER_TOWN
    places = rng.random((towns, 2)) * _SPACING * np.sqrt(towns)
    starts, neighbours = Delaunay(places).vertex_neighbor_vertices
    roads = np.c_[np.repeat(np.arange(towns), np.diff(starts)), neighbours]
    railways = roads[rng.choice(len(roads), n - len(roads), replace=False)]
    tails, heads = np.r_[roads, railways].T
    by_rail = np.arange(n) >= len(roads)
    kilometres = np.linalg.norm(places[heads] - places[tails], axis=1)
    tariffs = np.where(by_rail, [[0.11], [0.025]], [[0.08], [0.09]]) * rng.uniform(0.6, 1.4, (2, n))
    capacities = np.where(by_rail, rng.uniform(50, 300, n), np.inf)
    ends = np.r_[heads, tails], np.tile(np.arange(n), 2)
    arrivals = sparse.csr_array((np.repeat([1.0, -1.0], n), ends), (towns, n))
    needs = _needs(towns, rng)
    bounds = np.c_[np.zeros(n), capacities]
    program = LinearProgram(tariffs * kilometres, bounds, arrivals, np.c_[needs, needs])
    return matrix_model(program, np.zeros(n))


def _needs(towns, rng):
    """Whole tonnes, so that they cancel exactly. The first towns are depots."""
    needs, depots = rng.integers(10, 100, towns), int(np.ceil(_DEPOT_SHARE * towns))
    needs[:depots] = -rng.multinomial(needs[depots:].sum(), np.full(depots, 1 / depots))
    return needs.astype(float)
