"""fcmaes's MODE, compiled, on whole batches. It returns its last population."""

import numpy as np
from fcmaes.modecpp import MODE_C
from scipy.optimize import Bounds

from ._scaled import BUDGET, N_POINTS


def mode(scaled, seed, budget=BUDGET, population=N_POINTS, nsga_update=True):
    """With the defaults that its manual advises keeping. Its one switch is the kind of update."""
    solver = MODE_C(
        scaled.n_obj,
        scaled.n_constraints,
        Bounds(*scaled.box),
        popsize=population,
        nsga_update=nsga_update,
        rg=np.random.default_rng(seed),
    )
    for _ in range(budget // population):
        F, C = scaled.values(solver.ask())
        if solver.tell(np.hstack([F, -C]) if scaled.n_constraints else F) < 0:
            raise RuntimeError("MODE refused a batch of values")
    return solver.population()
