"""Our runs, checked from outside, and the peers' runs from their cache."""

from contextlib import nullcontext
from dataclasses import dataclass
from time import process_time

import numpy as np

import moocore

from ... import problems
from ...peers import RUGGED_PEERS, Peers
from ._scores import Score, feasible, mean, score

BUDGET = 25_000
N_POINTS = 100
SEEDS = 3


@dataclass(frozen=True)
class Run:
    """`nfev` is our own count. A run with faults broke the rules, whatever its score."""

    score: Score
    status: str
    nfev: int
    seconds: float
    on_global_front: bool | None
    faults: tuple


class _Counted:
    def __init__(self, function):
        self.function, self.points = function, 0

    def __call__(self, X):
        self.points += len(np.atleast_2d(X))
        return self.function(X)


def solve(case, seed=0, **options):
    """One run of `minimize`, which gets the keywords."""
    given = case.problem
    fun = _Counted(given.fun)
    constraints = tuple(rows | {"fun": _Counted(rows["fun"])} for rows in given.constraints)
    problem = moocore.Problem(fun, bounds=given.bounds, constraints=constraints, vectorized=True)
    start = process_time()
    result = moocore.minimize(problem, seed=seed, max_evals=BUDGET, n_points=N_POINTS, **options)
    seconds = process_time() - start
    nfev = max([fun.points, *(rows["fun"].points for rows in constraints)])
    return Run(
        score(case, result.X),
        str(result.status),
        nfev,
        seconds,
        None if case.name in problems.OUTSIDE else _on_global_front(given, result.X),
        _faults(given, result, nfev),
    )


def _on_global_front(problem, X):
    return len(X) > 0 and bool(np.median(problems.distance_function(problem, X)) < 1e-4)


def _faults(problem, result, nfev):
    X, F = result.X, problem.fun(result.X)
    infeasible = np.count_nonzero(~feasible(problem, X))
    checks = {
        f"{nfev} evaluations": nfev > BUDGET,
        f"{len(X)} points": len(X) > N_POINTS,
        "F is not the value at X": not np.allclose(F, result.F, rtol=1e-9, equal_nan=True),
        f"{infeasible} infeasible points": infeasible and result.feasible,
    }
    return tuple(fault for fault, found in checks.items() if found)


def peer_scores(case, seeds=SEEDS, *, peers=None, cached=False):
    """Each peer's mean score. Missing runs are made, or with `cached` left out.

    With `cached`, the answer is None if some peer has no run at all.
    """
    with nullcontext(peers) if peers else Peers() as peers:
        scores = {
            peer: [
                score(case, peers.front(peer, case.name, seed).X)
                for seed in range(seeds)
                if not cached or peers.is_cached(peer, case.name, seed)
            ]
            for peer in RUGGED_PEERS
        }
    return {peer: mean(each) for peer, each in scores.items()} if all(scores.values()) else None
