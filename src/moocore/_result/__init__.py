"""What a run returns, and what users do with it.

Users' pickles name `Result` by this module, so it is defined here. The modules beside it work on
its arrays, and never import it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arrays import Floats, Mask
from . import choice, storage, table
from .storage import FilePath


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
        count = len(self.X)
        lines = [
            f"{count} point{'s' * (count != 1)} by {self.method}: {self.status}",
            f"  {self.message}",
            f"  evaluations: {self.nfev} of fun, {self.njev} of jac, in {self.nit} rounds",
        ]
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

    def pick(self, *, weights: ArrayLike | None = None, target: ArrayLike | None = None) -> int:
        """The row of one good compromise: by default the knee of the front.

        Objectives are compared in units of their range on the front.

        Args:
            weights: How much each objective matters. Picks the best weighted sum.
            target: A wished-for value of each objective. Picks the point whose worst shortfall
                is least.
        """
        return choice.pick(self.F, self.maximize, weights, target)

    def plot(self, *others: Any, labels: Sequence[str] | None = None, ax: Any = None) -> Any:
        """Draw the front with matplotlib and return the axes.

        Args:
            others: Results, or (N, m) arrays, to overlay.
            labels: A name for each front, this one first.
            ax: The axes to draw on; by default those of a new figure.
        """
        from .plot import plot_fronts  # with pathlib, which a solve need not load

        if labels is None and others:
            labels = [r.method if isinstance(r, Result) else "reference" for r in (self, *others)]
        overlays = [other.F if isinstance(other, Result) else other for other in others]
        return plot_fronts(self.F, overlays, self.objective_names, self.maximize, labels, ax)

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


def load(path: FilePath) -> Result:
    """Read a result written by `Result.save`. Nothing in the file is ever executed."""
    return Result(**storage.read_fields(path))
