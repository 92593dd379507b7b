"""The families, and the sizes at which the benchmark runs them."""

from functools import partial

from ._crane import crane
from ._dispatch import dispatch
from ._freight import freight
from ._held_grid import grid
from ._held_reactor import reactor
from ._plate import plate
from ._workloads import car, logistic, portfolio, transport, truss

# A size is about the number of variables, except that a truss counts its columns of joints.
_TUNING = {
    car: (300, 1500, 9999),
    truss: (6,),
    portfolio: (1000,),
    transport: (500,),
    logistic: (640,),
    crane: (500, 3000, 10000),
    plate: (500, 3000, 10000),
    dispatch: (1000, 3000, 10000),
    freight: (1000, 3000, 10000),
}
# The solver must never be tuned on these.
_HELD_OUT = {grid: (300, 3000, 10000), reactor: (300, 3000, 10000)}


def _builders(sizes):
    return {f"{family.__name__}-{n}": partial(family, n) for family in sizes for n in sizes[family]}


MODELS, HELD_OUT = _builders(_TUNING), _builders(_HELD_OUT)
FAMILIES = {family.__name__: family for family in _TUNING}
HELD_OUT_FAMILIES = {family.__name__: family for family in _HELD_OUT}
