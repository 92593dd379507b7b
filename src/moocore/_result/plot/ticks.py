"""Tick labels that stand alone. This module imports matplotlib, so import it only to draw."""

import numpy as np
from matplotlib.ticker import ScalarFormatter

from ..wording import written

_ROUNDING = 1e-9  # of the ticks' range


class InFull(ScalarFormatter):
    """No common factor or offset beside the axis, where it would run into a name.

    `Axes.ticklabel_format` raises for a formatter of any other base class.
    """

    def __call__(self, x: float, pos: int | None = None) -> str:
        ticks = np.append(self.axis.get_majorticklocs(), x)  # type: ignore[union-attr, unused-ignore]
        ticks[abs(ticks) < _ROUNDING * np.ptp(ticks)] = 0
        return self.fix_minus(written(ticks)[-1])

    def get_offset(self) -> str:
        return ""
