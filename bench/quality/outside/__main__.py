"""Fill the cache of the peers' fronts: the tuning half first, and one seed after another."""

import argparse
from itertools import product

from ...peers import RUGGED_PEERS, Peers
from . import cases, turned_cases
from ._runs import SEEDS

parser = argparse.ArgumentParser(prog="python -m bench.quality.outside", description=__doc__)
parser.add_argument("--seeds", type=int, default=SEEDS, help="how many seeds, counting from 0")
seeds = range(parser.parse_args().seeds)
every = turned_cases(held_out=True) + cases(held_out=True)
with Peers() as peers:
    for held_out, seed in product((False, True), seeds):
        for case, peer in product(every, RUGGED_PEERS):
            if case.held_out == held_out:
                peers.front(peer, case.name, seed)
        print(f"seed {seed} of the {'held-out' if held_out else 'tuning'} half", flush=True)
