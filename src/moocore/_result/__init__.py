"""What a run returns, and what users do with it.

Users' pickles name `Result` by this module, so it is defined here. The modules beside it work on
its arrays, and never import it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, Mask
from . import choice, storage, table
from .storage import FilePath

if TYPE_CHECKING:
    from .plot.marks import Front

_NOTHING_TO_PLOT = "there is nothing to plot: no point gave finite values"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A front, one row per point and sorted by the first objective, and how the run went.

    Attributes:
        X, F: Variables and objectives, in the user's units and signs.
        violation: The largest constraint violation, in the constraint's own units.
        stationarity: A scaled KKT residual; infinite if the run ended before it was measured.
        converged: Whether the point is feasible and its stationarity is within `tol`.
        weights: The weighted sum of the objectives, in the user's units, for which the point is
            stationary. A row sums to 1, or is zero if the point's gradients were not examined.
        active: Which of `constraint_names` hold with equality at the point, or are violated.
        active_bounds: -1 where a variable is at its lower bound, 1 at its upper, otherwise 0.
        feasible: Whether a feasible point was found. If so, all the points are feasible.
        success: Whether `status` is "converged".
        status: "converged", "stalled", "max_evals", "max_time", "callback", "infeasible",
            "unbounded", "failed", "error" or "running".
        nfev, njev: Points at which `fun` and `jac` were evaluated.
        nfail: Evaluations that gave NaN or inf, or whose exception was skipped.
        nit: Rounds.
        local_front: For "omffm", the objectives of the front before its global phase.
    """

    X: Floats
    F: Floats
    violation: Floats
    stationarity: Floats
    converged: Mask
    weights: Floats
    active: Mask
    active_bounds: NDArray[np.int8]
    feasible: bool
    success: bool
    status: str
    message: str
    nfev: int
    njev: int
    nfail: int
    nit: int
    method: str
    tol: float
    maximize: tuple[bool, ...]
    variable_names: tuple[str, ...]
    objective_names: tuple[str, ...]
    constraint_names: tuple[str, ...]
    local_front: Floats | None = None

    def __repr__(self) -> str:
        count, lines = len(self.X), self._summary()
        if count:
            lines.append(
                f"  median stationarity {np.sort(self.stationarity)[count // 2]:.1e}, "
                f"largest violation {self.violation.max():.1e}"
            )
            for name, column, most in zip(
                self.objective_names, self.F.T, self.maximize, strict=True
            ):
                goal = "max" if most else "min"
                lines.append(f"  {name} ({goal}): {column.min():.6g} to {column.max():.6g}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from .notebook import as_html

        objectives, variables = (self._goals(), self.F), (self.variable_names, self.X)
        knee = self.pick() if len(self.F) else None
        return as_html(self._summary(), objectives, variables, self.converged, knee)

    def _summary(self) -> list[str]:
        count = len(self.X)
        return [
            f"{count} point{'s' * (count != 1)} by {self.method}: {self.status}",
            f"  {self.message}",
            f"  evaluations: {self.nfev} of fun, {self.njev} of jac, in {self.nit} rounds",
        ]

    def pick(self, *, weights: ArrayLike | None = None, target: ArrayLike | None = None) -> int:
        """The row of one good compromise: by default the knee of the front.

        Objectives are compared in units of their range on the front.

        Args:
            weights: How much each objective matters. Picks the best weighted sum.
            target: A wished-for value of each objective. Picks the point whose worst shortfall
                is least.
        """
        return choice.pick(self.F, self.maximize, weights, target)

    def plot(
        self,
        *others: Any,
        labels: Sequence[str] | None = None,
        ax: Any = None,
        pick: int | bool | None = True,
    ) -> Any:
        """Draw the front with matplotlib and return the axes. Unconverged points are crossed.

        Args:
            others: Results, or (N, m) arrays, to overlay.
            labels: A name for each front, this one first.
            ax: The axes to draw on; by default those of a new figure.
            pick: The row to mark with a star: True for the knee, False for none.
        """
        from .plot import plot_fronts, read_overlay  # with pathlib, which a solve need not load

        m = self.F.shape[1]
        if m == 0:
            raise ValueError(_NOTHING_TO_PLOT)
        if labels is None and others:
            labels = [r.method if isinstance(r, Result) else "reference" for r in (self, *others)]
        overlays = [read_overlay(r._front() if isinstance(r, Result) else r, m) for r in others]
        return plot_fronts([self._front(pick), *overlays], self._goals(), labels, ax)

    def plot_variables(
        self,
        variables: Iterable[str | int] | str | int | None = None,
        *,
        along: str | int = 0,
        pick: int | bool | None = True,
    ) -> Any:
        """Draw how the variables change along the front, and return the matplotlib figure.

        Args:
            variables: The names or numbers of those to draw; by default all.
            along: The name or number of the objective on the horizontal axis.
            pick: As in `plot`.
        """
        from .plot.variables import Variables, plot_variables

        if self.F.size == 0:
            raise ValueError(_NOTHING_TO_PLOT)
        columns = choice.read_columns(variables, self.variable_names, "variables")
        objective = choice.read_column(along, self.objective_names, "along")
        chosen = Variables(self.X, self.variable_names, named=variables is not None)[columns]
        return plot_variables(chosen, self._front(pick), self._goals(), objective)

    def save(self, path: FilePath) -> None:
        """Write everything to an .npz file, atomically. `moocore.load` reads it."""
        storage.write_fields(vars(self), path)

    def to_csv(self, path: FilePath) -> None:
        """Write one row per point, with a header. Numbers read back exactly."""
        table.write_csv(*self._table(), path)

    def to_dataframe(self) -> Any:
        """The table of `to_csv` as a pandas DataFrame."""
        return table.to_dataframe(*self._table())

    def _table(self) -> tuple[list[str], list[np.ndarray]]:
        names = [*self.variable_names, *self.objective_names]
        names += ["violation", "stationarity", "converged"]
        names += [f"weight({name})" for name in self.objective_names]
        names += [f"active({name})" for name in self.constraint_names]
        columns = [self.violation[:, None], self.stationarity[:, None], self.converged[:, None]]
        return names, [self.X, self.F, *columns, self.weights, self.active]

    def _goals(self) -> list[str]:
        pairs = zip(self.objective_names, self.maximize, strict=True)
        return [f"{name} (max)" if most else name for name, most in pairs]

    def _front(self, pick: Any = False) -> "Front":
        from .plot.marks import Front

        if pick is None or isinstance(pick, bool | np.bool_):
            row = self.pick() if pick and len(self.F) else None
        else:
            row = choice.read_row(pick, len(self.F))
        # A copy whose F was replaced by other rows still plots, but its flags mean nothing.
        doubtful = np.logical_not(self.converged) & (len(self.converged) == len(self.F))
        return Front(self.F, np.flatnonzero(doubtful), row, self.maximize)


def load(path: FilePath) -> Result:
    """Read a result written by `Result.save`. Nothing in the file is ever executed."""
    return Result(**storage.read_fields(path))
