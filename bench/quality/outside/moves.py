"""What is lost without each move of the global search, on problems that are not held out."""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

import moocore
from moocore._methods.auto.search import Landings, Search

from ... import problems
from . import BUDGET, better_peer, cases, lead, mean, peer_scores, solve, turned_cases

MOVES = ("walk", "restart", "hop", "adapt", "breed", "polish")
GROUPS = ("bbob-biobj", "Other suites", "Turned ripples")
WINDING = ("UF1", "UF2", "UF3", "UF7", "UF8")  # smooth, but too slow for descents alone


def without(name):
    if name == "hop":  # part of a restart's turn
        return patch.object(Landings, "hop", lambda self: None)
    listed = Search.moves
    return patch.object(Search, "moves", lambda s: [m for m in listed(s) if m.__name__ != name])


def score(case, name, seeds):
    with without(name) if name else nullcontext():
        return mean([solve(case, seed).score for seed in range(seeds)])


def winding_volume(problem_name, name):
    problem = problems.problem(problem_name)
    with without(name) if name else nullcontext():
        result = moocore.minimize(problems.without_jacobians(problem), seed=0, max_evals=BUDGET)
    return problems.normalised_hypervolume(result.F, problems.reference_front(problem))


def row(name, groups, peers, arguments):
    cells = []
    for group in groups:
        scores = Parallel(arguments.jobs)(
            delayed(score)(replace(case), name, arguments.seeds) for case in group
        )
        leads = np.array([lead(s, peers[c.name]) for s, c in zip(scores, group, strict=True)])
        volume = np.mean([s.hypervolume for s in scores])
        cells.append(f"{volume:.4f}, {np.count_nonzero(leads < 0)} lost")
    cells.append(f"{np.mean([winding_volume(problem, name) for problem in WINDING]):.4f}")
    return f"| {f'`{name}`' if name else 'nothing'} | {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(prog=f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=1)
    arguments, outside = parser.parse_args(), cases()
    coco = [case for case in outside if case.name.startswith("bbob")]
    groups = coco, [case for case in outside if case not in coco], turned_cases()
    peers = {case.name: better_peer(peer_scores(case)) for group in groups for case in group}
    titles = (f"{title} ({len(group)})" for title, group in zip(GROUPS, groups, strict=True))
    print(f"| Without | {' | '.join(titles)} | UF ({len(WINDING)}) |\n|---|---|---|---|---|")
    for name in (None, *MOVES):
        print(row(name, groups, peers, arguments), flush=True)


if __name__ == "__main__":
    main()
