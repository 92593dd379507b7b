"""Models as their users write them, and independent sweeps of their fronts."""

from ._fitting import kinetics
from ._learning import logistic
from ._machines import reducer, spring, suspension
from ._measure import end_shortfall, hypervolume_share
from ._planning import portfolio, transport
from ._sweeps import true_front
from ._trajectories import car
from ._trusses import CATALOGUE, blackbox_truss, catalogue_truss, truss
from ._workload import Workload

__all__ = [
    "CATALOGUE",
    "Workload",
    "blackbox_truss",
    "car",
    "catalogue_truss",
    "end_shortfall",
    "hypervolume_share",
    "kinetics",
    "logistic",
    "portfolio",
    "reducer",
    "spring",
    "suspension",
    "transport",
    "true_front",
    "truss",
]
