"""Each family's peer: the fastest sweep that was found to give its whole front."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ._clarabel import Clarabel
from ._highs import Highs
from ._ipopt import Ipopt
from ._lbfgsb import Lbfgsb
from ._sweeps import normal_boundary, weighted_sums


class Peer(NamedTuple):
    solver: type
    sweep: Callable
    options: dict[str, Any]

    def build(self, program):
        return self.solver(program, **self.options)


# The models are well enough scaled that the linear solver's safeguards only cost time.
_LEAN = {
    "fast_step_computation": "yes",
    "min_refinement_steps": 0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,  # minimum degree
}


def _ipopt(sweep, **options):
    return Peer(Ipopt, sweep, _LEAN | {"crossings": sweep is normal_boundary} | options)


def _clarabel(gain):
    """It stops at the same gap as IPOPT."""
    options = {"iterative_refinement_enable": False, "tol_gap_abs": 1e-6, "tol_gap_rel": 1e-6}
    return Peer(Clarabel, weighted_sums, options | {"gain": gain})


# Weighted sums would give only the vertices, and some of them many times.
_SIMPLEX = Peer(Highs, normal_boundary, {"gain": 1e4})

# A sweep divides each objective by its range. A `gain` lifts the slopes that this leaves above the
# solver's absolute tolerances.
PEERS = {
    "car": _ipopt(weighted_sums, gain=100.0),
    "truss": _ipopt(normal_boundary),
    "portfolio": _clarabel(gain=1.0),
    "transport": _SIMPLEX,
    "logistic": Peer(Lbfgsb, weighted_sums, {}),
    "crane": _ipopt(weighted_sums, barrier=1e-9),
    "plate": _ipopt(weighted_sums, gain=100.0),
    "dispatch": _clarabel(gain=1e5),
    "freight": _SIMPLEX,
    "grid": _ipopt(weighted_sums),
    "reactor": _ipopt(normal_boundary, gain=100.0),
}
