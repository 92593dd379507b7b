"""What a run returns."""

import csv
import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Floats, Mask


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A front, one row per point and sorted by the first objective, and how the run went.

    Attributes:
        X, F: Variables and objectives, in the user's units and signs.
        violation: The largest constraint violation, in the constraint's own units.
        stationarity: A scaled KKT residual; infinite if the run ended before it was measured.
        converged: Whether the point is feasible and its stationarity is within `tol`.
        success: Whether `status` is "converged".
        status: "converged", "stalled", "max_evals", "max_time", "callback", "infeasible",
            "unbounded", "failed", "error" or "running".
        nfev, njev: Points at which `fun` and `jac` were evaluated.
        nfail: Evaluations that gave NaN or inf.
        nit: Rounds.
        local_front: For "omffm", the objectives of the front before its global phase.
    """

    X: Floats
    F: Floats
    violation: Floats
    stationarity: Floats
    converged: Mask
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

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one row per point, with a header. Numbers read back exactly."""
        header = [*self.variable_names, *self.objective_names]
        header += ["violation", "stationarity", "converged"]
        numbers = np.column_stack([self.X, self.F, self.violation, self.stationarity])
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file)
            writer.writerow(header)
            rows = zip(numbers.tolist(), self.converged.tolist(), strict=True)
            writer.writerows([*row, int(converged)] for row, converged in rows)

    def plot(self, ax: Any = None) -> Any:
        """Draw the front with matplotlib and return the axes."""
        from ._plot import plot_front

        return plot_front(self, ax)
