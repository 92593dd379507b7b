"""Time both sides on one model. Building the model and the peer's solver is not timed."""

from math import inf
from time import process_time
from typing import NamedTuple

import numpy as np

import moocore

from ._judge import Verdict, evaluated, judge
from ._peers import PEERS

N_POINTS = 100
_REPEATS, _SHORT_SECONDS = 3, 1.0


class PeerRun(NamedTuple):
    """`front` leaves out the `failures`: solves that gave up, or whose point is infeasible."""

    solver: str
    seconds: float
    front: np.ndarray
    failures: int


class OurRun(NamedTuple):
    seconds: float
    status: str
    verdict: Verdict


class Race(NamedTuple):
    """`with_hessians` is None if the model has none."""

    name: str
    n_var: int
    peer: PeerRun
    with_hessians: OurRun | None
    with_jacobians: OurRun

    @property
    def best_informed(self):
        return self.with_hessians or self.with_jacobians


def race(name, model, max_time):
    peer = run_peer(name.partition("-")[0], model)

    def ours(hessians):
        seconds, result = run_ours(model, hessians, max_time)
        return OurRun(seconds, result.status, judge(model, result.X, peer.front))

    return Race(name, model.n_var, peer, ours(True) if model.has_hessians else None, ours(False))


def run_peer(family, model):
    peer = PEERS[family]
    seconds, solutions = _best_time(
        lambda: peer.build(model.program), lambda solver: peer.sweep(solver, N_POINTS)
    )
    F, feasible = evaluated(model, [solution.state[: model.n_var] for solution in solutions])
    good = feasible & [solution.solved for solution in solutions]
    return PeerRun(peer.solver.name, seconds, F[good], int((~good).sum()))


def run_ours(model, hessians, max_time):
    return _best_time(
        lambda: model.arguments(hessians),
        lambda given: moocore.minimize(**given, n_points=N_POINTS, seed=0, max_time=max_time),
    )


def _best_time(prepare, solve):
    """The least CPU time, of several if it is short, and the answer. Each run is prepared anew."""
    best = inf
    for _ in range(_REPEATS):
        prepared = prepare()
        start = process_time()
        answer = solve(prepared)
        best = min(best, process_time() - start)
        if best >= _SHORT_SECONDS:
            break
    return best, answer
