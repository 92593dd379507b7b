"""Keeping the models' points legal. To the models themselves, every variable is continuous."""

import numpy as np

from ..._arrays import Floats
from ..lattice import Lattice
from ..region import Region
from ..run import Run


def admit(run: Run, region: Region, Z: Floats) -> Floats:
    """Points of the region near Z. With discrete variables they are on the grid, and new."""
    Z = region.admit(Z, run.evaluator.deadline)
    if run.evaluator.variables.n_discrete == 0 or len(Z) == 0:
        return Z
    lattice = Lattice(run)
    Z = lattice.fresh(lattice.rounded_at_random(Z))
    return Z[region.holds(Z)]


def with_whole_steps(run: Run, region: Region) -> Region:
    """With its faces on the grid, and room for a step beyond any point that it held."""
    if run.evaluator.variables.n_discrete == 0:
        return region
    lattice, corners = Lattice(run), np.array([region.low, region.high])
    return region.within(*lattice.at(corners, lattice.assignments(corners) + np.array([[-1], [1]])))


def steps_from(run: Run, Z: Floats, count: int) -> Floats:
    """Points one place away from rows of Z, in one variable or two."""
    lattice = Lattice(run)
    return lattice.stepped(lattice.stepped(Z[run.rng.integers(len(Z), size=count)]), 0.5)
