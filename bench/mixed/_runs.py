"""One seeded run of ours, watched and judged without the solver's own figures."""

from dataclasses import dataclass
from time import process_time

import numpy as np

import moocore

from ._case import BUDGET
from ._references import feasible_front


@dataclass(frozen=True)
class OurRun:
    """`faults` are the promises that it broke."""

    F: np.ndarray
    nfev: int
    status: str
    seconds: float
    faults: list


def our_run(problem, seed, **arguments):
    batches = []

    def fun(X):
        batches.append(X.copy())
        return problem.fun(X)

    start = process_time()
    result = moocore.minimize(
        fun, seed=seed, **problem.arguments, **{"max_evals": BUDGET} | arguments
    )
    seconds, seen = process_time() - start, np.concatenate(batches)
    F = feasible_front(problem, result.X) if len(result.X) else result.F
    broken = {
        "an illegal point": not problem.is_legal(seen).all(),
        "a repeated point": len(np.unique(seen, axis=0)) < len(seen),
        "a wrong nfev": result.nfev != len(seen),
        "an infeasible or dominated result": result.feasible and len(F) < len(result.F),
    }
    return OurRun(F, len(seen), result.status, seconds, [key for key in broken if broken[key]])
