"""The default method's fronts against the peers': hypervolume, calls, evenness and distance.

Nothing here is timed, so the peers' fronts come from their cache, which is filled as needed.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import moocore

from .. import problems
from ..peers import Peers
from .outside import command as rugged

BUDGET = 25_000
NSGA = ("pymoo", "pygmo")


@dataclass
class Row:
    """One case, with an entry for each seed in every array."""

    case: problems.Case
    ours: np.ndarray
    peers: dict
    calls: np.ndarray
    gap: np.ndarray
    results: list

    @property
    def best_peer(self):
        return max(scores.mean() for scores in self.peers.values())

    @property
    def lead(self):
        return self.ours.mean() - self.best_peer


def measure(case, jacobians, names, peers, arguments):
    problem = case.problem if jacobians else problems.without_jacobians(case.problem)
    budget = None if jacobians else BUDGET
    seeds = range(arguments.seeds or 5)
    results = [moocore.minimize(problem, seed=seed, max_evals=budget) for seed in seeds]

    def scores(runs):
        return np.array([problems.normalised_hypervolume(run.F, case.front) for run in runs])

    def runs_of(peer):
        wanted = [s for s in seeds if not arguments.cached or peers.is_cached(peer, case.name, s)]
        return [peers.front(peer, case.name, seed) for seed in wanted or [0]]

    even = case.connected and case.problem.n_obj == 2
    return Row(
        case,
        scores(results),
        {peer: scores(runs_of(peer)) for peer in names},
        np.array([result.nfev + result.njev for result in results]),
        np.array(
            [problems.gap_ratio(result.F, case.front) if even else np.nan for result in results]
        ),
        results,
    )


def geometric_mean(values):
    return float(np.exp(np.mean(np.log(values))))


def with_jacobians(rows):
    # Distances are slow to find, so every tenth point stands for the rest.
    samples = [np.concatenate([result.X[5::10] for result in row.results]) for row in rows]
    distances = [row.case.set_distance(X) for row, X in zip(rows, samples, strict=True)]
    medians = [np.median(distance) for distance in distances if distance is not None]
    gaps = np.array([row.gap.max() for row in rows if np.isfinite(row.gap).any()])
    calls = geometric_mean([row.calls.mean() for row in rows])
    return {
        "Within 0.001 of the best peer, or above": sum(row.lead >= -1e-3 for row in rows),
        "Above the best peer": sum(row.lead > 0 for row in rows),
        "Smallest lead": f"{min(row.lead for row in rows):+.4f}",
        "Calls, geometric mean": f"{calls:.0f} ({BUDGET / calls:.1f} times fewer)",
        "Median distance to the Pareto set: typical problem, worst problem": (
            f"{np.median(medians):.0e}, {np.max(medians):.0e}"
        ),
        "Connected curves with no gap above 1.5 means": f"{(gaps <= 1.5).sum()} of {len(gaps)}",
        "Largest gap over the mean": f"{gaps.max():.2f}",
    }


def without(rows):
    calls = geometric_mean([row.calls.mean() for row in rows])
    worst = min(row.ours.mean() / row.best_peer - 1 for row in rows if row.best_peer > 0)
    return {
        "Equal to the better NSGA, or above": sum(row.lead >= 0 for row in rows),
        "Smallest lead": f"{worst:+.2%}",
        "Evaluations, geometric mean": f"{calls:.0f}",
    }


def rippled(rows):
    depths = [np.median(r.case.distance_function(run.X)) for r in rows for run in r.results]
    found = f"{sum(depth < 1e-4 for depth in depths)} of {len(depths)}"
    return {"Runs that reached the global front": found, **without(rows)}


SECTIONS = {
    "jacobians": (
        "Smooth problems without local fronts, with Jacobians",
        lambda: [case for case in problems.cases() if case.smooth and not case.local_fronts],
        with_jacobians,
    ),
    "differences": ("All problems, without Jacobians", problems.cases, without),
    "rippled": ("Rippled copies, without Jacobians", problems.rippled_cases, rippled),
}


def report(title, rows, summarise, margin):
    groups = [[row for row in rows if row.case.held_out == held] for held in (False, True)]
    tuned, held_out = ({"Problems": len(group), **summarise(group)} for group in groups)
    lines = [f"## {title}", "", "| | Tuning set | Held out |", "|---|---|---|"]
    lines += [f"| {key} | {tuned[key]} | {held_out[key]} |" for key in tuned]
    seeds = {peer: min(len(row.peers[peer]) for row in rows) for peer in rows[0].peers}
    lines += ["", f"Fewest seeds of each peer: {seeds}. Losses and uneven curves:", ""]
    lines += [
        f"- {row.case.name}{' (held out)' * row.case.held_out}: lead {row.lead:+.4f}, "
        f"by seed {np.round(row.ours - row.best_peer, 4)}, gap {row.gap.max():.2f}"
        for row in rows
        if row.lead < -margin or row.gap.max() > 1.5
    ]
    return "\n".join(lines) + "\n"


def section(name, peers, arguments):
    title, cases, summarise = SECTIONS[name]
    given = name == "jacobians"
    names = (*NSGA, "slsqp") if given else NSGA
    rows = [measure(case, given, names, peers, arguments) for case in cases()]
    return report(title, rows, summarise, 1e-3 if given else 0.0)


def main():
    known = [*SECTIONS, *rugged.SECTIONS]
    parser = argparse.ArgumentParser(prog="python -m bench.quality", description=__doc__)
    parser.add_argument(
        "sections", nargs="*", help=f"any of {', '.join(known)}; by default the first three"
    )
    parser.add_argument("--seeds", type=int, help="by default 5, or 3 for outside and turned")
    parser.add_argument("--cached", action="store_true", help="skip the peers' missing seeds")
    rugged.add_arguments(parser)
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(known):
        parser.error(f"no section is called {min(unknown)}; choose from {', '.join(known)}")
    Path("out").mkdir(exist_ok=True)
    all_fair = True
    with Peers() as peers:
        for name in arguments.sections or SECTIONS:
            if name in SECTIONS:
                text = section(name, peers, arguments)
            else:
                text, fair = rugged.measure(name, peers, arguments)
                all_fair &= fair
            Path("out", f"quality-{name}.md").write_text(text)
            print(text, flush=True)
    raise SystemExit(0 if all_fair else "some runs broke a rule")


if __name__ == "__main__":
    main()
