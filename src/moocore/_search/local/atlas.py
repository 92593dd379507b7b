"""Hessians that are measured at a few points of a front, and serve all of its descents.

A learnt B takes a step for each direction, and must be learnt again wherever the multipliers
change. Measured Hessians give Newton's steps at once (`_kernels.search.sqp.measured`), but a *node*
costs n / 2 gradients or more, and is useless on a kink. Which is cheaper shows only afterwards, so
this is the problem of renting or buying skis. Every step whose model of the curvature proves wrong
counts as wasted, in part or whole. When the waste has reached the price of a node, one is measured
where the waste was greatest. The price then rises, so nodes that do not help take less and less.
"""

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._kernels.pointsets.spacing import farthest_first
from ..._kernels.search.sqp.population import MOST_NODES, Population
from ..run import Run
from .curvature import has_dense_hessian
from .second_differences import hessian_cost, hessians

_MARKUP = 1.3  # for each node
_MOST_AT_ONCE = 4
_APART = 1e-3  # in z; a closer node would tell nothing new
_OF_BUDGET = 0.25  # the share of what is left that nodes may take in a round
_NODE_FLOATS = 1 << 17  # the most in one node, which a step must be able to blend quickly


class Atlas:
    def __init__(self, run: Run):
        self._run, n = run, run.evaluator.variables.n
        self._Z = self._tried = np.empty((0, n))
        self._H, self._inverse = np.empty((0, run.evaluator.layout.size, n * n)), np.zeros((1, 1))
        self._wasted, self._price = 0.0, n / 2 + 1

    @classmethod
    def if_useful(cls, run: Run) -> "Atlas | None":
        """Not where B has limited memory, nor with discrete variables, whose pieces differ."""
        variables, size = run.evaluator.variables, run.evaluator.layout.size
        small = size * variables.n**2 <= _NODE_FLOATS
        return cls(run) if has_dense_hessian(run) and small and not variables.n_discrete else None

    def serve(self, population: Population) -> None:
        if len(self._Z) and not self._run.findings.kinked:
            population.use_atlas(self._Z, self._inverse, self._H)

    def is_due(self, population: Population) -> bool:
        """Add the latest waste, and tell whether it has paid for a node."""
        self._wasted += population.collect_waste()
        return self._wasted >= self._price

    def extend(
        self, population: Population, rows: Indices, points: Points, J: Floats, allowed: float
    ) -> None:
        """Measure some of these rows of the population, whose points and Jacobians are given, in
        at most a share of the `allowed` evaluations."""
        run, wastes = self._run, population.wastes(rows)
        count = min(self._wasted / self._price, _OF_BUDGET * allowed / hessian_cost(run))
        self._wasted = 0.0
        if run.evaluator.noisy or run.findings.kinked:
            return
        worst = np.flatnonzero(wastes >= wastes.max() / 2)
        apart = farthest_first(points.Z[worst], self._tried, int(min(count, _MOST_AT_ONCE)), _APART)
        chosen = worst[apart[0]]
        if len(chosen):
            self._price *= _MARKUP ** len(chosen)
            self._add(points.Z[chosen], hessians(run, points[chosen], J[chosen]))
            self.serve(population)

    def _add(self, Z: Floats, H: Floats) -> None:
        """The oldest nodes make room."""
        sound = np.isfinite(H).all(axis=(1, 2))
        self._tried = np.concatenate([self._tried, Z])
        self._Z = np.concatenate([self._Z, Z[sound]])[-MOST_NODES:]
        self._H = np.concatenate([self._H, H[sound]])[-MOST_NODES:]
        if count := len(self._Z):
            system = 1 - np.eye(count + 1)
            system[:count, :count] = np.sqrt(np.square(self._Z[:, None] - self._Z).sum(axis=2))
            self._inverse = np.linalg.inv(system).astype(np.float64)
