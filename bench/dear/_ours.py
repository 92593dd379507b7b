"""Our own runs, and the files that let a long series of them be made in parts."""

import json
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass, field
from functools import cache
from multiprocessing import get_context
from time import process_time
from typing import NamedTuple

from threadpoolctl import threadpool_limits

import moocore

from ._catalogue import case


@dataclass(frozen=True)
class Solver:
    """What `minimize` is given besides the problem, `max_evals` and `seed`."""

    method: str = "auto"
    options: dict = field(default_factory=dict)


class Run(NamedTuple):
    """`seconds` is the solver's own work: CPU time outside the problem's function."""

    name: str
    budget: int
    seed: int
    fingerprint: str
    score: float
    calls: int
    seconds: float

    @property
    def key(self):
        return self.name, self.budget, self.seed


class _Meter:
    """Counts the calls of a function, and their CPU time."""

    def __init__(self, fun):
        self.fun, self.calls, self.seconds = fun, 0, 0.0

    def __call__(self, x):
        start = process_time()
        values = self.fun(x)
        self.calls += 1
        self.seconds += process_time() - start
        return values


def solve(solver, name, budget, seed):
    """One run on one thread, judged on the points that it returns."""
    _warm_up(json.dumps(asdict(solver)))
    problem = case(name)
    arguments = problem.arguments(seed) | asdict(solver)
    meter = _Meter(arguments.pop("fun"))
    with threadpool_limits(1):
        start = process_time()
        result = moocore.minimize(meter, **arguments, max_evals=budget, seed=seed)
        seconds = process_time() - start - meter.seconds
    if meter.calls > budget:
        raise RuntimeError(f"{name}, seed {seed}: {meter.calls} calls on a budget of {budget}")
    score = problem.score(result.X)
    return Run(name, budget, seed, problem.fingerprint, score, meter.calls, seconds)


@cache
def _warm_up(settings):
    """Keeps imports out of our time, as they are kept out of the peers'."""
    moocore.minimize(**case("four-bar").arguments(0), **json.loads(settings), max_evals=50, seed=0)


def solve_all(solver, keys, jobs):
    """Yields each run as it ends."""
    if jobs == 1:
        yield from (solve(solver, *key) for key in keys)
        return
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        for future in as_completed([pool.submit(solve, solver, *key) for key in keys]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def save(path, solver, runs):
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.part")
    unfinished.write_text(json.dumps({**asdict(solver), "runs": [run._asdict() for run in runs]}))
    unfinished.replace(path)


def load(path, solver):
    """The runs in a file, which must be this solver's, on the problems as they stand."""
    try:
        saved = json.loads(path.read_text())
        made_by = Solver(saved["method"], saved["options"])
        runs = [Run(**run) for run in saved["runs"]]
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{path} was not written by --save: {error!r}") from None
    if made_by != solver:
        raise ValueError(f"{path} holds runs of {made_by}; give the same --method and --options")
    for run in runs:
        if run.fingerprint != case(run.name).fingerprint:
            raise ValueError(f"{run.name} has changed since {path} was written; run it again")
    return runs
