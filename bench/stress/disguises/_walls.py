"""Sentinels and penalties. Both only make points worse, away from the Pareto set, so it stays."""

from dataclasses import dataclass

import numpy as np

from ._boxes import some
from ._easy import direction

_FLOAT32_MAX, _FLOAT_MAX = float(np.finfo(np.float32).max), np.finfo(float).max
_SENTINELS = np.array([999, 1e6, 1e10, 1e20, 1e30, _FLOAT32_MAX, 1e100, 1e300, _FLOAT_MAX])


class Region:
    """A half-space or the outside of a ball, at least 0.3 from the Pareto set."""

    def __init__(self, rng, easy):
        self.centre = (easy.U.min(axis=0) + easy.U.max(axis=0)) / 2
        self.normal = direction(rng, len(self.centre)) if rng.random() < 0.6 else None
        self.edge = self._reach(easy.U).max() + rng.uniform(0.3, 1.5)

    def depth(self, U):
        return np.maximum(self._reach(U) - self.edge, 0)

    def normals(self, U):
        if self.normal is not None:
            return np.broadcast_to(self.normal, U.shape)
        return (U - self.centre) / np.maximum(self._reach(U), self.edge)[:, None]

    def _reach(self, U):
        D = U - self.centre
        return np.linalg.norm(D, axis=1) if self.normal is None else D @ self.normal

    def __str__(self):
        return "outside a ball" if self.normal is None else "over a half-space"


@dataclass(frozen=True)
class Sentinel:
    region: Region
    objectives: np.ndarray
    value: float
    flat: bool  # whether a given Jacobian is zero there, rather than the unspoiled one

    def covers(self, U):
        return (self.region.depth(U) > 0)[:, None] & self.objectives

    def values(self, U, F):
        return np.where(self.covers(U), self.value, F)

    def gradients(self, U, J):
        return np.where(self.covers(U)[..., None] & self.flat, 0, J)

    def __str__(self):
        slopes = "flat" if self.flat else "sloped"
        return f"{slopes} sentinel {self.value:.3g} in {self.objectives.sum()} {self.region}"


@dataclass(frozen=True)
class Penalty:
    """`weight` times the depth to the power `degree`, in units that are zero where it is absent."""

    region: Region
    units: np.ndarray
    weight: float
    degree: int

    def values(self, U, F):
        depth = self.region.depth(U)
        return F + np.outer(self.weight * (depth > 0) * depth**self.degree, self.units)

    def gradients(self, U, J):
        depth = self.region.depth(U)
        slope = self.weight * (0, depth > 0, 2 * depth)[self.degree] * np.ones(len(U))
        return J + np.outer(slope, self.units)[..., None] * self.region.normals(U)[:, None]

    def __str__(self):
        shape, count = ("jump", "linear", "quadratic")[self.degree], np.count_nonzero(self.units)
        return f"{shape} penalty {self.weight:.0e} in {count} {self.region}"


def sentinel(rng, easy, front):
    """Its value is one that a user would pick: clearly worse than anything on the front."""
    value = rng.choice(_SENTINELS[10 * abs(front).max() < _SENTINELS])
    return Sentinel(Region(rng, easy), some(rng, front.shape[1]), value, rng.random() < 0.5)


def penalty(rng, easy, units):
    chosen = some(rng, len(units))
    return Penalty(Region(rng, easy), units * chosen, 10 ** rng.uniform(3, 12), rng.integers(3))
