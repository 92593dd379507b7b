"""How often OMFFM reaches the global front under ripples: `python -m bench.methods.escapes`.

A run succeeds if it returns at least 30 points whose median distance function is below 1e-4. Each
seed of a rippled row is a new copy, shifted and rescaled; odd seeds have three objectives. The
command fails unless the default variant succeeds every time.
"""

import argparse
import sys

import numpy as np

import moocore

from .. import problems
from ._output import write_table
from ._profiles import COUNTING, evaluations

SHAPES = ("DTLZ1", "DTLZ3", "ZDT4")
# None draws a period from 0.07 to 0.2 for each variable.
RIPPLES = {"original": None, "0.07": 0.07, "0.137": 0.137, "0.2": 0.2, "mixed": None}


def attempt(shape, ripples, seed, variant):
    """Whether the run succeeded, and its evaluations."""
    if ripples == "original":
        problem = problems.problem(shape)
    else:
        problem = problems.rippled(shape, 2 + seed % 2, 1000 + seed, RIPPLES[ripples]).problem
    result = moocore.minimize(problem, method="omffm", seed=seed, options={"variant": variant})
    distance = np.median(problems.distance_function(problem, result.X))
    return len(result.X) >= 30 and distance < 1e-4, evaluations(result)


def report(variant, seeds):
    rows, perfect = [], True
    for shape in SHAPES:
        runs = np.array([[attempt(shape, r, s, variant) for s in range(seeds)] for r in RIPPLES])
        rows.append([shape, *runs[..., 0].sum(axis=1), f"{np.median(runs[..., 1]):,.0f}"])
        perfect &= runs[..., 0].all()
    note = f"Successes of the {variant} variant in {seeds} seeds, by period. {COUNTING}"
    write_table(f"escapes-{variant}", ["Shape", *RIPPLES, "Median evaluations"], rows, note)
    return perfect


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--variant", choices=("repaired", "paper"), default="repaired")
    arguments = parser.parse_args()
    if not report(arguments.variant, arguments.seeds) and arguments.variant == "repaired":
        sys.exit("some runs missed the global front")
