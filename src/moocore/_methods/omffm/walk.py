"""The walk down the filled function, with a line search that refines the valleys it crosses.

    Fill_j(y) = -|s|^2 + phi(t_j),    s = y - y*,    t_j = f_j(y) - f_j(y*)

peaks at the local solution y*. While no t_j is negative, s itself lowers every Fill_j if mu is
small (the paper's Theorem 3.3), so a walker sets out in a straight line and needs no gradient.
Fill has its minima where the objectives are below y*'s, but such a floor is far narrower than any
affordable step. So the line search samples all the way to the boundary, and refines each valley
of the objectives. A floor that dominates y* is an escape.

Otherwise phi can turn a walker only at a floor where some t_j < 0. The walker moves to the lowest
of those in Fill, and searches on along the common descent direction of Fill there.

Lengths are in scaled variables, and t is in typical sizes.
"""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.points import Points
from ..._kernels.methods.descent.filled import descent_steps, filled_gradients, filled_values
from ..._search.run import Run
from ..._search.valleys import (
    Merit,
    Valleys,
    best_of_each,
    blended_weights,
    combine_moves,
    search_valleys,
)
from .budget import Budget
from .lines import along_equalities
from .settings import Options
from .trigger import Trigger

_STEPS = 3  # line searches of one walker
_PROBES = 4  # of one valley


def line_cost(options: Options) -> int:
    """The most evaluations of one line search, and of combining its move with others."""
    return options.samples + _PROBES * min(options.valleys, (options.samples + 1) // 2)


class Walk:
    """Walkers from some local solutions, the `origins`, in lock step."""

    def __init__(
        self, run: Run, options: Options, budget: Budget, trigger: Trigger, origins: Points
    ):
        self._run, self._options, self._budget = run, options, budget
        self._trigger, self._origins = trigger, origins
        self._weights = np.zeros(origins.weights.shape)
        watched = trigger.watched
        self._weights[:, watched] = blended_weights(run.evaluator, origins)[:, watched]
        self._merit = Merit(run.evaluator, origins, self._weights)

    def escapes(self, directions: Floats, on_axis: Mask) -> tuple[Points, Indices]:
        """Points that fire the trigger, at most one for each origin, and their origins.

        Each origin has as many rows of `directions`, and walks them both ways.
        """
        origins, evaluator = self._origins, self._run.evaluator
        owners = np.repeat(np.arange(len(origins)), len(directions) // len(origins))
        valleys = self._line_search(self._merit, owners, directions, forward=False)
        found = [self._combined(valleys.only(on_axis[valleys.lines]))]
        starts, levels = origins.Z[owners], np.zeros((len(owners), len(self._trigger.sizes)))
        for steps_left in reversed(range(self._options.max_steps or _STEPS)):
            floors, lines = valleys.floors, valleys.lines
            fires = self._trigger.fires(floors.V, origins.V[owners[lines]])
            found.append((floors[fires], owners[lines[fires]]))
            escaped = found[-1][1][evaluator.feasible(floors.V[fires])]
            going = ~np.isin(owners[lines], escaped) & self._off_boundary(floors.Z, starts[lines])
            if not (steps_left and going.any()):
                break
            walkers, owners, levels = self._turning_points(valleys.only(going), owners, levels)
            if len(walkers) == 0:
                break
            starts, valleys = walkers.Z, self._turn(walkers, owners)
        points, owners = Points.join([p for p, _ in found]), np.concatenate([o for _, o in found])
        best = best_of_each(owners, -self._merit(points.V, owners))
        return points[best], owners[best]

    def _line_search(
        self, merit: Merit, owners: Indices, directions: Floats, *, forward: bool
    ) -> Valleys:
        run, samples, most = self._run, self._options.samples, self._options.valleys
        valleys = search_valleys(
            run,
            merit,
            owners,
            directions,
            samples=samples,
            refined=most or samples,
            steps=_PROBES if most else 0,
            forward=forward,
        )
        run.end_round()
        return valleys

    def _combined(self, valleys: Valleys) -> tuple[Points, Indices]:
        """Each origin's dominating moves together, where that dominates too."""
        fires, V = self._trigger.fires, self._origins.V
        moves = valleys.only(fires(valleys.floors.V, V[valleys.owners]))
        points, owners, _ = combine_moves(self._run, self._merit, moves)
        kept = fires(points.V, V[owners])
        return points[kept], owners[kept]

    def _off_boundary(self, Z: Floats, starts: Floats) -> Mask:
        """A bound that a walker started on is no end, since solutions there are common."""
        variables = self._run.evaluator.variables
        reached = (variables.sample_lower >= Z) | (variables.sample_upper <= Z)
        return ~np.any(reached & (starts != Z), axis=1)

    def _turning_points(
        self, valleys: Valleys, owners: Indices, levels: Floats
    ) -> tuple[Points, Indices, Floats]:
        """Where walkers move to from these `levels` of Fill; their owners; their new levels."""
        floors, lines = valleys.floors, valleys.lines
        S, T, mu = self._offsets(floors, owners[lines])
        fill = filled_values(S, T, mu)
        lower = (fill < levels[lines]).all(axis=1) & (T.min(axis=1) < -self._trigger.least_gain)
        rows = np.flatnonzero(lower & (np.linalg.norm(S, axis=1) >= self._options.eps))
        rows = rows[best_of_each(lines[rows], -fill[rows].max(axis=1))]
        cost = line_cost(self._options) + 2 * self._run.jacobian_cost
        rows = rows[: self._budget.affordable(len(rows), cost)]
        return floors[rows], owners[lines[rows]], fill[rows]

    def _turn(self, walkers: Points, owners: Indices) -> Valleys:
        run, trigger = self._run, self._trigger
        J = run.objective_jacobians(walkers.Z, walkers.V)[:, trigger.watched]
        S, T, mu = self._offsets(walkers, owners)
        G = filled_gradients(S, T, np.ascontiguousarray(J / trigger.sizes[:, None]), mu)
        directions = along_equalities(run, walkers, descent_steps(G, 1.0)[:, None])
        merit = Merit(run.evaluator, walkers, self._weights[owners])
        return self._line_search(merit, np.arange(len(walkers)), directions, forward=True)

    def _offsets(self, points: Points, owners: Indices) -> tuple[Floats, Floats, Floats]:
        """s, t and mu."""
        T = self._trigger.rises(points.V, self._origins.V[owners])
        return points.Z - self._origins.Z[owners], T, np.full(len(T), self._options.mu)
