"""Typical sizes and noise of the values, from which every tolerance follows."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats
from .differences import EPSILON

_NOISE_POINTS = 8
_NOISE_SPACINGS = (1e-6, 1e-4, 1e-2)
_LOUDEST_NOISE = 1e-2


def typical_sizes(V: Floats, m: int) -> Floats:
    """The spread of each objective, and the size of each constraint, over a finite sample.

    Quartiles are used because poles and steep walls make the extremes meaningless.
    """
    count = len(V)
    ordered = np.sort(V[:, :m], axis=0)
    spread = 2 * (ordered[(3 * count) // 4] - ordered[count // 4])
    spread = np.maximum(spread, 1e-4 * (ordered[-1] - ordered[0]))
    for fallback in (ordered[-1] - ordered[0], np.abs(ordered[0])):
        spread = np.where(spread > 0, spread, fallback)
    magnitudes = np.sort(np.abs(V[:, m:]), axis=0)
    # Values at rounding level, as on a start that satisfies an equality, say nothing of size.
    negligible = (magnitudes <= 1e-9 * magnitudes[(7 * count) // 8]).sum(axis=0)
    quartile = np.minimum(negligible + (count - negligible) // 4, count - 1)
    sizes = np.concatenate([spread, magnitudes[quartile, np.arange(magnitudes.shape[1])]])
    return np.where((sizes > 1e-290) & np.isfinite(sizes), sizes, 1.0)


def measure_noise(
    values: Callable[[Floats], Floats], z: Floats, direction: Floats, sizes: Floats
) -> Floats:
    """The noise of each value near z, in its own units.

    Along a short line, fourth differences of a smooth function vanish and leave the noise (Moré
    and Wild, "Estimating Computational Noise"). Values that repeat are rounded, so the line is
    made longer until the objectives move.
    """
    noise = np.zeros(len(sizes))
    for spacing in _NOISE_SPACINGS:
        offsets = spacing * np.arange(1, _NOISE_POINTS + 1)[:, None]
        line = values(z + offsets * direction)[:, : len(sizes)]
        if np.isnan(line).any():
            break
        # 70 is the sum of the squared coefficients of a fourth difference.
        level = np.sqrt(np.mean((np.diff(line, 4, axis=0) / sizes) ** 2, axis=0) / 70) * sizes
        repeats = (np.diff(line, axis=0) == 0).mean(axis=0) > 0.5
        noise = np.where(noise > 0, noise, level)
        if not repeats.all():
            break
    return np.minimum(noise, _LOUDEST_NOISE * sizes)


def relative_noise(noise: Floats, sizes: Floats) -> float:
    return float(np.clip((noise / sizes).max(), EPSILON, _LOUDEST_NOISE))
