"""The performance profiles of Adhikary and Ansary (arXiv:2603.29338), on their Table 1.

Run `python -m bench.methods.omffm`. NSGA-II is pymoo's, with 100 points and 25,000 evaluations.
"""

import argparse

import numpy as np

import moocore

from .. import problems
from ..peers import Peers
from ._output import new_figure, write_figure, write_table
from ._profiles import (
    COUNTING,
    MEASURES,
    SUMMARY_NOTE,
    draw_profiles,
    evaluations,
    pair_costs,
    tallies,
)

OURS = {
    "paper": {"variant": "paper"},
    "paper's local phase": {"variant": "paper", "max_escapes": 0},
    "default": {},
    "local phase": {"max_escapes": 0},
    "no turns": {"max_steps": 1},  # phi acts only where it turns a walker
}
COLOURS = {label: f"C{k}" for k, label in enumerate([*OURS, "NSGA-II"])}
PAIRS = [
    *(("paper", other) for other in ("paper's local phase", "NSGA-II")),
    *(("default", other) for other in ("local phase", "NSGA-II", "no turns")),
]


def solve(row, seed, peers):
    """The reference front of a row of the table, and each solver's run."""
    name = problems.OMFFM_TABLE[row]
    problem = problems.problem(name)
    runs = {
        label: moocore.minimize(problem, method="omffm", seed=seed, options=options)
        for label, options in OURS.items()
    }
    print(f"{row}, seed {seed}", flush=True)
    return problems.reference_front(problem), runs | {"NSGA-II": peers.front("pymoo", name, seed)}


def report(solved):
    """`solved` maps (row, seed) to what `solve` returns."""
    figure, axes = new_figure(len(PAIRS), len(MEASURES), sharey=True)
    summary = []
    for pair, row_of_axes in zip(PAIRS, axes, strict=True):
        costs = np.array(
            [pair_costs(runs[pair[0]], runs[pair[1]], front) for front, runs in solved.values()]
        )
        draw_profiles(row_of_axes, costs, pair, [COLOURS[label] for label in pair])
        summary.append([" against ".join(pair), *tallies(costs)])
    figure.suptitle(f"OMFFM on {len(solved)} runs. {COUNTING}")
    write_figure("omffm-profiles", figure)
    details = [
        [*key, *(_cell(runs[label], front) for label in COLOURS)]
        for key, (front, runs) in solved.items()
    ]
    note = f"Normalised hypervolume, points and evaluations. {COUNTING}"
    write_table("omffm-runs", ["Row", "Seed", *COLOURS], details, note, echo=False)
    write_table("omffm", ["Solvers", *MEASURES], summary, SUMMARY_NOTE)
    for label in COLOURS:
        median = np.median([evaluations(runs[label]) for _, runs in solved.values()])
        print(f"median evaluations, {label}: {median:,.0f}")


def _cell(run, front):
    return f"{problems.normalised_hypervolume(run.F, front):.3f}, {len(run.F)}, {evaluations(run)}"


if __name__ == "__main__":
    available = [row for row, name in problems.OMFFM_TABLE.items() if name]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--rows", nargs="+", choices=available, default=available, metavar="ROW")
    arguments = parser.parse_args()
    keys = [(row, seed) for row in arguments.rows for seed in range(arguments.seeds)]
    with Peers() as peers:
        report({key: solve(*key, peers) for key in keys})
