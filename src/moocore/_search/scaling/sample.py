"""The first guess at the sizes of the values, from a sample."""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._evaluation.rounding import Rounding
from ..._evaluation.scales import Scales
from ..run import Run
from . import limits
from .noise import noise_in_sample


def calibrate(run: Run, sample: Points) -> None:
    """Take sizes from a sample of finite points, and the noise from near its best."""
    evaluator, findings = run.evaluator, run.findings
    values = sample.V[:, : evaluator.layout.size]
    sizes = typical_sizes(values, evaluator.layout.m)
    findings.sampled, findings.rounding = sample.F, Rounding.of(values)
    noise = findings.rounding.noise(np.sort(np.abs(values), axis=0)[len(values) // 2])
    if evaluator.differenced and evaluator.remaining > 10 * evaluator.variables.n + 50:
        noise = np.maximum(noise, noise_in_sample(run, sample, sizes))
    evaluator.set_scales(Scales(sizes, sizes, np.minimum(noise, limits.LOUDEST * sizes)))


def typical_sizes(V: Floats, m: int) -> Floats:
    """The spread of each objective, and the size of each constraint, over a finite sample.

    Quartiles are used because poles and steep walls make the extremes meaningless.
    """
    count = len(V)
    ordered = np.sort(V[:, :m], axis=0)
    spread = 2 * (ordered[(3 * count) // 4] - ordered[count // 4])
    for fallback in (ordered[-1] - ordered[0], np.abs(ordered[0])):
        spread = np.where(spread > 0, spread, fallback)
    sizes = spread if V.shape[1] == m else np.concatenate([spread, _magnitudes(V[:, m:])])
    return np.where((sizes > 1e-290) & np.isfinite(sizes), sizes, 1.0)


def _magnitudes(constraints: Floats) -> Floats:
    count, magnitudes = len(constraints), np.sort(np.abs(constraints), axis=0)
    # Values at rounding level, as on a start that satisfies an equality, say nothing of size.
    negligible = (magnitudes <= 1e-9 * magnitudes[(7 * count) // 8]).sum(axis=0)
    quartile = np.minimum(negligible + (count - negligible) // 4, count - 1)
    return magnitudes[quartile, np.arange(magnitudes.shape[1])]
