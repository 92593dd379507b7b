"""The problems by name. Do not tune on the held-out ones."""

from functools import cache, partial

from . import _combinatorial as drawn
from . import _designs as designs

OPEN = {
    "spring": designs.spring,
    "truss": designs.truss,
    "gears": designs.gears,
    "vessel": designs.vessel,
    "scallops": designs.scallops,
    "commitment-8": partial(designs.commitment, 8, seed=1),
    "half-lattice-3": partial(designs.half_lattice, 3, 3, seed=2),
    "ribs": designs.ribs,
    "knapsack-30": partial(drawn.knapsack, 30, seed=3, declared=False),
    "knapsack-100": partial(drawn.knapsack, 100, seed=4),
    "three-profits-20": partial(drawn.three_profits, 20, seed=5),
    "lattice-4": partial(drawn.lattice, 4, 15, 30, seed=6),
    "lattice-8": partial(drawn.lattice, 8, 3, 100, seed=7),
    "landscape-18": partial(drawn.landscape, 18, 2, seed=8),
}
HELD_OUT = {
    "clutch": designs.clutch,
    "cantilever": designs.cantilever,
    "brake": designs.brake,
    "half-lattice-4": partial(designs.half_lattice, 4, 4, seed=11),
    "knapsack-60": partial(drawn.knapsack, 60, seed=12, capacities=2, correlation=0.5),
    "lattice-6": partial(drawn.lattice, 6, 6, 30, seed=13, quartic=0.01),
    "team-24": partial(drawn.team, 24, 6, seed=14),
    "redundancy-6": partial(drawn.redundancy, 6, seed=15),
}


@cache
def case(name):
    return (OPEN | HELD_OUT)[name]()
