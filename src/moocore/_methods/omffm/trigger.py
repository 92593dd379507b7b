"""When a point is good enough to leave a local solution for."""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.evaluator import Evaluator

_WORTHWHILE = 1e-6  # in typical sizes; smaller gains are the local phase's business
_ROUNDING = 1e-13


class Trigger:
    """Compares the objectives in `watched`: all of them, or one for the payoff table.

    The paper asks for all to fall. This asks for Pareto dominance, because a move often leaves an
    objective as it was.
    """

    def __init__(self, evaluator: Evaluator, watched: slice):
        self.watched, self.sizes = watched, evaluator.sizes[watched]
        self._noise = 4 * evaluator.noise[watched] / self.sizes
        self.least_gain = _WORTHWHILE + self._noise.sum()

    def rises(self, V: Floats, origins: Floats) -> Floats:
        """t: the scaled change from each row of values in `origins` to that of V."""
        return (V[:, self.watched] - origins[:, self.watched]) / self.sizes

    def fires(self, V: Floats, origins: Floats) -> Mask:
        """Constraints are not looked at."""
        T = self.rises(V, origins)
        return np.all(_ROUNDING + self._noise >= T, axis=1) & (T.sum(axis=1) < -self.least_gain)
