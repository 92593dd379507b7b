"""One point's descent: examine it, find a step, search along that, and repeat."""

from typing import NamedTuple

import numpy as np

from ...._arrays import Floats
from ...._evaluation.differences import EPSILON
from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.points import Points
from ...run import Run
from ..settings import Settings
from .hessian import Curvature
from .solver import Solver
from .stationarity import Gauge, objective_slopes
from .steps import Step
from .subproblem import Subproblem

_FIRST_CAP, _CAP_RISE, _LAST_CAP = 1e3, 1e3, 1e9  # of a multiplier, with the objective's size as 1
_PENALTY = 2.0  # a limit's weight in the merit, over its multiplier
_LEAST_PENALTY = 0.1  # of the mean, so that no limit may be broken for nothing
_LEAST_DAMPING, _FIRST_DAMPING, _DAMPING_FALL, _DAMPING_RISE = 1e-4, 1e-2, 10, 10
_RETRIES = 8  # with more damping each time
_TRIALS, _CORRECTIONS = 12, 3
_SHORT = 0.3  # a step that had to be cut further calls for more damping
_SAME_CURVATURE = 1e-3  # after a shorter step, the Hessian is kept
_WORTH_CORRECTING = 1e-4  # from a smaller violation, corrections alone may end the descent
_NOISE_MARGIN, _ROUNDING = 3, 20 * EPSILON
_MOST_IDLE = 5
_LEAST_RESTORED = 1e-3  # of the violation: a step that promises less is at its minimum
_LEAST_SLOPE = 0.1  # assumed for a first step, which may start where all is level


class _Trial(NamedTuple):
    z: Floats
    v: Floats
    f: Floats
    merit: float


