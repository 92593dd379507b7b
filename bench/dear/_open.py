"""The problems that a method may be tuned on."""

from functools import partial

import daqp
import numpy as np

from .. import workloads
from ..problems._families import RippledZDT4
from ..problems._library import as_problem
from ._case import from_function, from_library, from_workload

_DAQP_EQUALITY = 5


def _kinetics():
    """Four rates in their raw bounds, which span five decades."""
    workload = workloads.kinetics()
    front = partial(workloads.true_front, workload, 10)
    return from_function(workload.data.quick, workload.arguments["bounds"], front=front)


def _portfolio():
    workload = workloads.portfolio(15)
    fun, bounds, linear = (workload.arguments[key] for key in ("fun", "bounds", "constraints"))
    repair, front = partial(_nearest_weights, *linear), partial(workloads.true_front, workload)
    return from_function(fun, bounds, linear=tuple(linear), repair=repair, front=front)


def _nearest_weights(budget, sectors, X):
    """Shrink the box to what a sector may hold, then project onto the constraints."""
    n = X.shape[1]
    rows = np.vstack([budget.A, sectors.A])
    lower, upper = np.r_[np.zeros(n), budget.lb, sectors.lb], np.r_[[1] * n, budget.ub, sectors.ub]
    kinds = (_DAQP_EQUALITY * (lower == upper)).astype(np.intc)
    nearest = [
        daqp.solve(np.eye(n), -x, rows, upper, lower, kinds.copy(), primal_tol=1e-10)[0]
        for x in X * sectors.ub.max()
    ]
    return np.clip(nearest, 0, 1)


def _rippled():
    """Hundreds of local fronts. At the suite's usual height, no small budget would score at all."""
    definition = RippledZDT4(n_var=5, seed=1, period=0.23)
    definition.height, definition.depth = 2.0, 0.02
    return from_library(as_problem("rippled", definition))


MODELS = {
    "two-bar": lambda: from_library("TwoBarTruss"),
    "two-bar-kinked": lambda: from_library("TwoBarTrussMax"),
    "four-bar": lambda: from_library("SD"),
    "welded-beam": lambda: from_library("WeldedBeam"),
    "speed-reducer": lambda: from_library("SpeedReducer"),
    "spring": lambda: from_workload(workloads.spring()),
    "rippled": _rippled,
    "noisy": lambda: from_library("Quadratic(n_var=6,condition=10,seed=101)", noisy=True),
    "sphere": lambda: from_library("ValleyDTLZ2(n_var=7,n_obj=3,condition=10)+tilt102"),
    "valley": lambda: from_library("ValleyZDT1(n_var=20,n_obj=2,condition=10)+tilt103"),
    "portfolio": _portfolio,
    "ten-bar": lambda: from_workload(workloads.blackbox_truss()),
    "suspension": lambda: from_workload(workloads.suspension()),
    "kinetics": _kinetics,
}
