"""Solve models as their users write them: python -m bench.workloads [NAME ...]"""

import argparse
import sys
from time import perf_counter

import moocore

from . import end_shortfall, hypervolume_share, kinetics, logistic, portfolio, transport, true_front

LEAST_SHARE = 0.999
WORKLOADS = {
    "kinetics": kinetics,
    "kinetics-log": lambda: kinetics(log=True),
    "logistic": lambda: logistic(30),
    "portfolio": lambda: portfolio(50),
    "transport": lambda: transport(50, boxed=False),
}


def report(name, seeds, max_time):
    """Prints a row for each seed, and says whether all met the target."""
    workload, met = WORKLOADS[name](), True
    front = true_front(workload)
    for seed in seeds:
        start = perf_counter()
        result = moocore.minimize(**workload.arguments, seed=seed, max_time=max_time)
        seconds, share = perf_counter() - start, hypervolume_share(workload, result, front)
        print(
            f"{name:14}{seed:4}  {result.status:11}{result.nfev:8}{result.njev:7}{seconds:9.2f}"
            f"{share:13.3%}{end_shortfall(workload, result, front):12.1e}",
            flush=True,
        )
        met &= result.success and share >= LEAST_SHARE
    return met


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(WORKLOADS)}")
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 1), metavar=("START", "STOP"))
    parser.add_argument("--max-time", type=float, default=60, help="seconds for each run")
    options = parser.parse_args()
    if unknown := set(options.names) - set(WORKLOADS):
        parser.error(f"unknown workload {min(unknown)!r}; choose from {', '.join(WORKLOADS)}")
    print("workload      seed  status         nfev   njev  seconds  hypervolume  ends short")
    seeds = range(*options.seeds)
    met = [report(name, seeds, options.max_time) for name in options.names or WORKLOADS]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
