"""Run the stress suite: python -m bench.stress [--seeds START STOP] [--method NAME] [--discrete]"""

import argparse
import faulthandler
import os
import sys
from collections import Counter
from pathlib import Path

from moocore._methods import NAMES

from ._checks import run

HANG_SECONDS = 300
LOG = Path("out/stress.log")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 5000), metavar=("START", "STOP"))
    parser.add_argument("--method", choices=NAMES, help="give every seed to this method")
    parser.add_argument("--discrete", action="store_true", help="with integers and choices")
    options = parser.parse_args()
    seeds = range(*options.seeds)
    if hasattr(os, "nice"):
        os.nice(10)
    LOG.parent.mkdir(exist_ok=True)
    statuses, failures = Counter(), 0
    faulthandler.enable()
    with open(LOG, "a", buffering=1) as log:
        for seed in seeds:
            # After a crash or a hang, the log's last line names the seed to resume from.
            print(seed, end=" ", file=log, flush=True)
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            problem, status, broken = run(seed, options.method, options.discrete)
            print(problem.method, status, "FAILED" if broken else "ok", file=log)
            statuses[status] += 1
            failures += bool(broken)
            for promise in broken:
                print(f"{problem}\n    {promise}", flush=True)
    print(", ".join(f"{count} {status}" for status, count in statuses.most_common()))
    print(f"{len(seeds) - failures} passed, {failures} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
