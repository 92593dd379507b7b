"""Solve easy problems in disguise: python -m bench.stress.disguises [--seeds START STOP]"""

import argparse
import sys
from collections import Counter

from moocore._methods import CONVERGING

from ._judge import run

LEAST_WHOLE = 0.98  # of the default method's runs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 5000), metavar=("START", "STOP"))
    parser.add_argument("--method", choices=CONVERGING, help="give every seed to this method")
    parser.add_argument("--plain", action="store_true", help="leave out the disguises")
    parser.add_argument("--sparse", action="store_true", help="select the sparse solver by hess")
    parser.add_argument("--verbose", action="store_true", help="print the runs that pass too")
    options = parser.parse_args()
    runs = []
    for seed in range(*options.seeds):
        problem, verdict = run(seed, options.method, options.plain, options.sparse)
        method = problem.arguments["method"]
        runs.append((method, problem.disguises or ["plain"], verdict))
        failed = verdict.false_success or verdict.broken or (method == "auto" and not verdict.whole)
        if failed or options.verbose:
            print(f"{problem} -> {verdict}", flush=True)
    print_methods(runs)
    print_disguises(runs)
    return 0 if print_totals(runs) else 1


def print_methods(runs):
    print(f"\n{'method':14}{'runs':>6}{'false':>7}  statuses")
    for name in CONVERGING:
        if verdicts := [verdict for method, _, verdict in runs if method == name]:
            statuses = Counter(verdict.status for verdict in verdicts).most_common()
            listed = ", ".join(f"{count} {status}" for status, count in statuses)
            print(f"{name:14}{len(verdicts):6}{count_false(verdicts):7}  {listed}")


def print_disguises(runs):
    print(f"\n{'disguise':14}{'runs':>6}{'false':>7}  default runs without the whole front")
    for name in sorted({name for _, names, _ in runs for name in names}):
        worn = [(method, verdict) for method, names, verdict in runs if name in names]
        lacking = [not verdict.whole for method, verdict in worn if method == "auto"]
        false = count_false(verdict for _, verdict in worn)
        print(f"{name:14}{len(worn):6}{false:7}  {sum(lacking)} of {len(lacking)}")


def print_totals(runs):
    """Also says whether the suite passed."""
    verdicts = [verdict for _, _, verdict in runs]
    false, broken = count_false(verdicts), sum(bool(verdict.broken) for verdict in verdicts)
    print(f"\n{false} false successes in {len(runs)} runs")
    print(f"{broken} runs crashed, left the bounds or miscounted")
    whole = [verdict.whole for method, _, verdict in runs if method == "auto"]
    if whole:
        print(
            f"the default returned the whole front in {sum(whole)} of {len(whole)} runs: "
            f"{sum(whole) / len(whole):.1%}, for a target of {LEAST_WHOLE:.0%}"
        )
    return not false and not broken and sum(whole) >= LEAST_WHOLE * len(whole)


def count_false(verdicts):
    return sum(verdict.false_success for verdict in verdicts)


if __name__ == "__main__":
    sys.exit(main())
