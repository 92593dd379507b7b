"""Gradients by differences, sent as one batch and never taken outside the bounds."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Mask
from .._kernels.evaluation.batches import Route
from .._kernels.evaluation.differences import forward_differences, moved_points, plan_moves
from .calls import Task
from .variables import Variables

EPSILON = float(np.finfo(np.float64).eps)
COMPLEX_STEP = 1e-30
_BATCH_FLOATS = 1 << 19  # larger batches cost memory and gain nothing
_BATCH_POINTS = 256  # unless they would be too few to occupy a cluster


def relative_step(noise: float, central: bool) -> float:
    return float(noise ** (1 / 3) if central else noise**0.5)


def batch_size(n: int) -> int:
    """The most moved points of n variables to evaluate at once."""
    return max(_BATCH_FLOATS // n, _BATCH_POINTS)


def central_slopes(secants: Floats, steps: Floats) -> Floats:
    """The slope at the point of the parabola through two moves; a secant if one of them failed."""
    parabola = (secants[0] * steps[1] - secants[1] * steps[0]) / (steps[1] - steps[0])
    secant = np.where(np.isfinite(secants[0]), secants[0], secants[1])
    slope = np.where(np.isfinite(parabola), parabola, secant)
    return np.where(np.isinf(slope), np.nan, slope)


class Differences:
    """Fills the rows of J that `route` names by evaluating `task` near each point.

    `scheme` is "2-point", "3-point", "cs", or None to go by the noise.
    """

    def __init__(
        self,
        task: Task,
        route: Route,
        scheme: str | None,
        variables: Variables,
        run: Callable[[Task, np.ndarray], Floats],
    ):
        self.task, self.route, self.scheme = task, route, scheme
        self._variables, self._run = variables, run
        self._batch = batch_size(len(variables.lb))

    def cost(self, central: bool) -> int:
        """Evaluations per entry of a gradient."""
        return 2 if self.scheme == "3-point" or (self.scheme is None and central) else 1

    def within(self, variables: Variables) -> "Differences":
        """The same differences, in only some of the variables."""
        return Differences(self.task, self.route, self.scheme, variables, self._run)

    def fill(
        self, J: Floats, X: Floats, V: Floats, wanted: Mask | None, noise: float, central: bool
    ) -> None:
        """Set J[point, route.rows, variable] for all pairs, or for those `wanted`. A discrete
        variable is never moved."""
        if self._variables.n_discrete:
            wanted = np.ones((len(X), 1), bool) if wanted is None else wanted
            wanted = wanted & ~self._variables.discrete
        box = self._variables.box
        if self.scheme == "cs":
            self._fill_complex(J, X, wanted)
        elif self.cost(central) == 2:
            self._fill_central(
                J, X, V, *plan_moves(X, wanted, box, relative_step(noise, True), True)
            )
        else:
            step = relative_step(noise, False)
            forward_differences(
                J, X, V, wanted, box, step, self.route, self._run, self.task, self._batch
            )

    def block(self, X: Floats, V: Floats, noise: float, central: bool) -> Floats:
        """The slopes of the route's own rows alone, for each point."""
        route = self.route
        own = Route(
            np.arange(len(route.rows), dtype=np.intp), route.columns, route.sign, route.shift
        )
        J = np.zeros((len(X), len(route.rows), self._variables.n))
        compact = Differences(self.task, own, self.scheme, self._variables, self._run)
        compact.fill(J, X, V.take(route.rows, 1), None, noise, central)
        return J

    def _moved_values(
        self, X: np.ndarray, points: np.ndarray, columns: np.ndarray, targets: np.ndarray
    ) -> Floats:
        size = self._batch
        if len(points) > size:
            parts = (slice(start, start + size) for start in range(0, len(points), size))
            return np.concatenate(
                [self._moved_values(X, points[p], columns[p], targets[p]) for p in parts]
            )
        if targets.dtype.kind == "c":
            batch = X[points].astype(np.complex128)
            batch[np.arange(len(batch)), self._variables.free[columns]] += targets
        else:
            batch = moved_points(X, self._variables.box, points, columns, targets)
        return self._run(self.task, batch)

    def _fill_central(
        self,
        J: Floats,
        X: Floats,
        V: Floats,
        points: np.ndarray,
        columns: np.ndarray,
        near: Floats,
        far: Floats,
    ) -> None:
        route, variables = self.route, self._variables
        targets = np.stack([near, far])
        moved = self._moved_values(X, np.tile(points, 2), np.tile(columns, 2), targets.ravel())
        values = (moved[:, route.columns] * route.sign - route.shift).reshape(
            2, -1, len(route.rows)
        )
        steps = ((targets - X[points, variables.free[columns]]) / variables.scale[columns])[
            ..., None
        ]
        slopes = (values - V[points[:, None], route.rows]) / steps
        J[points[:, None], route.rows, columns[:, None]] = central_slopes(slopes, steps)

    def _fill_complex(self, J: Floats, X: Floats, wanted: Mask | None) -> None:
        points, columns = np.nonzero(np.ones(J.shape[::2], bool) if wanted is None else wanted)
        steps = 1j * COMPLEX_STEP * self._variables.scale[columns]
        moved = self._moved_values(X, points, columns, steps)
        slopes = moved[:, self.route.columns] * self.route.sign / COMPLEX_STEP
        J[points[:, None], self.route.rows, columns[:, None]] = slopes
