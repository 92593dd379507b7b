"""Small budgets without gradients, against Optuna and NSGA-II: python -m bench.dear [NAME ...]"""

import argparse
import json
import sys
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory

from .. import MISSED
from ..speed._markdown import hardware, table
from . import GP_PROBLEMS, HELD_OUT, OPEN, _ours, _peers
from ._peers import BUDGETS, Job
from ._report import HEADLINE_BUDGET, LEGEND, Row, budget_table, headline_row, target_table


def parse(argv):
    parser = argparse.ArgumentParser(prog="python -m bench.dear", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"any of {', '.join(OPEN)}")
    add("--held-out", action="store_true", help=f"admit {', '.join(HELD_OUT)}; never tune on them")
    add("--budgets", nargs="+", type=count, default=[50, 100, 300, 1000], metavar="N")
    add("--seeds", type=count, default=5, metavar="N", help="run seeds 0 to N - 1")
    add("--method", default="auto")
    add("--options", type=json.loads, default={}, metavar="JSON", help="the method's options")
    add("--jobs", type=count, default=1, metavar="N", help="processes for our runs")
    add("--save", type=Path, metavar="FILE", help="write our runs there as each one ends")
    add("--load", type=Path, nargs="+", default=[], metavar="FILE", help="reuse saved runs")
    add("--cached", action="store_true", help="skip the peers' missing seeds, bar the first")
    add("--peers-only", action="store_true", help="make the peers' missing runs, and stop")
    add("--remake-gp", action="store_true", help="replace the GP sampler's stored runs")
    add("--time-gp", type=count, metavar="N", help="time that sampler and us afresh on N problems")
    options = parser.parse_args(argv)
    known = OPEN + HELD_OUT if options.held_out else OPEN
    options.names = [*dict.fromkeys(options.names or known)]
    options.budgets = sorted(set(options.budgets))
    options.sampled = [name for name in options.names if name in GP_PROBLEMS]
    options.solver = _ours.Solver(options.method, options.options)
    try:
        _check(options, known)
        loaded = [_ours.load(path, options.solver) for path in options.load]
    except (OSError, ValueError) as error:
        parser.error(str(error))
    options.runs = {run.key: run for runs in loaded for run in runs}
    return options


def count(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, not {text}")
    return int(text)


def _check(options, known):
    for name in options.names:
        if name not in known:
            remedy = "add --held-out" if name in HELD_OUT else f"choose from {', '.join(known)}"
            raise ValueError(f"cannot run {name!r}; {remedy}")
    if options.budgets[-1] > BUDGETS["tpe"]:
        raise ValueError(f"--budgets must be at most {BUDGETS['tpe']}, where the peers stop")
    if not isinstance(options.options, dict):
        raise ValueError("--options must be a JSON object")
    if (options.time_gp or options.remake_gp) and not options.sampled:
        raise ValueError(f"the GP sampler runs only on {', '.join(GP_PROBLEMS)}; name one")
    loaded = [path.resolve() for path in options.load]
    if options.save and options.save.exists() and options.save.resolve() not in loaded:
        raise ValueError(f"{options.save} exists; --load it too to carry on, or remove it")


def peers_of(name, budgets):
    sampled = name in GP_PROBLEMS and BUDGETS["gp"] in budgets
    return ["tpe", "nsga2", *["gp"] * sampled]


def peer_seeds(options, peer, name):
    seeds = range(options.seeds)
    return [s for s in seeds if s == 0 or not options.cached or Job(peer, name, s).path.exists()]


def run_peers(options):
    if options.remake_gp:
        _peers.remake_gp(options.sampled, range(options.seeds))
    jobs = [
        Job(peer, name, seed)
        for name in options.names
        for peer in ("reference", *peers_of(name, options.budgets))
        for seed in peer_seeds(options, peer, name)
    ]
    _peers.fill(sorted(jobs, key=lambda job: job.seed))


def measured_rows(options, budget):
    """Makes those of our runs that were not loaded."""
    runs, seeds = options.runs, range(options.seeds)
    keys = [(name, budget, seed) for seed in seeds for name in options.names]
    for run in _ours.solve_all(options.solver, [k for k in keys if k not in runs], options.jobs):
        runs[run.key] = run
        if options.save:
            _ours.save(options.save, options.solver, runs.values())
    return [_row(options, [runs[name, budget, seed] for seed in seeds]) for name in options.names]


def _row(options, runs):
    name, budget, _ = runs[0].key
    peers = {
        peer: _peers.peer_score(peer, name, budget, peer_seeds(options, peer, name))
        for peer in peers_of(name, [budget])
    }
    seeds = peer_seeds(options, "reference", name)
    references = [_peers.reference(name, seeds, everything=whole) for whole in (False, True)]
    work = fmean(run.seconds for run in runs), fmean(run.calls for run in runs)
    return Row(name, budget, median(run.score for run in runs), peers, *references, *work)


def stored_timings(options, rows):
    def seconds(name):
        runs = _peers.runs("gp", name, peer_seeds(options, "gp", name))
        return fmean(float(run["seconds"]) for run in runs)

    return {row.name: (seconds(row.name), row.seconds) for row in rows if "gp" in row.peers}


def fresh_timings(options):
    """One seed of the sampler and then of ours, with nothing else of this run at work."""
    timings = {}
    with TemporaryDirectory() as folder:
        for name in options.sampled[: options.time_gp]:
            path = Path(folder, f"{name}.npz")
            _peers.make({Job("gp", name, 0): path})
            ours = _ours.solve(options.solver, name, BUDGETS["gp"], 0)
            timings[name] = float(_peers.read(path)["seconds"]), ours.seconds
    return timings


def main(argv=None):
    options = parse(argv)
    run_peers(options)
    if options.peers_only:
        return 0
    print(f"## Dear evaluations\n\n{hardware()}\n\n{LEGEND}\n\nSeeds: {options.seeds}.", end=" ")
    print("The peers may have fewer. " * options.cached + f"{options.solver}.")
    rows = []
    for budget in options.budgets:
        latest = measured_rows(options, budget)
        print(f"\n### {budget} evaluations\n\n{budget_table(latest)}", flush=True)
        rows += latest
    if options.save:
        _ours.save(options.save, options.solver, options.runs.values())
    timings = fresh_timings(options) if options.time_gp else stored_timings(options, rows)
    if timings:
        cells = [[name, f"{a:.1f}", f"{b:.3f}", f"{a / b:.1f}"] for name, (a, b) in timings.items()]
        header = ["Problem", "GP sampler, s", "Ours, s", "Ratio"]
        print(f"\n### Own work in a run of {BUDGETS['gp']}\n\n{table(header, cells)}")
    text, met = target_table(rows, timings, bool(options.time_gp))
    print(f"\n### Targets\n\nThe last column decides. Ratios are geometric means.\n\n{text}")
    if HEADLINE_BUDGET in options.budgets:
        print(f"\n{headline_row(rows)}")
    return 0 if met else MISSED


if __name__ == "__main__":
    sys.exit(main())
