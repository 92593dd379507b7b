"""The noise of the values, in their own units.

Along a short line a smooth function is a cubic, and what is left over is noise (Moré and Wild,
"Estimating Computational Noise"). It depends on the place: a wall's rounding dwarfs a front's.
"""

from functools import cache

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._kernels.pointsets.extents import ranges
from ..run import Run
from . import limits

_POINTS, _LEAST_POINTS = 8, 6
_TRIES = 4
_SPACINGS = (1e-6, 1e-4, 1e-2)
_ASIDE = 0.03  # from the front, which may lie on a kink or a singularity
_STEPS = np.arange(1.0, _POINTS + 1)
_TINY = float(np.finfo(float).tiny)


def noise_in_sample(run: Run, sample: Points, sizes: Floats) -> Floats:
    """Near the best of the sample's points that works."""
    variables, m = run.evaluator.variables, run.evaluator.layout.m
    margin = 0.1 * (variables.sample_upper - variables.sample_lower)
    best = (sample.F / sizes[:m]).sum(axis=1).argsort()[:_TRIES]
    direction = run.direction(variables.n)
    for z in sample.Z[best].clip(variables.sample_lower + margin, variables.sample_upper - margin):
        noise = _along_line(run, z, direction)
        if noise is not None:
            return noise
    return np.zeros(len(sizes))


def noise_at_front(run: Run, front: Points) -> Floats:
    """Beside the middle of the front, on its quieter side."""
    evaluator, variables = run.evaluator, run.evaluator.variables
    sizes, m = evaluator.sizes, evaluator.layout.m
    z = front.Z[(front.F / sizes[:m]).sum(axis=1).argmin()]
    direction, noise = run.direction(variables.n), np.full(len(sizes), np.inf)
    for way in (direction, -direction):
        ahead = z + 4 * _ASIDE * way
        way = np.where((ahead < variables.lower) | (ahead > variables.upper), -way, way)
        found = _along_line(run, z + _ASIDE * way, way)
        noise = noise if found is None else np.minimum(noise, found)
        if (noise <= limits.AUDIBLE * sizes).all():
            break
    return np.maximum(np.where(noise < np.inf, noise, 0.0), rounding_at(run, front))


def rounding_at(run: Run, points: Points) -> Floats:
    assert run.findings.rounding is not None
    return run.findings.rounding.noise(np.abs(points.V[:, : run.evaluator.layout.size]).max(axis=0))


def _along_line(run: Run, z: Floats, direction: Floats) -> Floats | None:
    """None if the line fails. Values that repeat are rounded, so it is made longer until the
    objectives move that varied in the sample."""
    size, noise = run.evaluator.layout.size, None
    varied = np.less(*ranges(run.findings.sampled))
    for spacing in _SPACINGS:
        line = run.evaluator.values(z + spacing * _STEPS[:, None] * direction)
        worked = ~np.isnan(line[:, 0])
        values = line[worked, :size]
        if len(values) < _LEAST_POINTS:
            break
        changes = values - values[0]
        unit = np.abs(changes).max(axis=0, initial=_TINY)
        left = _beyond_cubics(tuple(worked.tolist())).T @ (changes / unit)
        level = np.sqrt((left * left).sum(axis=0) / len(left)) * unit
        noise = level if noise is None else np.where(noise > 0, noise, level)
        repeats = (changes[1:] - changes[:-1] == 0).sum(axis=0) > (len(changes) - 1) / 2
        if not (repeats[: len(varied)] & varied).any():
            break
    return noise


@cache
def _beyond_cubics(worked: tuple[bool, ...]) -> Floats:
    """An orthonormal basis of what no cubic explains, at the steps that worked."""
    return np.linalg.qr(np.vander(_STEPS.compress(worked), increasing=True))[0][:, 4:]
