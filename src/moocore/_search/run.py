"""What a method works with: its evaluator, its tolerance and differences, and its rounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from .._arrays import Floats
from .._arrays.sparse import Matrix
from .._evaluation.evaluator import Evaluator
from .._evaluation.points import Points
from .._evaluation.variables import Frame
from .findings import Findings

_DEFAULT_TOL, _LOOSEST_TOL = 1e-6, 1e-2
_NOISE_MARGIN = 10
_CONVERGED_SHARE = 0.9
_MANY_VARIABLES = 128
_SIGNS = np.array([-1.0, 1.0])


class Restart(Exception):
    """Sends a method back to its beginning: in new scales and from these `anchors`, if there are
    any, and otherwise from a new sample."""

    def __init__(self, anchors: Points | None = None):
        super().__init__()
        self.anchors = anchors


@dataclass
class Run:
    evaluator: Evaluator
    rng: np.random.Generator
    n_points: int
    requested_tol: float | None
    is_recorded: Callable[[Floats], bool] | None = None  # of fun at x, by a journal that is resumed
    after_round: Callable[[], None] | None = None
    nit: int = 0
    local_front: Floats | None = None  # nondominated and minimised
    findings: Findings = field(default_factory=Findings)

    @property
    def tol(self) -> float:
        """The stationarity to reach."""
        return self.attainable_tol if self.requested_tol is None else self.requested_tol

    @property
    def attainable_tol(self) -> float:
        """The default, or no less than noisy differences can resolve."""
        if not self.evaluator.differenced:
            return _DEFAULT_TOL
        order = 2 / 3 if self.evaluator.noisy else 1 / 2
        resolved = _NOISE_MARGIN * self.evaluator.relative_noise**order
        return min(max(resolved, _DEFAULT_TOL), _LOOSEST_TOL)

    @property
    def central(self) -> bool:
        """Whether the differences that the user has left to us should be central."""
        return self.evaluator.noisy or self.findings.stiff

    @property
    def jacobian_cost(self) -> int:
        if self.findings.slopes is not None:
            return self.findings.slopes.cost(self.central)
        return self.evaluator.jacobian_cost(self.central)

    @property
    def large(self) -> bool:
        """Whether there are many variables or slopes, and those take no differences of `fun`."""
        derivatives = self.findings.slopes is not None or self.jacobian_cost == 0
        n, values = self.evaluator.variables.n, self.evaluator.layout.size
        return derivatives and (n > _MANY_VARIABLES or n * values > _MANY_VARIABLES**2)

    @property
    def sparse(self) -> bool:
        """Whether the model is large and has the sparse solver. Then nothing may cost the number
        of variables times that of the constraints."""
        return self.findings.slopes is not None and self.large

    def jacobians(self, Z: Floats, V: Floats) -> Floats:
        """The evaluator's slopes, by the differences that suit what has been found so far."""
        return self.evaluator.jacobians(Z, V, central=self.central)

    def matrices(self, Z: Floats, V: Floats) -> Sequence[Matrix]:
        """As `jacobians`, but sparse if the sparse solver was chosen."""
        if self.findings.slopes is not None:
            return self.findings.slopes.matrices(Z, V, self.central)
        return list(self.jacobians(Z, V))

    def objective_jacobians(self, Z: Floats, V: Floats) -> Floats:
        m = self.evaluator.layout.m
        if self.findings.slopes is not None:
            return np.array([J[:m].toarray() for J in self.matrices(Z, V)])
        return self.jacobians(Z, V)[:, :m]

    def set_frame(self, frame: Frame, points: Points) -> Points:
        """As `Evaluator.set_frame`. New lengths mean new steps, whose bias is not yet known."""
        self.findings.stiff = False
        return self.evaluator.set_frame(frame, points)

    def mostly_converged(self, stationarity: Floats) -> bool:
        """Whether enough points are within tol for the run to be called converged."""
        converged = int(np.count_nonzero(stationarity <= self.tol))
        return converged >= _CONVERGED_SHARE * len(stationarity)

    def direction(self, shape: int | tuple[int, ...]) -> Floats:
        """A random direction in which every continuous variable moves, by a half to one."""
        moves = _SIGNS.take(self.rng.integers(2, size=shape)) * self.rng.uniform(0.5, 1, shape)
        return moves * ~self.evaluator.variables.discrete

    def aside(self) -> "Run":
        """The same run, for checks whose rounds reach the callback but do not count in `nit`."""
        return replace(self)

    def end_round(self) -> None:
        """Count a round and report it to the user, who may end the run here."""
        self.nit += 1
        if self.after_round is not None:
            self.after_round()
