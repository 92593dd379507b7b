"""Typical sizes and noise of the values, from which every tolerance follows."""

from collections.abc import Callable

import numpy as np

from .._arrays import Floats, Mask
from .differences import EPSILON

_NOISE_POINTS, _LEAST_NOISE_POINTS = 8, 6
_NOISE_TRIES = 4
_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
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
    values: Callable[[Floats], Floats], Z: Floats, direction: Floats, sizes: Floats, varied: Mask
) -> Floats:
    """The noise of each value near the first row of Z that works, in its own units.

    Along a short line a smooth function is a cubic, and what is left over is noise (Moré and
    Wild, "Estimating Computational Noise"). Values that repeat are rounded, so the line is made
    longer until the objectives move that have `varied` in the sample.
    """
    noise = np.zeros(len(sizes))
    steps = np.arange(1.0, _NOISE_POINTS + 1)
    tried = spacing = 0
    while tried < min(len(Z), _NOISE_TRIES) and spacing < len(_NOISE_SPACINGS):
        line = values(Z[tried] + _NOISE_SPACINGS[spacing] * steps[:, None] * direction)
        worked = ~np.isnan(line[:, 0])
        if np.count_nonzero(worked) < _LEAST_NOISE_POINTS:
            tried += 1
            continue
        line = line[worked, : len(sizes)]
        changes = (line - line[0]) / sizes
        beyond_cubics = np.linalg.qr(np.vander(steps[worked], increasing=True))[0][:, 4:]
        level = np.sqrt(np.mean((beyond_cubics.T @ changes) ** 2, axis=0)) * sizes
        noise = np.where(noise > 0, noise, level)
        repeats = (np.diff(line, axis=0) == 0).mean(axis=0) > 0.5
        if not (repeats[: len(varied)] & varied).any():
            break
        spacing += 1
    return noise


def rounding_noise(V: Floats) -> Floats:
    """The noise that a sample shows by itself: single precision, or values that come in steps."""
    if len(V) <= 4:
        return np.zeros(V.shape[1])
    ordered = np.sort(V, axis=0)
    gaps = np.diff(ordered, axis=0)
    single = (V.astype(np.float32) == V).all(axis=0) & gaps.any(axis=0)
    noise = single * (0.5 * _SINGLE_EPSILON * np.abs(ordered[len(V) // 2]))
    if gaps.all():
        return noise
    # A value may repeat on a plateau too, but then the others are not whole steps apart.
    stepped = (np.count_nonzero(gaps, axis=0) > 1) & ~gaps.all(axis=0)
    least = gaps.min(axis=0, where=gaps > 0, initial=np.inf)
    stepped &= (np.abs(gaps / least - np.round(gaps / least)) < 1e-6).all(axis=0)
    return np.maximum(noise, np.where(stepped, least / np.sqrt(12), 0.0))


def capped_noise(noise: Floats, sizes: Floats) -> Floats:
    return np.minimum(noise, _LOUDEST_NOISE * sizes)


def relative_noise(noise: Floats, sizes: Floats) -> float:
    return float(np.clip((noise / sizes).max(), EPSILON, _LOUDEST_NOISE))
