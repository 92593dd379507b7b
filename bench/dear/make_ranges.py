"""Write each front's ideal and nadir points: python -m bench.dear.make_ranges [NAME ...]

Run it with the peers' interpreter. A front that is not known is found without our solver: by
NSGA-II without noise, and then by SLSQP from the best point for each objective. The box's
least and greatest corners are tried too.
"""

import json
import sys

import numpy as np
from scipy.optimize import minimize

from ..peers._evolutionary import pymoo
from ..problems._library import sampling
from . import HELD_OUT, OPEN, case
from ._case import RANGES
from ._recorder import Recorder

SEED = 100  # not one of the measure's
TIE_BREAK = 1e-4  # the weight of the other objectives at an end


def best_known_front(problem):
    recorder = Recorder(problem, np.asarray)
    X = recorder.points(pymoo(recorder, SEED))
    F, _ = problem.model.values(X)
    weights = (np.eye(problem.n_obj) + TIE_BREAK) / np.ptp(F, axis=0)
    ends = [_polished(problem, X[(F @ row).argmin()], row) for row in weights]
    F = problem.true_values(np.vstack([X, *ends, *problem.bounds.T]))
    return F[sampling.nondominated(F)]


def _polished(problem, x, weights):
    lower, width = problem.bounds[:, 0], np.ptp(problem.bounds, axis=1)

    def values(u):
        return problem.model.values((lower + u * width)[None])

    found = minimize(
        lambda u: values(u)[0][0] @ weights,
        (x - lower) / width,
        method="SLSQP",
        bounds=[(0, 1)] * len(x),
        constraints=[{"type": "ineq", "fun": lambda u: -values(u)[1][0]}][: problem.n_constraints],
        options={"ftol": 1e-12, "maxiter": 300},
    )
    return lower + found.x * width


def main(names):
    corners = json.loads(RANGES.read_text()) if RANGES.exists() else {}
    for problem in map(case, names):
        front = problem.model.front() if problem.model.front else best_known_front(problem)
        ends = front.min(axis=0), front.max(axis=0)
        corners[problem.name] = [[float(f"{value:.7g}") for value in end] for end in ends]
        lines = [f' "{name}": {json.dumps(ends)}' for name, ends in corners.items()]
        RANGES.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(sys.argv[1:] or OPEN + HELD_OUT)
