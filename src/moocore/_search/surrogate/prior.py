"""What is believed of a process's parameters before its data are seen.

Variables are expected to be alike, which keeps a few dozen points from declaring most of them
idle. And models of physical things are often near to power laws, so all the variables of one sign
may be bent towards their logarithms together, at the price of bending one.
"""

import numpy as np

from ..._arrays import Floats
from ..._kernels.search.surrogate.prior import student
from . import tuning


class Prior:
    """For k outputs. `logs` are the bends that would give the variables' logarithms, or zero."""

    def __init__(self, logs: Floats, k: int):
        n, parts = len(logs), len(tuning.ORDERS)
        kernel = *tuning.LOG_RATES, *tuning.LOGIT_SHARES, *tuning.INPUT_BENDS
        beliefs = [*kernel, tuning.LOG_NUGGET, tuning.LOG_ROUGHNESS, tuning.OUTPUT_BEND]
        self._beliefs = np.column_stack([beliefs, [1.0] * (len(beliefs) - 1) + [1 / k]])
        self._sizes = np.array([n] * len(kernel) + [1, 1, k], np.intp)
        self._bends, self._logs = slice(2 * parts * n, 3 * parts * n), np.tile(logs, parts)
        # A regression of the first part's bends on `logs` gives the power: 0 for none, 1 for all.
        damping = (tuning.INPUT_BENDS[0][1] / tuning.POWER_SPREAD) ** 2
        self._regression = np.zeros(parts * n)
        self._regression[:n] = logs / ((logs**2).sum() + damping)
        self._any_logs = bool(logs.any())

    def centre(self) -> Floats:
        return np.repeat(self._beliefs[:, 0], self._sizes)

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        """The negative logarithm, and its gradient."""
        if not self._any_logs:
            return student(x, self._sizes, self._beliefs, tuning.FREEDOM)
        power, x = (x[self._bends] * self._regression).sum(), x.copy()
        x[self._bends] -= power * self._logs
        value, slopes = student(x, self._sizes, self._beliefs, tuning.FREEDOM)
        by_power = power / tuning.POWER_SPREAD**2 - (slopes[self._bends] * self._logs).sum()
        slopes[self._bends] += by_power * self._regression
        return value + (power / tuning.POWER_SPREAD) ** 2 / 2, slopes
