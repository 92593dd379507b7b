"""One point's descent: examine it, find a step, search along that, and repeat."""

import numpy as np

from ...._arrays import Floats
from ...._evaluation.differences import EPSILON
from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.points import Points
from ...._kernels.search.sparse.moves import extent, longest
from ...._kernels.search.sparse.stationarity import Gauge, scaled_slopes
from ...._kernels.search.sparse.subproblem import Subproblem
from ...run import Run
from ..settings import Settings
from .hessian import Curvature
from .search import Line, Trial
from .solver import Solver
from .steps import Linearisation

_FIRST_CAP, _CAP_RISE, LAST_CAP = 1e3, 1e3, 1e9  # of a multiplier, with the objective's size as 1
_LEAST_DAMPING, _FIRST_DAMPING, _DAMPING_FALL, _DAMPING_RISE = 1e-4, 1e-2, 10, 10
_RETRIES = 8  # with more damping each time
_SHORT = 0.3  # a step that had to be cut further calls for more damping
_FARTHEST, _FARTHER = 4, 10  # a step's limit: in the frame's lengths, and over the longest so far
_CAUTION = 10  # in foreseeing what a step with an old Hessian will gain
_MOST_IDLE, _CREEPING = 5, 1e-3  # steps without progress, and a share of a step that makes none
_LEAST_RESTORED = 1e-3  # of the violation: a step that promises less is at its minimum
_LEAST_SLOPE = 0.1  # assumed for a first step, which may start where all is level


