"""The typical sizes and the noise of the values, from which every tolerance follows.

This is only the record. `_search.scaling` measures it, and nothing else changes it.
"""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .differences import EPSILON
from .points import Points

LOUDEST_NOISE = 1e-2


@dataclass(frozen=True, slots=True)
class Scales:
    """Each field has an entry for every objective and constraint, in the user's units.

    `sizes` is the unit of a value: for an objective, its range on the front. `spread` is how much
    it varies over the frame's region, which sets its curvature in z.
    """

    sizes: Floats
    spread: Floats
    noise: Floats

    @property
    def relative_noise(self) -> float:
        ratio = float((self.noise / np.maximum(self.sizes, self.spread)).max())
        return min(max(ratio, EPSILON), LOUDEST_NOISE)


def restate(points: Points, before: Floats, after: Floats) -> None:
    """Raise stationarity that was measured with the sizes `before` to a bound on it `after`.

    It is the length of a mix of gradients, each divided by the larger of its length and its
    objective's size. With weights w, the divisors d have w.d = 1, so smaller sizes lengthen the
    mix by the factor 1 / w.d. That sum falls by no more than w.(before - after), and stays above
    both w.after and the least ratio of the sizes.
    """
    m = points.weights.shape[1]
    before, after = before[:m], np.minimum(after[:m], before[:m])
    least = (after / before).min()
    if least < 1:
        kept = np.maximum(1 - points.weights @ (before - after), points.weights @ after)
        # An exact zero may be a gradient that rounding hid.
        points.stationarity = np.maximum(points.stationarity, EPSILON) / kept.clip(least, 1.0)
