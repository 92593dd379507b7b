"""Differences that move many variables at once, where no value depends on two of them.

The groups are those of Curtis, Powell and Reid, "On the estimation of sparse Jacobian matrices".
"""

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._kernels.evaluation.differences import plan_moves
from .._kernels.evaluation.entries import Rows, greedy_colours
from .differences import COMPLEX_STEP, Differences, batch_size, central_slopes, relative_step
from .functions import Constraint


def colour_columns(rows: Indices, columns: Indices, height: int, width: int) -> Indices:
    """A colour for each column of this pattern, so that the columns of a row all differ."""
    by_row, by_column = np.argsort(rows, kind="stable"), np.argsort(columns, kind="stable")
    return greedy_colours(
        Rows(rows[by_row], columns[by_row], height, width),
        Rows(columns[by_column], rows[by_column], width, height),
    )


class GroupedDifferences(Differences):
    """`plain` differences of one constraint, taken only where its sparsity allows a slope.

    `rows` and `columns` are those places in a Jacobian.
    """

    def __init__(self, plain: Differences, constraint: Constraint):
        from scipy.sparse import csr_array

        super().__init__(plain.task, plain.route, plain.scheme, plain._variables, plain._run)
        route, variables = self.route, self._variables
        sparsity, expected = csr_array(constraint.sparsity), (self.task.width, len(variables.lb))
        if sparsity.shape != expected:
            raise ValueError(
                f"{constraint.name}.finite_diff_jac_sparsity has shape {sparsity.shape}; give it "
                f"shape {expected}, one row per value and one column per variable"
            )
        pattern = sparsity[route.columns][:, variables.free]
        places, self.columns = (index.astype(np.intp) for index in pattern.nonzero())
        continuous = ~variables.discrete[self.columns]
        places, self.columns = places[continuous], self.columns[continuous]
        self.rows, self._sources = route.rows[places], route.columns[places]
        self._sign, self._shift = route.sign[places], route.shift[places]
        self._colours = colour_columns(places, self.columns, len(route.rows), variables.n)
        self._colours[variables.discrete] = -1  # in no group, and so never moved

    def fill(
        self, J: Floats, X: Floats, V: Floats, wanted: Mask | None, noise: float, central: bool
    ) -> None:
        J[:, self.rows, self.columns] = self.slopes(X, V, noise, central)

    def slopes(self, X: Floats, V: Floats, noise: float, central: bool) -> Floats:
        """A row for each point, with the slope in z at each of the places."""
        variables, central = self._variables, self.cost(central) == 2
        x = X[:, variables.free]
        if self.scheme == "cs":
            moved = self._moved(X.astype(np.complex128), x + 1j * COMPLEX_STEP * variables.scale)
            return moved / COMPLEX_STEP
        moves = plan_moves(X, None, variables.box, relative_step(noise, central), central)[2:]
        near, far = (targets.reshape(x.shape) for targets in moves)

        def secants(targets: Floats) -> tuple[Floats, Floats]:
            steps = ((targets - x) / variables.scale)[:, self.columns]
            return (self._moved(X, targets) - self._shift - V[:, self.rows]) / steps, steps

        slopes, steps = secants(near)
        if not central and np.isfinite(slopes).all():
            return slopes
        others, other_steps = secants(far)
        if central:
            return central_slopes(np.stack([slopes, others]), np.stack([steps, other_steps]))
        return np.where(np.isfinite(slopes), slopes, np.where(np.isinf(others), np.nan, others))

    def _moved(self, X: np.ndarray, targets: np.ndarray) -> Floats:
        """The signed value behind each place, with the variables of its colour at `targets`."""
        count, span = int(self._colours.max()) + 1, max(batch_size(X.shape[1]) // len(X), 1)
        found, of_places = np.empty((len(X), len(self.rows))), self._colours[self.columns]
        for first in range(0, count, span):
            moving = (first <= self._colours) & (self._colours < first + span)
            batch = np.repeat(X[:, None], min(span, count - first), axis=1)
            moved = self._variables.free[moving]
            batch[:, self._colours[moving] - first, moved] = targets[:, moving]
            values = self._run(self.task, batch.reshape(-1, X.shape[1]))
            values, places = values.reshape(*batch.shape[:2], -1), moving[self.columns]
            found[:, places] = values[:, of_places[places] - first, self._sources[places]]
        return found * self._sign
