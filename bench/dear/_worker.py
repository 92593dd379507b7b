"""The peers' process. It reads one JSON job per line, and writes each run to the job's file."""

import json
import os
import sys
import warnings
from functools import cache, partial
from pathlib import Path
from time import process_time

import numpy as np

from ..peers._evolutionary import pymoo
from . import _optuna
from ._catalogue import case
from ._peers import BUDGETS
from ._recorder import Recorder

_SOLVERS = {
    "reference": pymoo,
    "nsga2": partial(pymoo, population=20),
    "tpe": _optuna.tpe,
    "gp": _optuna.gp,
}


@cache
def _warm_up(peer):
    """Keeps imports, of torch above all, out of the peer's time."""
    _SOLVERS[peer](Recorder(case("four-bar"), np.asarray), 0, 12)


def solve(peer, name, seed):
    _warm_up(peer)
    problem = case(name)
    recorder = Recorder(problem, problem.noise(seed))
    start = process_time()
    last = _SOLVERS[peer](recorder, seed, BUDGETS[peer])
    seconds = process_time() - start - recorder.seconds
    run = {"seconds": seconds, **recorder.record(front_only=peer in ("reference", "gp"))}
    if peer == "reference":
        run["last"] = problem.true_values(recorder.points(last))
    return run


def serve():
    sys.stdout = sys.stderr
    warnings.simplefilter("ignore")
    for line in sys.stdin.readlines():
        peer, name, seed, path = json.loads(line)
        run, path = solve(peer, name, seed), Path(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}.npz")
        np.savez_compressed(unfinished, **run)
        unfinished.replace(path)
        print(f"{peer} on {name}, seed {seed}: {run['seconds']:.1f} s of its own work", flush=True)


if __name__ == "__main__":
    serve()
