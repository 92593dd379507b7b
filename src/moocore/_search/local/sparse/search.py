"""The search along a step for a lower merit."""

from typing import NamedTuple

import numpy as np

from ...._arrays import Floats
from ...._evaluation.evaluator import FEASIBLE, Evaluator
from ...._kernels.search.sparse.moves import longest, moved
from ...._kernels.search.sparse.subproblem import Subproblem
from ..settings import Settings
from .solver import Solver
from .steps import Linearisation, Step

_TRIALS, _CORRECTIONS = 12, 3
_LEAST_CUT, _CUT_AFTER_FAILURE = 0.1, 0.2
_CORRECTED = FEASIBLE / 8  # long rows have large sizes, so what passes is much in their own units
_WORTH_CORRECTING = 1e-4  # from a smaller violation, corrections alone may end the descent


class Trial(NamedTuple):
    """`alpha` is the share of the `step` that leads to z."""

    z: Floats
    v: Floats
    f: Floats
    merit: float
    step: Step
    alpha: float


class Line:
    """Sets the merit's weights to suit the step. `slope` bounds the merit's slope along it, and
    `allowance` is the change that rounding and noise can hide."""

    def __init__(
        self,
        evaluator: Evaluator,
        solver: Solver,
        subproblem: Subproblem,
        here: Linearisation,
        step: Step,
    ):
        self._evaluator, self._solver, self._subproblem = evaluator, solver, subproblem
        self._here, self.step = here, step
        subproblem.weigh(step.multipliers, step.capped)
        self.predicted = here.f + solver.slopes.pattern.times(here.J, step.d)
        self._merit = subproblem.merit(here.f)
        self.slope = subproblem.merit(self.predicted) - self._merit
        noise = evaluator.noise / evaluator.sizes
        self.allowance = subproblem.allowance(here.f, step.multipliers, noise)

    def search(self, alpha: float, settings: Settings) -> Trial | None:
        """From this share of the step downwards. Corrections of the whole step bend the line."""
        step, bend = self.step, None
        for _ in range(_TRIALS):
            ceiling = self._merit + self.allowance + settings.sigma * alpha * self.slope
            trial = self._try(step, alpha, bend)
            if alpha == 1:
                trial = self._corrected(trial, ceiling)
            if trial.merit <= ceiling:
                return trial
            if alpha == 1:
                bend = trial.step.d - step.d
            rise = trial.merit - self._merit - alpha * self.slope
            cut = max(-alpha * self.slope / (2 * rise), _LEAST_CUT)
            alpha *= min(cut if rise < np.inf else _CUT_AFTER_FAILURE, settings.A)
        return None

    def _try(self, step: Step, alpha: float = 1.0, bend: Floats | None = None) -> Trial:
        evaluator, variables = self._evaluator, self._evaluator.variables
        d, sides = step.d, step.sides
        if alpha < 1:
            d, sides = alpha * (d if bend is None else d + alpha * bend), None
        z = moved(self._here.z, d, sides, variables.lower, variables.upper)
        v = evaluator.values(z[None])[0]
        f = v[: len(evaluator.sizes)] / evaluator.sizes
        return Trial(z, v, f, self._subproblem.merit(f), step, alpha)

    def _corrected(self, trial: Trial, ceiling: float) -> Trial:
        """The limits are curved, so solve again with the error that the trial has shown."""
        here, pattern, predicted = self._here, self._solver.slopes.pattern, self.predicted
        for _ in range(_CORRECTIONS):
            step = trial.step
            error = self._subproblem.violation(trial.f, step.multipliers)
            passes = trial.merit <= ceiling and not _CORRECTED < error < _WORTH_CORRECTING
            if passes or step.capped or trial.merit == np.inf:
                break
            if step is not self.step:
                predicted = here.f + pattern.times(here.J, step.d)
            again = self._solver.steps.corrected(trial.f - predicted)
            if again is None or not longest(again.d - step.d) <= longest(step.d):
                break
            other = self._try(again)
            if not other.merit <= max(trial.merit, ceiling):
                break
            trial = other
        return trial
