"""The arguments of the kernel `lattice`, which walks models of a lattice."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.search import lattice


class Terrain(NamedTuple):
    """Models of objectives and then constraints: `values` (models, size), `slopes` (models, n,
    size) and `curvature` (models, n, n, curved). The values beyond `curved` are linear. A
    constraint should be 0 if it is marked `equal`, and otherwise at most 0, within `tolerance`."""

    values: Floats
    slopes: Floats
    curvature: Floats
    equal: Mask
    tolerance: float


class Walkers(NamedTuple):
    """A row for each. `homes` are their models, and `ladders` (n, rungs) their offsets, with zero
    in the middle. `weights` and `aims` have a column for each objective."""

    homes: Indices
    ladders: Floats
    weights: Floats
    aims: Floats
    hardness: Floats
    tenures: Indices


def walk(terrain: Terrain, walkers: Walkers, steps: int) -> tuple[Floats, Floats]:
    """The offsets (walkers, steps, n) and values (walkers, steps, size) that each step reports."""
    arrays = map(np.ascontiguousarray, (*walkers, *terrain[:3], terrain.equal.view(np.uint8)))
    return lattice.walk(*arrays, tolerance=terrain.tolerance, steps=steps)
