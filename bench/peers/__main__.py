"""Fill the cache of peer fronts for every case: `python -m bench.peers [--seeds 5]`."""

import argparse
from itertools import product

from .. import suite
from . import PEERS, Peers

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seeds", type=int, default=5, help="how many seeds, counting from 0")
seeds = range(parser.parse_args().seeds)
with Peers() as peers:
    for seed, case, peer in product(seeds, suite.cases() + suite.rippled_cases(), PEERS):
        run = peers.front(peer, case.name, seed)
        print(f"seed {seed}  {case.name}  {peer}: {len(run.F)} points", flush=True)
