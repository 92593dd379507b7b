"""When a point is good enough to leave a local solution for."""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.evaluator import Evaluator
from .settings import Options

_WORTHWHILE = 1e-6  # in typical sizes; smaller gains are the local phase's business
_ROUNDING = 1e-13


class Trigger:
    """Compares the objectives in `watched`: all of them, or `only` one for the payoff table.

    The paper asks for all to fall. The repair asks for Pareto dominance, because a move often
    leaves an objective as it was.
    """

    def __init__(self, evaluator: Evaluator, options: Options, only: int | None = None):
        self.watched = slice(0, evaluator.layout.m) if only is None else slice(only, only + 1)
        self.sizes = evaluator.sizes[self.watched]
        self._noise = 4 * evaluator.noise[self.watched] / self.sizes
        self._strict = options.as_printed

    def gain(self, V: Floats, origins: Floats) -> Floats:
        """The sum of the scaled falls from each row of values in `origins` to that of V."""
        return ((origins[:, self.watched] - V[:, self.watched]) / self.sizes).sum(axis=1)

    def fires(self, V: Floats, origins: Floats) -> Mask:
        """Constraints are not looked at."""
        fall = (origins[:, self.watched] - V[:, self.watched]) / self.sizes
        none_worse = fall > 0 if self._strict else fall >= -_ROUNDING - self._noise
        return np.all(none_worse, axis=1) & (fall.sum(axis=1) > _WORTHWHILE + self._noise.sum())
