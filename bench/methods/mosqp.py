"""The low-order penalty of arXiv:2503.09476 against L1: `python -m bench.methods.mosqp`.

That paper's problems and tables are not available, so the library's constrained problems and three
ZDT problems stand in. Both methods run as printed, from the same starts, and keep 50 points as the
paper does. To isolate the penalty, both refine the same spread; the last row gives each its own.
"""

import argparse

import numpy as np

import moocore

from .. import problems
from ._output import new_figure, write_figure, write_table
from ._profiles import COUNTING, MEASURES, SUMMARY_NOTE, draw_profiles, pair_costs, tallies

METHODS = ("mosqp", "mosqp-l1")
FORMATS = (".2f", ".2f", ".3f", ".3f", ",.0f")
SETTINGS = {
    "Both after the feasible spread": {"spread": "feasible", "c": 1e-4},
    "Both after the penalised spread": {"spread": "penalised", "c": 1e-4},
    "Each after its own": {},
}


def runs_on(name, seed, options):
    problem, options = problems.problem(name), {"variant": "paper", **options}
    return [
        moocore.minimize(problem, method=method, n_points=50, seed=seed, options=options)
        for method in METHODS
    ]


def compare(names, seeds, options):
    """The costs, as (problems, seeds, measures, 2), and each method's share of converged points."""
    costs, converged = [], []
    for name in names:
        pairs = [runs_on(name, seed, options) for seed in range(seeds)]
        costs.append([pair_costs(*pair, problems.reference_front(name)) for pair in pairs])
        converged += [[run.converged.mean() for run in pair] for pair in pairs]
    return np.array(costs), np.mean(converged, axis=0)


def write_medians(names, costs):
    medians = np.median(costs, axis=1)
    volume = MEASURES.index("hypervolume")
    medians[:, volume] = 1 / medians[:, volume]
    rows = [
        [name, *(f"{a:{form}} / {b:{form}}" for (a, b), form in zip(row, FORMATS, strict=True))]
        for name, row in zip(names, medians, strict=True)
    ]
    note = f"Low-order / L1 after the feasible spread, medians of the seeds. {COUNTING}"
    write_table("mosqp-runs", ["Problem", *MEASURES], rows, note)


def report(names, seeds):
    figure, axes = new_figure(len(SETTINGS), len(MEASURES), size=(3.2, 3), sharey=True)
    summary = []
    for (label, options), row_of_axes in zip(SETTINGS.items(), axes, strict=True):
        costs, converged = compare(names, seeds, options)
        if not summary:
            write_medians(names, costs)
        costs = costs.reshape(-1, len(MEASURES), 2)
        ratio = np.exp(np.log(costs[:, -1, 0] / costs[:, -1, 1]).mean())
        shares = " / ".join(f"{share:.0%}" for share in converged)
        summary.append([label, *tallies(costs), f"{ratio:.2f}", shares])
        draw_profiles(row_of_axes, costs, ("low-order", "L1"), ("C0", "C1"))
    header = ["Low-order against L1", *MEASURES, "Ratio of evaluations", "Converged points"]
    write_table("mosqp", header, summary, SUMMARY_NOTE)
    figure.suptitle(f"MOSQP on {len(costs)} runs, in the rows of its table. {COUNTING}")
    write_figure("mosqp-profiles", figure)


if __name__ == "__main__":
    library = moocore.problems
    constrained = [name for name in library.names() if library.get(name).n_constraints]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    report([*constrained, "ZDT1", "ZDT2", "ZDT3"], parser.parse_args().seeds)