class Descent:
    """Works in place on the one row of `point`. `multipliers` are in the user's units."""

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
        self._subproblem, self._settings, self._reach, self._sigma = (
            subproblem,
            settings,
            reach,
            sigma,
        )
        self._scale, self._m = 1 / run.evaluator.sizes, run.evaluator.layout.m
        self._z, self._f = point.Z[0], point.V[0, : len(self._scale)] * self._scale
        self._multipliers = subproblem.adopted(multipliers / self._scale)
        self._penalties = np.zeros(len(self._f))
        self._damping, self._cap, self._farthest = 0.0, _FIRST_CAP, 1.0
        self._curvature: Curvature | None = None
        self._last_step: tuple[Floats, Floats] | None = None  # and the slopes before it
        self._least_residual, self._idle, self.iterations = np.inf, 0, 0

    @property
    def multipliers(self) -> Floats:
        return self._multipliers * self._scale

    def advance(self, central: bool) -> bool:
        """Returns false once the point has ended."""
        settings = self._settings
        feasible = self._violation(self._f) <= FEASIBLE
        if (settings.until_feasible and feasible) or (settings.single_step and self.iterations):
            return False
        if not self._examine(central):
            return False
        if feasible and self._is_solved(np.inf):
            return False
        if self.iterations >= settings.max_iter or self._idle >= _MOST_IDLE:
            return False
        curvature = self._find_curvature()
        for retry in range(_RETRIES):
            step, needed = self._solver.steps.solve(
                self._subproblem,
                self._z,
                self._f,
                self._J,
                self._multipliers,
                curvature,
                self._damping,
                self._cap,
                same_sides=bool(self.iterations or retry),
            )
            if step is not None:
                slope = self._weigh(step)
                allowance = self._allowance()
                if feasible and self._is_solved_by(step, max(abs(slope) - allowance, 0.0)):
                    return False
                if step.capped and self._is_stuck(step):
                    self._cap *= _CAP_RISE
                    if self._cap > _LAST_CAP:
                        return False
                    continue
                if slope <= allowance and self._search(step, slope, allowance, needed):
                    self.iterations += 1
                    return True
            self._damping = max(_DAMPING_RISE * needed, _FIRST_DAMPING)
        return False

    def _examine(self, central: bool) -> bool:
        slopes, point = self._solver.slopes, self._point
        before = slopes.pattern
        self._raw = slopes.at(point.Z, point.V, central)[0]
        if not np.isfinite(self._raw).all():
            return False
        if self._last_step is not None and self._settings.learn:
            step, old = self._last_step
            change = self._raw - slopes.restated(old, before)
            self._solver.hessian.learn(step, change, self.multipliers)
        self._J = self._raw * self._scale[slopes.pattern.rows]
        self._objectives = objective_slopes(slopes.pattern, self._J, self._m)
        self._gauge = Gauge(self._run.evaluator.variables, self._z, self._objectives)
        self._certify(self._multipliers)
        return True

    def _certify(self, multipliers: Floats) -> bool:
        """Lower the point's stationarity to what these show. Returns whether they did."""
        point, rows = self._point, self._subproblem.inequalities
        gradient = self._solver.slopes.pattern.combined(self._J, multipliers)
        bound, weights = self._gauge.measure(
            multipliers[: self._m], gradient, multipliers[rows], self._f[rows]
        )
        if not bound < point.stationarity[0]:
            return False
        point.stationarity[0], point.weights[0] = bound, weights * self._scale[: self._m]
        return True

    def _is_solved(self, gain: float) -> bool:
        """`gain` is what a step promises."""
        settings = self._settings
        return bool(self._point.stationarity[0] <= settings.tol) and (
            gain <= settings.polish**2
            or self._subproblem.is_balanced(
                self._f, self._point.weights[0] / self._scale[: self._m], settings.settle
            )
        )

    def _is_solved_by(self, step: Step, gain: float) -> bool:
        self._certify(step.multipliers)
        solved = self._is_solved(gain)
        if solved:
            self._multipliers = step.multipliers
        return solved

    def _find_curvature(self) -> Curvature:
        hessian, slopes, n = self._solver.hessian, self._solver.slopes, len(self._z)
        if not self._settings.learn:
            sigma = np.full(n, self._sigma or self._first_sigma())
            self._curvature = Curvature(np.zeros(len(hessian.places[0])), sigma)
        elif self._curvature is None:
            before = slopes.pattern
            self._curvature = hessian.at(self._z, self._raw, self.multipliers)
            self._raw, self._J = (slopes.restated(J, before) for J in (self._raw, self._J))
        return self._curvature

    def _first_sigma(self) -> float:
        """A curvature that makes a step about as long as the point may reach."""
        weights = self._multipliers[: self._m]
        steepest = np.maximum(np.abs(self._objectives).max(axis=1), _LEAST_SLOPE / len(self._z))
        return float(weights @ steepest / self._reach) or 1.0

    def _weigh(self, step: Step) -> float:
        """Set the weights of the merit, and return its slope along the step, or a bound on that."""
        sizes = np.abs(step.multipliers)
        if step.capped:  # a limit that stays violated must weigh just what it did in the QP
            self._penalties = sizes
        else:
            least = _PENALTY * sizes + _LEAST_PENALTY * sizes[self._m :].sum() / len(sizes)
            self._penalties = np.maximum(
                least, np.minimum((least + self._penalties) / 2, 100 * least)
            )
        self._linear = self._f + self._solver.slopes.pattern.times(self._J, step.d)
        self._merit = self._merit_of(self._f)
        return self._merit_of(self._linear) - self._merit

    def _merit_of(self, f: Floats) -> float:
        penalty = (self._penalties * self._subproblem.violations(f)).sum()
        return self._subproblem.objective(f) + float(penalty)

    def _violation(self, f: Floats) -> float:
        return float(self._subproblem.violations(f)[self._m :].max(initial=0.0))

    def _allowance(self) -> float:
        """The change in merit that rounding and noise can hide."""
        errors = _NOISE_MARGIN * self._run.evaluator.noise * self._scale + _ROUNDING
        weights = np.abs(self._multipliers) + self._penalties * (self._f > -FEASIBLE)
        return float((weights * (errors + _ROUNDING * np.abs(self._f))).sum())

    def _is_stuck(self, step: Step) -> bool:
        """Whether a step from an infeasible point leaves its violation as it is."""
        before, after = (self._subproblem.violations(f).sum() for f in (self._f, self._linear))
        return bool(after > (1 - _LEAST_RESTORED) * before)

    def _try(self, z: Floats, step: Step | None = None) -> _Trial:
        variables = self._run.evaluator.variables
        if step is not None:  # exactly onto the bounds, whatever the rounding
            z = np.where(step.sides < 0, variables.lower, np.where(step.sides, variables.upper, z))
        z = np.minimum(np.maximum(z, variables.lower), variables.upper)
        v = self._run.evaluator.values(z[None])[0]
        f = v[: len(self._scale)] * self._scale
        return _Trial(z, v, f, np.inf if np.isnan(f[0]) else self._merit_of(f))

    def _search(self, step: Step, slope: float, allowance: float, needed: float) -> bool:
        """Move along the step, if any part of it lowers the merit."""
        settings, length = self._settings, float(np.abs(step.d).max())
        if not length > EPSILON * np.abs(self._z).max():
            self._idle = _MOST_IDLE
            return False
        # Where the model had to be made convex, a long step may leave the basin.
        alpha = min(1.0, (self._reach if needed > self._damping else self._farthest) / length)
        bend: Floats | float = 0.0
        for _ in range(_TRIALS):
            ceiling = self._merit + allowance + settings.sigma * alpha * slope
            trial = self._try(
                self._z + alpha * (step.d + alpha * bend), step if alpha == 1 else None
            )
            final = step
            if alpha == 1:
                trial, final = self._corrected(trial, step, ceiling)
                bend = final.d - step.d
            if trial.merit <= ceiling:
                self._accept(trial, final, alpha, -slope <= allowance)
                self._adapt(alpha, length, needed)
                return True
            rise = trial.merit - self._merit - alpha * slope
            alpha *= (
                min(max(-alpha * slope / (2 * rise), 0.1), settings.A) if rise < np.inf else 0.2
            )
        return False

    def _corrected(self, trial: _Trial, step: Step, ceiling: float) -> tuple[_Trial, Step]:
        """The limits are curved, so solve again with the error that the trial has shown."""
        pattern, held = self._solver.slopes.pattern, step.multipliers != 0
        held[: self._m] = False
        for _ in range(_CORRECTIONS):
            error = max(self._violation(trial.f), np.abs(trial.f[held]).max(initial=0.0))
            passes = trial.merit <= ceiling
            if (
                step.capped
                or trial.merit == np.inf
                or (passes and not FEASIBLE < error < _WORTH_CORRECTING)
            ):
                break
            again = self._solver.steps.corrected(trial.f - self._f - pattern.times(self._J, step.d))
            if again is None or np.abs(again.d - step.d).max() > np.abs(step.d).max():
                break
            other = self._try(self._z + again.d, again)
            if not other.merit <= max(trial.merit, ceiling):
                break
            trial, step = other, again
        return trial, step

    def _accept(self, trial: _Trial, step: Step, alpha: float, unverified: bool) -> None:
        point, moved = self._point, trial.z - self._z
        residual = max(self._violation(self._f), min(point.stationarity[0], np.abs(moved).max()))
        if residual < self._least_residual / 2:
            self._least_residual, self._idle = residual, 0
        else:
            self._idle = self._idle + 1 if unverified or alpha < 1e-3 else max(self._idle - 1, 0)
        self._multipliers = self._multipliers + alpha * (step.multipliers - self._multipliers)
        if alpha < 1 or np.abs(moved).max() > _SAME_CURVATURE or self._idle or self._kept:
            self._curvature, self._kept = None, False
        else:
            self._kept = True
        self._last_step, self._f = (moved, self._raw), trial.f
        point.Z[0], point.V[0], point.stationarity[0] = trial.z, trial.v, np.inf

    _kept = False

    def _adapt(self, alpha: float, length: float, needed: float) -> None:
        """Damp the next step if this one was too long, and otherwise trust the model more."""
        self._reach = max(self._reach, 2 * alpha * length)
        self._farthest = max(self._farthest, 4 * alpha * length)
        if alpha < _SHORT:
            self._damping = max(needed, _FIRST_DAMPING) * min(1 / alpha, _DAMPING_RISE)
        elif alpha == 1:
            self._damping = self._damping / _DAMPING_FALL * (self._damping > _LEAST_DAMPING)
