"""The low-order penalty of arXiv:2503.09476 against L1: `python -m bench.methods.mosqp`.

That paper's problems and tables are not available, so the library's constrained problems and three
ZDT problems stand in. Each run keeps 50 points, as the paper does.
"""

import argparse

import numpy as np

import moocore

from .. import problems
from ._output import new_figure, write_figure, write_table
from ._profiles import COUNTING, MEASURES, SUMMARY_NOTE, draw_profiles, pair_costs, tallies

METHODS = ("mosqp", "mosqp-l1")
FORMATS = (".2f", ".2f", ".3f", ".3f", ",.0f")


def costs_on(name, seed):
    problem = problems.problem(name)
    runs = [moocore.minimize(problem, method=method, n_points=50, seed=seed) for method in METHODS]
    return pair_costs(*runs, problems.reference_front(problem))


def report(names, seeds):
    costs = np.array([[costs_on(name, seed) for seed in range(seeds)] for name in names])
    medians = np.median(costs, axis=1)
    volume = MEASURES.index("hypervolume")
    medians[:, volume] = 1 / medians[:, volume]
    rows = [
        [name, *(f"{a:{form}} / {b:{form}}" for (a, b), form in zip(row, FORMATS, strict=True))]
        for name, row in zip(names, medians, strict=True)
    ]
    note = f"Low-order / L1, medians of {seeds} seeds. {COUNTING}"
    write_table("mosqp-runs", ["Problem", *MEASURES], rows, note)
    costs = costs.reshape(-1, len(MEASURES), 2)
    summary = [["low-order against L1", *tallies(costs)]]
    write_table("mosqp", ["Solvers", *MEASURES], summary, SUMMARY_NOTE)
    figure, axes = new_figure(1, len(MEASURES), size=(3.2, 3), sharey=True)
    draw_profiles(axes[0], costs, ("low-order", "L1"), ("C0", "C1"))
    figure.suptitle(f"MOSQP on {len(costs)} runs. {COUNTING}")
    write_figure("mosqp-profiles", figure)


if __name__ == "__main__":
    library = moocore.problems
    constrained = [name for name in library.names() if library.get(name).n_constraints]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    report([*constrained, "ZDT1", "ZDT2", "ZDT3"], parser.parse_args().seeds)
