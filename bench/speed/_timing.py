"""Timing a call here, or a job in a fresh process."""

import json
import os
import re
import subprocess
import sys
from hashlib import sha256
from itertools import product
from pathlib import Path
from statistics import median
from time import perf_counter

import moocore

from .. import problems

_REPEATS = 5
_ENOUGH_SECONDS = 1.0


def clocked(call):
    """The seconds that a call takes, and its answer."""
    start = perf_counter()
    answer = call()
    return perf_counter() - start, answer


def in_turns(runners):
    """For each runner by name, its median time and its last answer. A runner returns one such pair.

    Each has five runs, or as many as start within a second of its own. They take turns, so that a
    slow spell of the machine falls on all of them.
    """
    times, answers = {name: [] for name in runners}, {}
    for _, name in product(range(_REPEATS), runners):
        if sum(times[name]) < _ENOUGH_SECONDS:
            seconds, answers[name] = runners[name]()
            times[name].append(seconds)
    return {name: (median(times[name]), answers[name]) for name in runners}


def timed(call):
    """The median time of a call that has no rival, and its last answer."""
    return in_turns({"alone": lambda: clocked(call)})["alone"]


def warm_up(method):
    """Import the method. The peers get a short untimed run too."""
    for name in ("ZDT1", "DTLZ2"):
        moocore.minimize(moocore.problems.get(name, n_var=4), method=method, n_points=10, seed=0)


def solve_apart(name, threads=1, **arguments):
    """Time a solve of a suite problem, with its Jacobians, in a process of its own."""
    output = subprocess.check_output(
        [sys.executable, "-m", __name__, json.dumps([name, arguments])],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OMP_NUM_THREADS": str(threads)},
    )
    return json.loads(output)


def _peak_megabytes():
    status = Path("/proc/self/status")
    if not status.exists():
        return float("nan")
    return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e6


def _solve_here(name, arguments):
    problem = problems.problem(name)
    warm_up(arguments["method"])
    seconds, result = timed(lambda: moocore.minimize(problem, **arguments))
    return {
        "seconds": seconds,
        "megabytes": _peak_megabytes(),
        "status": result.status,
        "F": result.F.tolist(),
        "digest": sha256(result.X.tobytes()).hexdigest(),
    }


if __name__ == "__main__":
    print(json.dumps(_solve_here(*json.loads(sys.argv[1]))))
