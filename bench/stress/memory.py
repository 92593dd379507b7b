"""Whether memory stays flat over 1,000 solves: python -m bench.stress.memory"""

import gc
import sys

import psutil

import moocore
from moocore._methods import NAMES

from ._spoiled import BOUNDS_ONLY

SOLVES, WARM_UP = 1000, 200
MOST_GROWTH = 1e6  # bytes: the allocator's own drift, or a kilobyte for each solve


def resident_after(seeds):
    for seed in seeds:
        method = NAMES[seed % len(NAMES)]
        names = ("JOS1", "DTLZ2") if method in BOUNDS_ONLY else ("OSY", "DTLZ2")
        problem = moocore.problems.get(names[seed // len(NAMES) % 2])
        jac = (None, "2-point")[seed // (2 * len(NAMES)) % 2]
        common = {"method": method, "jac": jac, "n_points": 10, "seed": seed}
        options = {"surrogate": False} if method == "auto" else None  # models have their own turn
        budget = 25 if method == "surrogate" else 400
        moocore.minimize(problem, max_evals=budget, options=options, **common)
    gc.collect()
    return psutil.Process().memory_info().rss


if __name__ == "__main__":
    before = resident_after(range(WARM_UP))
    after = resident_after(range(WARM_UP, WARM_UP + SOLVES))
    print(f"resident memory: {before / 1e6:.1f} MB, and {after / 1e6:.1f} MB {SOLVES} solves later")
    sys.exit(after - before > MOST_GROWTH)
