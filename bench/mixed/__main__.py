"""Prints a row for each problem, and each target beside its figure. A miss exits with 3."""

import argparse
import sys
from dataclasses import dataclass

import numpy as np
from joblib import Parallel, delayed

import moocore

from .. import MISSED, headline
from ..problems import normalised_hypervolume
from ._case import BUDGET
from ._catalogue import HELD_OUT, OPEN, case
from ._references import feasible_front, peer_run, true_front
from ._runs import our_run

OF_BEST, AHEAD, FEWER = 0.995, 0.9, 5
_EQUAL = 1e-9


@dataclass(frozen=True)
class Row:
    """Hypervolumes are shares of the best points', or else of the peer's mean."""

    name: str
    ours: np.ndarray
    theirs: np.ndarray
    enumerated: bool
    runs: list
    peer_seconds: float

    @property
    def ahead(self):
        return self.ours.mean() >= self.theirs.mean() - _EQUAL

    @property
    def nfev(self):
        return geometric_mean([run.nfev for run in self.runs])

    def __str__(self):
        worst = f"{self.ours.min():.2%}" if self.enumerated else "-"
        converged = sum(run.status == "converged" for run in self.runs)
        seconds = np.mean([run.seconds for run in self.runs])
        return (
            f"| {self.name} | {worst} | {self.ours.mean() / self.theirs.mean() - 1:+.2%} | "
            f"{self.nfev:,.0f} | {converged} | {seconds:.2f} | {self.peer_seconds:.1f} |"
        )


def geometric_mean(values):
    return float(np.exp(np.log(values).mean()))


def measure(name, seeds, arguments):
    problem, truth = case(name), true_front(name)
    runs = [our_run(problem, seed, **arguments) for seed in seeds]
    peers = [peer_run(name, seed) for seed in range(5)]
    fronts = [run.F for run in runs], [feasible_front(problem, peer["X"]) for peer in peers]
    front, best = truth or (moocore.filter_dominated(np.concatenate(fronts[0] + fronts[1])), 1.0)
    ours, theirs = (np.array([normalised_hypervolume(F, front) for F in g]) / best for g in fronts)
    return Row(name, ours, theirs, bool(truth), runs, np.mean([peer["seconds"] for peer in peers]))


def saving(rows):
    return BUDGET / geometric_mean([row.nfev for row in rows])


def targets(rows):
    """Each as (text, whether it is met)."""
    known = [row for row in rows if row.enumerated]
    near, ahead = sum(row.ours.min() >= OF_BEST for row in known), sum(row.ahead for row in rows)
    fewer = saving(rows)
    faults = sorted({(row.name, fault) for row in rows for run in row.runs for fault in run.faults})
    yield f"{near} of {len(known)} reach {OF_BEST:.1%} on every seed (all)", near == len(known)
    yield f"{ahead} of {len(rows)} equal or beat the peer ({AHEAD:.0%})", ahead >= AHEAD * len(rows)
    yield f"{fewer:.1f} times fewer evaluations ({FEWER})", fewer >= FEWER
    yield f"broken promises: {faults or 'none'}", not faults


def headline_row(rows):
    ahead = sum(bool(row.ahead) for row in rows)
    worst = 1 - min(row.ours.mean() / row.theirs.mean() for row in rows)
    faulty = sum(any(run.faults for run in row.runs) for row in rows)
    return headline(
        f"Mixed-integer ({len(rows)})",
        "pymoo's mixed NSGA-II",
        f"Equal or ahead on {ahead}, with {saving(rows):.1f} times fewer evaluations",
        f"Behind on {len(rows) - ahead}"
        + f", by at most {max(worst, 1e-4):.2%}" * (ahead < len(rows))
        + f"; a broken promise on {faulty}" * (faulty > 0),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(OPEN | HELD_OUT))
    parser.add_argument("--held-out", action="store_true", help="add the held-out problems")
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 5), metavar=("START", "STOP"))
    parser.add_argument("--method", default="auto")
    parser.add_argument("--max-evals", type=int, default=BUDGET, help="ours; the peer's stays")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    options = parser.parse_args()
    if unknown := set(options.names) - {*OPEN, *HELD_OUT}:
        parser.error(f"unknown problems: {sorted(unknown)}")
    arguments, rows = {"method": options.method, "max_evals": options.max_evals}, []
    print("| Problem | Worst seed | Lead | Evaluations | Converged | CPU s | Peer's s |")
    print("|---" * 7 + "|")
    names = options.names or [*OPEN, *[*HELD_OUT] * options.held_out]
    jobs = (delayed(measure)(name, range(*options.seeds), arguments) for name in names)
    for row in Parallel(options.jobs, batch_size=1, return_as="generator")(jobs):
        rows.append(row)
        print(row, flush=True)
    if held := [row for row in rows if row.name in HELD_OUT]:
        print("held out alone:", "; ".join(text for text, _ in targets(held)))
    for text, met in targets(rows):
        print("met:   " if met else "MISSED:", text)
    print(headline_row(rows))
    return 0 if all(met for _, met in targets(rows)) else MISSED


if __name__ == "__main__":
    sys.exit(main())
