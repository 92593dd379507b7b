"""What a method works with, and the end of each of its rounds."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ._arrays import Floats
from ._evaluation.evaluator import Evaluator

_DEFAULT_TOL = 1e-6


@dataclass
class Run:
    evaluator: Evaluator
    rng: np.random.Generator
    n_points: int
    requested_tol: float | None
    after_round: Callable[[], None] | None = None
    nit: int = 0
    local_front: Floats | None = None  # nondominated and minimised

    @property
    def tol(self) -> float:
        """The stationarity to reach. By default, no less than noisy differences can resolve."""
        if self.requested_tol is not None:
            return self.requested_tol
        if not self.evaluator.differenced:
            return _DEFAULT_TOL
        order = 2 / 3 if self.evaluator.noisy else 1 / 2
        # Scales guessed from x0 may be too long, which flatters stationarity.
        margin, loosest = (10, 1e-2) if self.evaluator.variables.boxed.all() else (3, 1e-3)
        return min(max(margin * self.evaluator.relative_noise**order, _DEFAULT_TOL), loosest)

    def end_round(self) -> None:
        """Count a round and report it to the user, who may end the run here."""
        self.nit += 1
        if self.after_round is not None:
            self.after_round()
