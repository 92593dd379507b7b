"""The evolutionary peers. Each returns its last population, in the box that it was given."""

from functools import cache

import numpy as np
import pygmo as pg
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from ._scaled import BUDGET, HUGE, N_POINTS


class _ForPymoo(Problem):
    def __init__(self, scaled):
        super().__init__(
            n_var=scaled.n_var, n_obj=scaled.n_obj, n_ieq_constr=scaled.n_constraints, xl=0, xu=1
        )
        self.scaled = scaled

    def _evaluate(self, U, out):
        out["F"], C = self.scaled.values(U)
        if self.n_ieq_constr:
            out["G"] = -C


@cache
def _directions(n_obj, count):
    return get_reference_directions("energy", n_obj, count, seed=1)


def pymoo(scaled, seed, budget=BUDGET, population=N_POINTS, always_nsga2=False):
    """NSGA-II, or NSGA-III beyond three objectives, with pymoo's default operators."""
    if always_nsga2 or scaled.n_obj <= 3:
        algorithm = NSGA2(pop_size=population)
    else:
        algorithm = NSGA3(_directions(scaled.n_obj, population), pop_size=population)
    result = minimize(_ForPymoo(scaled), algorithm, ("n_eval", budget), seed=seed)
    return result.pop.get("X")


class _ForPygmo:
    def __init__(self, scaled):
        self.scaled = scaled

    def __deepcopy__(self, memo):
        # pygmo copies its problem, and every copy must share the counts and scales.
        return self

    def get_bounds(self):
        return self.scaled.box

    def get_nobj(self):
        return self.scaled.n_obj

    def batch_fitness(self, flat):
        """Penalised so that points rank as in Deb's rule: feasible first, then by violation."""
        F, C = self.scaled.values(flat.reshape(-1, self.scaled.n_var))
        if self.scaled.n_constraints:
            violation = np.maximum(-C, 0).sum(axis=1, keepdims=True)
            F = np.where(violation > 0, HUGE * (1 + violation), F)
        return F.ravel()

    fitness = batch_fitness


def pygmo(scaled, seed, budget=BUDGET):
    """NSGA-II on whole batches, with the operator settings of Deb and others (2002)."""
    batches = pg.bfe(pg.member_bfe())
    population = pg.population(_ForPygmo(scaled), N_POINTS, b=batches, seed=seed)
    generations = budget // N_POINTS - 1
    nsga2 = pg.nsga2(generations, cr=0.9, eta_c=20, m=1 / scaled.n_var, eta_m=20, seed=seed)
    nsga2.set_bfe(batches)
    return pg.algorithm(nsga2).evolve(population).get_x()
