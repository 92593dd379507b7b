"""The noise that values show by themselves: single precision, or whole steps."""

from typing import NamedTuple

import numpy as np

from .._arrays import Floats

_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_LAST_BITS = 0xF


class Rounding(NamedTuple):
    """For each value, its noise as a share of its magnitude, and that from a fixed step."""

    relative: Floats
    absolute: Floats

    @classmethod
    def of(cls, V: Floats) -> "Rounding":
        none = np.zeros(V.shape[1])
        if len(V) <= 4:
            return cls(none, none)
        ordered = np.sort(V, axis=0)
        gaps = ordered[1:] - ordered[:-1]
        single = (V.astype(np.float32) == V).all(axis=0) & gaps.any(axis=0)
        relative = single * (0.5 * _SINGLE_EPSILON)
        if gaps.all():
            return cls(relative, none)
        # A value may repeat on a plateau too, but then the others are not whole steps apart.
        stepped = (np.count_nonzero(gaps, axis=0) > 1) & ~gaps.all(axis=0)
        least = gaps.min(axis=0, where=gaps > 0, initial=np.inf)
        steps = gaps / least
        stepped &= ((np.abs(steps - np.round(steps)) < 1e-6) & (steps < 1e9)).all(axis=0)
        return cls(relative, np.where(stepped, least / np.sqrt(12), 0.0))

    @classmethod
    def of_single_precision(cls, V: Floats) -> "Rounding":
        """For values that may come in steps by right. Those leave a float's last bits unused."""
        full = (V.astype(np.float32).view(np.uint32) & _LAST_BITS).any(axis=0)
        return cls(cls.of(V).relative * full, np.zeros(V.shape[1]))

    def noise(self, magnitudes: Floats) -> Floats:
        return np.maximum(self.relative * magnitudes, self.absolute)
