"""The peers' process. It reads one JSON job per line and answers each with one line."""

import json
import sys
import traceback
import warnings
from functools import partial
from time import perf_counter, process_time

from .. import problems
from . import _evolutionary, _sweep
from ._scaled import PlainProblem, ScaledProblem


def _mode(*arguments, **options):
    from ._mode import mode  # the other peers run without fcmaes

    return mode(*arguments, **options)


_SOLVERS = {
    "pymoo": _evolutionary.pymoo,
    "pygmo": _evolutionary.pygmo,
    "slsqp": _sweep.sweep,
    "nsga2": partial(_evolutionary.pymoo, always_nsga2=True),
    "mode": _mode,
    "mode-de": partial(_mode, nsga_update=False),
}
# Their moves are relative to the box, and their selection does not depend on an objective's units.
_SCALE_FREE = ("mode", "pygmo")


def solve(peer, name, seed, per_point, lean, warmed_up):
    solver, problem = _SOLVERS[peer], problems.problem(name)
    if (peer, problem.n_obj) not in warmed_up:
        solver(ScaledProblem(problem), seed, budget=300)
        warmed_up.add((peer, problem.n_obj))
    plain = lean and peer in _SCALE_FREE and not problem.n_constraints
    scaled = (PlainProblem if plain else ScaledProblem)(problem, per_point)
    start, cpu_start = perf_counter(), process_time()
    U = solver(scaled, seed)
    seconds, cpu_seconds = perf_counter() - start, process_time() - cpu_start
    return {
        "X": scaled.front(U).tolist(),
        "nfev": scaled.nfev,
        "njev": scaled.njev,
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
    }


def serve():
    replies, sys.stdout = sys.stdout, sys.stderr
    warnings.simplefilter("ignore", RuntimeWarning)
    warmed_up = set()
    for line in sys.stdin:
        try:
            reply = solve(*json.loads(line), warmed_up)
        except Exception:
            reply = {"error": traceback.format_exc()}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    serve()
