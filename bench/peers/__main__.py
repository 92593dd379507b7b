"""Fill the cache of peer fronts for every case, one seed after another."""

import argparse
from itertools import product

from .. import problems
from . import PEERS, Peers

parser = argparse.ArgumentParser(prog="python -m bench.peers", description=__doc__)
parser.add_argument("--seeds", type=int, default=5, help="how many seeds, counting from 0")
parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
arguments = parser.parse_args()
cases, failures = problems.cases() + problems.rippled_cases(), 0
# Within a seed, the sweeps that a local front may trap are slow and tell least: they go last.
jobs = sorted(
    product(range(arguments.seeds), arguments.peers, cases),
    key=lambda job: (job[0], job[1] == "slsqp" and job[2].local_fronts),
)
with Peers() as peers:
    for seed, peer, case in jobs:
        try:
            outcome = f"{len(peers.front(peer, case.name, seed).F)} points"
        except RuntimeError as error:
            outcome, failures = error, failures + 1
        print(f"seed {seed}  {peer}  {case.name}: {outcome}", flush=True)
raise SystemExit(f"{failures} runs failed" if failures else 0)
