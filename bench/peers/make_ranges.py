"""Store the ranges in which the outside problems are judged. Run it with the peers' interpreter.

They are those of the true front where the problem's package computes one, and otherwise those
of the pooled fronts of long runs of MODE. Our own solver has no part in them.
"""

import argparse
import json

import numpy as np
from pymoo.util.ref_dirs import get_reference_directions

from .. import problems
from ..problems._library import as_problem, sampling
from ..problems._outside import OUTSIDE, RANGES
from ._mode import mode
from ._scaled import ScaledProblem

# pymoo would download its other fronts, or give that of the problem without its constraints.
_CURVES = {"MW1", "MW2", "MW3", "MW6", "MW12"}
_SURFACES = {"MW4", "MW8", "C1DTLZ3", "C2DTLZ2", "C3DTLZ4", "DC2DTLZ1"}
# The least value of a family's distance functions, and the shape in which they return it.
_DISTANCES = {"MW": (1, (-1,)), "DASCMOP": (0, (-1, 1)), "C-DTLZ": (0, (-1,))}
# A point that gains less than this share of what it loses does not stretch the ranges.
_LEAST_TRADE = 1e-3


def true_front(name):
    model = problems.problem(name)._definition.model
    if name in _CURVES:
        return model.pareto_front()
    if name in _SURFACES:
        return model.pareto_front(get_reference_directions("das-dennis", 3, n_partitions=60))
    if hasattr(model, "get_pareto_front"):
        return model.get_pareto_front() if name == "CF1" else model.get_pareto_front(2000)
    return None


def eased(name):
    """The problem, or an easy one with the same front where long runs find only a part of it.

    There the distance function, which can take any value at any position, is replaced by its
    least value plus the last variable's share of its range.
    """
    family, _, build = OUTSIDE[name]
    definition = build()
    if family in _DISTANCES:
        model, (least, shape) = definition.model, _DISTANCES[family]
        model.g1 = model.g2 = model.g3 = lambda X: (least + X[:, -1] / model.xu[-1]).reshape(shape)
    return as_problem(name, definition)


def pooled_front(name, seeds, budget):
    problem, fronts = eased(name), []
    for seed in range(seeds):
        scaled = ScaledProblem(problem)
        U = mode(scaled, 1000 + seed, budget, nsga_update=seed % 2 == 0)
        fronts.append(problem.fun(scaled.front(U)))
    F = np.vstack(fronts)
    if not len(F):
        raise SystemExit(f"no run found a feasible point of {name}: raise --budget")
    for _ in range(2):  # the first pass may be in ranges that stray points have stretched
        shares = F / np.maximum(np.ptp(F, axis=0), 1e-300)
        traded = shares + _LEAST_TRADE * shares.sum(axis=1, keepdims=True)
        F = F[sampling.nondominated(traded)]
    return F


def main():
    parser = argparse.ArgumentParser(prog="python -m bench.peers.make_ranges", description=__doc__)
    parser.add_argument("names", nargs="*", help="by default, all but COCO's")
    parser.add_argument("--seeds", type=int, default=4, help="runs, by turns with each update")
    parser.add_argument("--budget", type=int, default=100_000, help="evaluations in each")
    arguments = parser.parse_args()
    stored = json.loads(RANGES.read_text()) if RANGES.exists() else {}
    for name in arguments.names or [name for name in OUTSIDE if not name.startswith("bbob")]:
        front, source = true_front(name), "true front"
        if front is None:
            front = pooled_front(name, arguments.seeds, arguments.budget)
            source = f"{arguments.seeds} runs of {arguments.budget} evaluations"
        ideal, nadir = (
            [float(f"{value:.9g}") for value in end] for end in (front.min(0), front.max(0))
        )
        stored[name] = {"ideal": ideal, "nadir": nadir, "from": source}
        lines = (f" {json.dumps(key)}: {json.dumps(entry)}" for key, entry in stored.items())
        RANGES.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
