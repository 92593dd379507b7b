"""Sharing `max_evals` between the descents that fill the front and the walks that improve it."""

import math

import numpy as np

from ..._evaluation.points import Points
from ..._kernels.pointsets.spacing import farthest_first
from ..._pointsets.fronts import normalised
from ..._search.run import Run
from ..._search.starts import blends
from .spreading import front_of, neighbours

_PLANNED_STEPS = 10  # of a descent, until some have been seen
_FOR_BLENDS = 0.2  # the most of a budget


class Budget:
    """Work is cut to fit above `reserve`, the evaluations that are kept for later stages.

    Without `max_evals`, everything fits. `short` tells whether anything was cut.
    """

    def __init__(self, run: Run):
        self._run = run
        self._descents, self._spent = 1.0, _PLANNED_STEPS * (1.0 + run.jacobian_cost)
        self.limited, self.short = run.evaluator.remaining < math.inf, False
        self.least = min(_FOR_BLENDS * run.evaluator.remaining, run.n_points)
        self.reserve = self.least

    @property
    def descent(self) -> float:
        """The mean evaluations of one point's descent."""
        return max(self._spent / self._descents, 1.0)

    @property
    def available(self) -> float:
        return max(self._run.evaluator.remaining - self.reserve, 0.0)

    def note_descents(self, count: int, evaluations: int) -> None:
        """Recent ones count most, since those from a neighbour cost less than the first."""
        if count:
            self._descents, self._spent = self._descents / 2 + count, self._spent / 2 + evaluations

    def keep(self, share: float, most: float = math.inf) -> None:
        """Reserve this share of what is left, but no more than `most`."""
        if self.limited:
            self.reserve = max(min(share * self._run.evaluator.remaining, most), self.least)

    def release(self, share: float) -> None:
        self.reserve = max((1 - share) * self.reserve, self.least)

    def affordable(self, wanted: int, cost: float) -> int:
        """How many of the `wanted` tasks fit, at this cost each."""
        count = int(min(self.available / cost, wanted))
        self.short |= count < wanted
        return count


def topped_up(run: Run, front: Points) -> Points:
    """The front of a run that was cut short, with the best other points in its gaps.

    What is left of the budget goes to blends of near neighbours, at one evaluation each.
    """
    evaluator, m = run.evaluator, run.evaluator.layout.m
    count = int(min(run.n_points, evaluator.remaining))
    if len(front) > 1:
        near = neighbours(normalised(front.F), m)
        parents = run.rng.permuted(near[np.arange(count) % len(front)], axis=1)[:, :m]
        blends(run, front.Z[parents])  # the history keeps those that are efficient
    both = front_of(Points.join([front, evaluator.history.best() or front]))
    U, solved = normalised(both.F), both.stationarity <= run.tol
    extra = farthest_first(U, U[solved], run.n_points - int(solved.sum()), 0.0)[0]
    return Points.join([both[solved], both[extra]])
