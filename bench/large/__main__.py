"""Race specialists' sweeps on large constrained models: python -m bench.large [NAME ...]"""

import argparse
import sys

from threadpoolctl import threadpool_limits

from .. import MISSED
from ..speed._markdown import hardware
from . import HELD_OUT, MODELS
from ._race import N_POINTS, race
from ._report import growth_target, headline_row, left_out, memory_target, race_table, race_targets
from ._scaling import BANDED, GROWTH_SIZES, MEMORY_SIZE, run_apart

LEGEND = f"""\
CPU seconds on one thread for {N_POINTS} points. A ratio is our time over the peer's. Where a cell
has two entries, the first is with Hessians and the second with Jacobians only. Hypervolume is ours
over the peer's. "Ends short" is how far our least value of each objective lies above the peer's, in
the front's ranges."""


def parse(argv):
    parser = argparse.ArgumentParser(description=__doc__)
    add, switch = parser.add_argument, argparse.BooleanOptionalAction
    add("names", nargs="*", metavar="NAME", help=f"a family, or one of {', '.join(MODELS)}")
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--held-out", action="store_true", help="the models kept out of tuning")
    which.add_argument("--all", action="store_true", help="the held-out models too")
    add("--max-size", type=int, default=sys.maxsize, help="skip names with a larger number")
    add("--max-time", type=float, default=300, help="a guard on each of our runs, in seconds")
    add("--races", action=switch, default=True, help="race the peers")
    for part, job in ("--growth", "time two sizes"), ("--memory", f"solve {MEMORY_SIZE} variables"):
        add(part, action=switch, help=f"{job}; the default unless models are selected")
    options = parser.parse_args(argv)
    models = HELD_OUT if options.held_out else MODELS | HELD_OUT if options.all else MODELS
    aliases = {name: {name, name.partition("-")[0]} for name in models}
    if unknown := set(options.names).difference(*aliases.values()):
        parser.error(f"unknown model {min(unknown)!r}; choose from {', '.join(models)}")
    options.models = {
        name: build
        for name, build in models.items()
        if not options.names or aliases[name].intersection(options.names)
        if int(name.partition("-")[2]) <= options.max_size
    }
    if not options.models:
        parser.error(f"no model is as small as {options.max_size}")
    whole = options.models.keys() >= MODELS.keys()
    options.growth = whole if options.growth is None else options.growth
    options.memory = whole if options.memory is None else options.memory
    return options


def measured_targets(options):
    """Prints the table of races on the way."""
    if options.races:
        races = []
        print(f"{LEGEND}\n\n{race_table([])}", flush=True)
        for name, build in options.models.items():
            races.append(race(name, build(), options.max_time))
            print(race_table(races).splitlines()[-1], flush=True)
        print(f"\n{left_out(races)}\n\n{headline_row(races)}\n")
        yield from race_targets(races)
    for family in BANDED if options.growth else ():
        yield growth_target(family, *(run_apart(family, n, options.max_time) for n in GROWTH_SIZES))
    for family in BANDED if options.memory else ():
        yield memory_target(family, run_apart(family, MEMORY_SIZE, options.max_time))


def main(argv=None):
    options, met = parse(argv), True
    print(f"## Large constrained models\n\n{hardware()}\n")
    with threadpool_limits(1):
        for target in measured_targets(options):
            print(target, flush=True)
            met &= target.met
    return 0 if met else MISSED


if __name__ == "__main__":
    sys.exit(main())
