"""The sections `outside` and `turned` of `python -m bench.quality`."""

import json
from dataclasses import replace

from joblib import Parallel, delayed

from . import _report
from ._cases import cases, turned_cases
from ._runs import SEEDS, peer_scores, solve

SECTIONS = {"outside": (cases, _report.outside), "turned": (turned_cases, _report.turned)}


def add_arguments(parser):
    group = parser.add_argument_group(f"for {' and '.join(SECTIONS)}")
    group.add_argument("--held-out", action="store_true", help="add the held-out half")
    group.add_argument("--only", nargs="+", metavar="TEXT", help="names or families with any")
    group.add_argument("--jobs", type=int, default=1, help="processes for our runs")
    group.add_argument("--options", type=json.loads, default={}, help="for minimize, as JSON")
    group.add_argument(
        "--reach-seeds", type=int, default=20, help="our seeds on turned ripples of four variables"
    )


def measure(section, peers, arguments):
    """The section's report, and whether every run kept to the rules."""
    listed, describe = SECTIONS[section]
    chosen = [
        case
        for case in listed(arguments.held_out)
        if any(text in case.name or text in case.family for text in arguments.only or [""])
    ]
    seeds = arguments.seeds or SEEDS
    # Fewer seeds for a quick look leave the peers' means as they are.
    theirs = {
        case: peer_scores(case, max(seeds, SEEDS), peers=peers, cached=arguments.cached)
        for case in chosen
    }
    ready = [case for case in chosen if theirs[case]]
    if not ready:
        raise SystemExit(f"no problem of {section} is left: see --only, --held-out and --cached")
    ours = Parallel(arguments.jobs, batch_size=1)(
        delayed(_runs)(
            _fresh(case), _seed_count(section, case, seeds, arguments), arguments.options
        )
        for case in ready
    )
    rows = [
        _report.Row(case, runs[:seeds], theirs[case], runs[seeds:])
        for case, runs in zip(ready, ours, strict=True)
    ]
    lines = describe(rows)
    if arguments.cached:
        missing = len(chosen) - len(ready)
        lines += [
            "",
            f"The peers' cached seeds only; {missing} problems had none and were skipped.",
        ]
    return "\n".join(lines) + "\n", not any(run.faults for runs in ours for run in runs)


def _fresh(case):
    """Without the problem that it has built, since COCO's cannot be sent to another process."""
    return replace(case)


def _seed_count(section, case, seeds, arguments):
    reach = section == "turned" and case.problem.n_var == 4
    return max(seeds, arguments.reach_seeds) if reach else seeds


def _runs(case, seeds, options):
    return [solve(case, seed, **options) for seed in range(seeds)]
