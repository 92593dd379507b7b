"""How boldly a round looks for points."""

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..volumes import MARGIN
from . import tuning


class Outlook(NamedTuple):
    """The reference point lies `margin` ranges beyond the nadir, and the objectives' deviations
    count `hope` times."""

    margin: float
    hope: float


class Outlooks:
    """While the front's ranges grow, points far beyond its ends are worth more. And once filling
    its gaps gains little, some rounds *scout* for pieces that the models think unlikely."""

    def __init__(self) -> None:
        self._widths: Floats | None = None
        self._growth, self._idle = 0.0, 0

    def next(self, widths: Floats) -> Outlook:
        if self._widths is not None:
            growth = np.clip((widths / self._widths).min() - 1, 0, 1)
            self._growth = max(tuning.GROWTH_FADING * self._growth, float(growth))
        self._widths = widths
        if self.scouting:
            return Outlook(tuning.SCOUTING_MARGIN, tuning.SCOUTING_HOPE)
        return Outlook(MARGIN + tuning.MARGIN_PER_GROWTH * self._growth, tuning.HOPE)

    @property
    def scouting(self) -> bool:
        return self._idle == tuning.SCOUTING_PERIOD - 1

    def note(self, gain: float) -> None:
        """The larger of the shares of hypervolume that a point was to bring, and did."""
        self._idle = 0 if self.scouting or gain > tuning.IDLE_GAIN else self._idle + 1
