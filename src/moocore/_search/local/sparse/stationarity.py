"""A bound on a point's stationarity, from any multipliers.

Stationarity is the length of the steepest feasible step that lowers every objective, in the units
that the dense solver gives it. That step solves a QP, and by duality its squared length is at most

    |the Lagrangian's gradient, less what the bounds hold|^2 + 2 sum(multiplier times slack).

So the multipliers of Newton's last step certify a point with no QP of its own.
"""

import numpy as np

from ...._arrays import Floats
from ...._evaluation.evaluator import FEASIBLE
from ...._evaluation.variables import Variables
from ...._kernels.evaluation.entries import Rows

_STEEP = 10  # the slope beyond which a variable is measured in smaller units
_ON_BOUND = 1e-11


def objective_slopes(pattern: Rows, J: Floats, m: int) -> Floats:
    end, slopes = pattern.pointers[m], np.zeros((m, pattern.width))
    slopes[pattern.rows[:end], pattern.columns[:end]] = J[:end]
    return slopes


class Gauge:
    """The units of stationarity at z, where the scaled objectives have these slopes."""

    def __init__(self, variables: Variables, z: Floats, slopes: Floats):
        self.widths = _STEEP / np.abs(slopes).max(axis=0, initial=_STEEP)
        below, above = z - variables.lower, variables.upper - z
        self._below = np.where(below > _ON_BOUND, below / self.widths, 0.0)
        self._above = np.where(above > _ON_BOUND, above / self.widths, 0.0)
        squares = slopes**2 * ((below > 0) & (above > 0))
        total, whole = np.einsum("kn,n->k", squares, self.widths**2), squares.sum(axis=1)
        self.norms = np.where(total > 0, np.sqrt(total / np.minimum(whole, 1.0)), 1.0)

    def measure(
        self, weights: Floats, gradient: Floats, multipliers: Floats, values: Floats
    ) -> tuple[float, Floats]:
        """The bound, and the objectives' `weights` in its units. `gradient` is the Lagrangian's,
        and the other two belong to the inequalities."""
        unit = weights @ self.norms
        if not unit > 0:
            return np.inf, weights
        pull = gradient * (self.widths / unit)
        step = np.minimum(np.maximum(pull, -self._above), self._below)
        slack = (multipliers * np.maximum(-values - FEASIBLE, 0.0)).sum() / unit
        return float(np.sqrt((step * (2 * pull - step)).sum() + 2 * slack)), weights / unit
