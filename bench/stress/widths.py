"""What a box 1e6 times too wide costs, against a snug one: python -m bench.stress.widths"""

import argparse
import sys
from itertools import product
from statistics import geometric_mean

import numpy as np

from moocore._methods import CONVERGING

from ._spoiled import BOUNDS_ONLY
from .disguises import Disguised, solve
from .disguises._boxes import snug, widened
from .disguises._easy import easy

FACTOR = 1e6
MOST_RATIO = 3
# Variables, objectives and constraints.
SHAPES = (
    (2, 2, ()),
    (5, 3, ()),
    (10, 2, ()),
    (30, 2, ()),
    (3, 2, ("ball",)),
    (8, 3, ("inequality",)),
    (20, 2, ("ball", "equality")),
)


def in_box(seed, shape, method, jacobians, factor):
    """The verdict on one problem in a box `factor` times as wide as a snug one."""
    rng = np.random.default_rng(seed)
    n, m, limits = shape
    base = easy(rng, n, m, limits=limits)
    box = widened(rng, base, snug(rng, base), factor)
    problem = Disguised(rng, base, box, jacobians=jacobians)
    problem.arguments.update(method=method, seed=seed, x0=None, max_evals=2_000_000)
    return solve(problem)


def cost(verdict):
    return max(verdict.nfev + verdict.njev, 1)


def is_right(verdict):
    return verdict.success and not verdict.false_success


def compare(method, verbose):
    """Prints the method's row, and says whether it met the target."""
    ratios, right = [], np.zeros(2, int)
    for (seed, shape), jacobians in product(enumerate(SHAPES), (False, True)):
        if shape[2] and method in BOUNDS_ONLY:
            continue
        narrow, wide = (in_box(seed, shape, method, jacobians, factor) for factor in (1, FACTOR))
        ratios.append(cost(wide) / cost(narrow))
        right += is_right(narrow), is_right(wide)
        if verbose:
            print(f"  {shape}, {jacobians=}: {ratios[-1]:.2f}\n    snug {narrow}\n    wide {wide}")
    counts = "".join(f"{f'{count} of {len(ratios)}':>12}" for count in right)
    print(f"{method:10}{geometric_mean(ratios):11.2f}{max(ratios):8.2f}{counts}", flush=True)
    return max(ratios) <= MOST_RATIO and right[1] == len(ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=CONVERGING, help="run this method alone")
    parser.add_argument("--verbose", action="store_true", help="print every run")
    options = parser.parse_args()
    print(f"{'method':10}{'mean ratio':>11}{'worst':>8}{'right, snug':>12}{'right, wide':>12}")
    met = [compare(name, options.verbose) for name in CONVERGING if options.method in (None, name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