class Descent:
    """Works in place on the one row of `point`. `multipliers` are in the user's units.

    Without `learn`, the curvature is `sigma` times I, or one that suits the `reach` if that is 0.
    """

    _here: Linearisation

    def __init__(
        self,
        run: Run,
        solver: Solver,
        point: Points,
        subproblem: Subproblem,
        settings: Settings,
        reach: float,
        sigma: float,
        multipliers: Floats,
    ):
        self._run, self._solver, self._point = run, solver, point
        self._subproblem, self._settings = subproblem, settings
        self._reach, self._sigma, variables = reach, sigma, run.evaluator.variables
        self._scale, self._m = 1 / run.evaluator.sizes, run.evaluator.layout.m
        self._z, self._f = point.Z[0], point.V[0, : len(self._scale)] / run.evaluator.sizes
        self._multipliers = subproblem.adopted(multipliers * run.evaluator.sizes)
        if not multipliers.any():
            solver.hessian.forget()
        self._damping, self._cap = 0.0, _FIRST_CAP
        self._farthest = _FARTHEST * extent(self._z, variables.sample_lower, variables.sample_upper)
        self._curvature: Curvature | None = None
        self._before = 0.0  # the stationarity before the last step, if that was a whole one
        self._last_step: tuple[Floats, Floats] | None = None  # and the slopes before it
        self._least_residual, self._idle, self.iterations = np.inf, 0, 0

    @property
    def multipliers(self) -> Floats:
        return self._multipliers * self._scale

    def advance(self, central: bool) -> bool:
        """Returns false once the point has ended."""
        settings, self._violation = self._settings, self._subproblem.violation(self._f)
        feasible = self._violation <= FEASIBLE
        if (settings.until_feasible and feasible) or 0 < settings.only_steps <= self.iterations:
            return False
        if not self._examine(central) or (feasible and self._is_solved(np.inf)):
            return False
        if self.iterations >= settings.max_iter or self._idle >= _MOST_IDLE:
            return False
        return self._take_step(self._find_curvature(), feasible)

    def _take_step(self, curvature: Curvature, feasible: bool) -> bool:
        steps, subproblem, here = self._solver.steps, self._subproblem, self._here
        for retry in range(_RETRIES):
            steps.load(subproblem, here, self._multipliers, curvature, self._cap)
            step, needed = steps.solve(self._damping, again=bool(self.iterations or retry))
            if step is not None:
                line = Line(self._run.evaluator, self._solver, subproblem, here, step)
                if feasible and self._is_solved_by(line):
                    return False
                if step.capped and self._is_stuck(line):
                    self._cap *= _CAP_RISE
                    if self._cap > LAST_CAP:
                        return False
                    continue
                length = longest(step.d)
                if not length > EPSILON * longest(self._z):
                    return False
                if line.slope <= line.allowance and self._follow(line, length, needed):
                    self.iterations += 1
                    return True
            self._solver.hessian.forget()
            self._damping = max(_DAMPING_RISE * needed, _FIRST_DAMPING)
        return False

    def _examine(self, central: bool) -> bool:
        slopes, point, variables = self._solver.slopes, self._point, self._run.evaluator.variables
        before = slopes.pattern
        if not self._linearise(slopes.at(point.Z, point.V, central)[0]):
            return False
        hessian = self._solver.hessian
        if hessian.secants is not None and self._last_step is not None and self._settings.learn:
            step, old = self._last_step
            hessian.learn(step, self._slopes - slopes.restated(old, before), self.multipliers)
        self._gauge = Gauge(self._here.objectives, self._z, variables.lower, variables.upper)
        self._certify(self._multipliers)
        return True

    def _linearise(self, slopes: Floats) -> bool:
        """Returns whether all the slopes are finite."""
        scaled = scaled_slopes(self._solver.slopes.pattern, slopes, self._scale, self._m)
        if scaled is not None:
            self._slopes, self._here = slopes, Linearisation(self._z, self._f, *scaled)
        return scaled is not None

    def _certify(self, multipliers: Floats) -> None:
        """Lower the point's stationarity to what these show."""
        point, weights = self._point, multipliers[: self._m]
        gradient = self._solver.slopes.pattern.combined(self._here.J, multipliers)
        slack = self._subproblem.slack(self._f, multipliers)
        bound, factor = self._gauge.measure(weights, gradient, slack)
        if bound < point.stationarity[0]:
            self._weights, point.stationarity[0] = factor * weights, bound
            point.weights[0] = self._weights * self._scale[: self._m]

    def _is_solved(self, gain: float) -> bool:
        """`gain` is what a step promises."""
        settings = self._settings
        return bool(self._point.stationarity[0] <= settings.tol) and (
            gain <= settings.polish**2
            or self._subproblem.is_balanced(self._f, self._weights, settings.settle)
        )

    def _is_solved_by(self, line: Line) -> bool:
        self._certify(line.step.multipliers)
        solved = self._is_solved(abs(line.slope) - line.allowance)
        if solved:
            self._multipliers = line.step.multipliers
        return solved

    def _is_stuck(self, line: Line) -> bool:
        """Whether a step from an infeasible point leaves its violation as it is."""
        ones, violation = np.ones(len(self._f)), self._subproblem.total_violation
        return violation(line.predicted, ones) > (1 - _LEAST_RESTORED) * violation(self._f, ones)

    def _find_curvature(self) -> Curvature:
        hessian, slopes = self._solver.hessian, self._solver.slopes
        if not self._settings.learn:
            sigma = np.full(len(self._z), self._sigma or self._first_sigma())
            return hessian.replaced_by(sigma)
        if hessian.seems_zero and not self.iterations:  # a second step would look again
            return hessian.replaced_by(np.zeros(len(self._z)))
        if self._curvature is None or not self._curvature_will_do():
            before = slopes.pattern
            self._curvature = hessian.at(self._z, self._slopes, self.multipliers)
            if slopes.pattern is not before:
                self._linearise(slopes.restated(self._slopes, before))
        return self._curvature

    def _curvature_will_do(self) -> bool:
        """With the same Hessian, a step cuts the residual by about the factor of the last one."""
        now = self._point.stationarity[0]
        return bool(_CAUTION * now**2 < self._settings.tol * self._before < np.inf)

    def _first_sigma(self) -> float:
        """A curvature that makes a step about as long as the point may reach."""
        steepest = np.abs(self._here.objectives).max(axis=1, initial=_LEAST_SLOPE / len(self._z))
        return float(self._multipliers[: self._m] @ steepest / self._reach) or 1.0

    def _follow(self, line: Line, length: float, needed: float) -> bool:
        """Move along the line, if any part of it lowers the merit."""
        # Where the model had to be made convex, a long step may leave the basin.
        concave = needed > self._damping
        first = min(1.0, (self._reach if concave else self._farthest) / length)
        trial = line.search(first, self._settings)
        if trial is None:
            return False
        self._accept(trial, idle=-line.slope <= line.allowance or trial.alpha < _CREEPING * first)
        self._reach = max(self._reach, 2 * trial.alpha * length)
        self._farthest = max(self._farthest, _FARTHER * trial.alpha * length)
        self._adapt_damping(trial.alpha if concave else trial.alpha / first, needed)
        return True

    def _accept(self, trial: Trial, idle: bool) -> None:
        point, moved, alpha = self._point, trial.z - self._z, trial.alpha
        distance = longest(moved)
        residual = max(self._violation, min(point.stationarity[0], distance))
        if residual < self._least_residual / 2:
            self._least_residual, self._idle = residual, 0
        else:
            self._idle = self._idle + 1 if idle else max(self._idle - 1, 0)
        self._before = point.stationarity[0] if alpha == 1 and not self._idle else 0.0
        old, new = self._multipliers, trial.step.multipliers
        self._multipliers = new if alpha == 1 else old + alpha * (new - old)
        self._last_step, self._f = (moved, self._slopes), trial.f
        point.Z[0], point.V[0], point.stationarity[0] = trial.z, trial.v, np.inf

    def _adapt_damping(self, alpha: float, needed: float) -> None:
        """Damp the next step if this one was too long, and otherwise trust the model more."""
        if alpha < _SHORT:
            self._damping = max(needed, _FIRST_DAMPING) * min(1 / alpha, _DAMPING_RISE)
        elif alpha == 1:
            self._damping = self._damping / _DAMPING_FALL * (self._damping > _LEAST_DAMPING)
