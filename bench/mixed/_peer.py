"""pymoo's mixed-variable NSGA-II, in the peers' environment. It answers one JSON job per line."""

import json
import sys
from time import process_time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.mixed import MixedVariableMating, MixedVariableSampling
from pymoo.core.problem import Problem
from pymoo.core.variable import Binary, Integer, Real
from pymoo.optimize import minimize

from ._case import BUDGET, N_POINTS
from ._catalogue import case


class _ForPymoo(Problem):
    """A catalogue is an integer index. As a `Choice` it would lose its order."""

    def __init__(self, case):
        self.case = case
        F, G = case.values(np.array(case.bounds, float).T)
        kinds = {f"x{i}": self._kind(i) for i in range(len(case.bounds))}
        super().__init__(vars=kinds, n_obj=F.shape[1], n_ieq_constr=G.shape[1])

    def _kind(self, i):
        bounds = tuple(self.case.bounds[i])
        if i in self.case.choices:
            return Integer(bounds=(0, len(self.case.choices[i]) - 1))
        if not self.case.integers[i]:
            return Real(bounds=bounds)
        return Binary() if bounds == (0, 1) else Integer(bounds=tuple(map(int, bounds)))

    def points(self, rows):
        X = np.array([[row[name] for name in self.vars] for row in rows], float)
        for i, values in self.case.choices.items():
            X[:, i] = np.asarray(values)[X[:, i].astype(int)]
        return X

    def _evaluate(self, rows, out):
        out["F"], out["G"] = self.case.values(self.points(rows))


class _Duplicates(DuplicateElimination):
    """As pymoo's own for mixed variables, which compares every pair and takes most of the time."""

    def _do(self, pop, other, is_duplicate):
        seen = set() if other is None else {frozenset(each.X.items()) for each in other}
        for i, each in enumerate(pop):
            is_duplicate[i] = (key := frozenset(each.X.items())) in seen
            seen.add(key)
        return is_duplicate


def solve(name, seed):
    problem, start = _ForPymoo(case(name)), process_time()
    algorithm = NSGA2(
        pop_size=N_POINTS,
        sampling=MixedVariableSampling(),
        mating=MixedVariableMating(eliminate_duplicates=_Duplicates()),
        eliminate_duplicates=_Duplicates(),
    )
    result = minimize(problem, algorithm, ("n_eval", BUDGET), seed=seed)
    X = problem.points(result.pop.get("X")).tolist()
    return {"X": X, "nfev": result.algorithm.evaluator.n_eval, "seconds": process_time() - start}


if __name__ == "__main__":
    replies, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        print(json.dumps(solve(*json.loads(line))), file=replies, flush=True)
