"""Increasing functions of the objectives, which bend the front but keep the Pareto set.

Each acts on an objective divided by its largest value on the front, so it is moderate up to 1.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Warp:
    note: str
    value: Callable
    slope: Callable
    inverse: Callable


UNWARPED = Warp("-", lambda z: z, np.ones_like, lambda y: y)


def power(rng):
    p = int(rng.choice([2, 2, 3, 4]))
    # A minimum flatter than a quartic's passes any test of slopes a tenth of the front away.
    floor = 0.0 if p == 2 else rng.uniform(0.1, 0.5)
    return Warp(
        f"power {p}",
        lambda z: (z + floor) ** p,
        lambda z: p * (z + floor) ** (p - 1),
        lambda y: y ** (1 / p) - floor,
    )


def exponential(rng):
    k = rng.uniform(1, 10)
    if rng.random() < 0.6:
        return Warp(
            f"exp {k:.1f}",
            lambda z: np.exp(k * z),
            lambda z: k * np.exp(k * z),
            lambda y: np.log(y) / k,
        )

    def slope(z):
        distance = np.sqrt(np.maximum(z, np.finfo(float).tiny))
        return k * np.sinh(k * distance) / (2 * distance)

    return Warp(
        f"cosh {k:.1f}",
        lambda z: np.cosh(k * np.sqrt(z)),
        slope,
        lambda y: (np.arccosh(y) / k) ** 2,
    )
