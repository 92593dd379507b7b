"""Evenly spaced points on a known front. Distances are in objectives divided by their ranges."""

from itertools import chain, combinations
from math import comb

import numpy as np

from ._definition import Array, Definition, columns

_ROUNDING = 1e-12


def even_front(definition: Definition, n_points: int) -> Array | None:
    if definition.pareto_curves():
        return definition.values(even_pareto_set(definition, n_points))
    cloud = definition.front_surface(max(4 * n_points, 10_000))
    return None if cloud is None else cloud[farthest_points(cloud, n_points)]


def even_pareto_set(definition: Definition, n_points: int) -> Array:
    """Pareto points at equal arc lengths along a front made of curves, in order of f1."""
    start, end = pareto_steps(definition)
    F_start, F_end = (definition.values(points_on_curves(definition, s)) for s in (start, end))
    lengths = np.linalg.norm((F_end - F_start) / _ranges(np.vstack([F_start, F_end])), axis=1)
    backwards = F_end[:, 0] < F_start[:, 0]
    start, end = np.where(backwards, end, start), np.where(backwards, start, end)
    order = np.argsort(F_start[:, 0] + F_end[:, 0], kind="stable")
    order = order[lengths[order] > 0]
    travelled = np.concatenate([[0.0], np.cumsum(lengths[order])])
    position = np.interp(
        np.linspace(0, travelled[-1], n_points), travelled, np.arange(len(travelled))
    )
    step = np.minimum(position.astype(int), len(order) - 1)
    start, end = start[order[step]], end[order[step]]
    return points_on_curves(definition, start + (position - step) * (end - start))


def pareto_steps(definition: Definition) -> tuple[Array, Array]:
    """The starts and ends of short parameter intervals that together make up the front."""
    n_curves = len(definition.pareto_curves())
    s = (2 * np.arange(n_curves)[:, None] + np.linspace(0, 1, 2001)).ravel()
    for _ in range(12):
        X = points_on_curves(definition, s)
        F = definition.values(X)
        optimal: Array = definition.constraints(X).min(axis=1, initial=0) >= -_ROUNDING
        optimal[optimal] = nondominated(F[optimal])
        width = np.diff(s)
        within_curve = width < 1
        on_front = optimal[:-1] & optimal[1:] & within_curve
        steps = s[:-1][on_front], s[1:][on_front]
        # Sample more finely where the front is steep in s, and at the ends of its pieces.
        long = np.linalg.norm(np.diff(F, axis=0) / _ranges(F[optimal]), axis=1) > 2e-3
        edge = (optimal[:-1] != optimal[1:]) & within_curve
        near_edge = np.convolve(edge, [1, 1, 1], "same") > 0
        split = (long & on_front) | (near_edge & within_curve & (width > 1e-6))
        if not split.any():
            break
        s = np.union1d(s, s[:-1][split, None] + width[split, None] * np.arange(1, 16) / 16)
    return steps


def points_on_curves(definition: Definition, s: Array) -> Array:
    """Points on the definition's curves, curve k taking the parameters s in [2k, 2k + 1]."""
    X = np.empty((len(s), definition.n_var))
    for k, curve in enumerate(definition.pareto_curves()):
        rows = s // 2 == k
        X[rows] = curve(s[rows] - 2 * k)
    return np.clip(X, *np.transpose(definition.bounds))


def nondominated(F: Array) -> Array:
    """A mask of the nondominated rows, with one copy of each duplicate.

    The library uses NumPy alone so that it loads beside other solvers, without the kernels.
    """
    order = np.lexsort(F.T[::-1])
    rest = F[order, 1:]
    keep = np.ones(len(F), dtype=bool)
    if F.shape[1] == 2:
        keep[order[1:]] = rest[1:, 0] < np.minimum.accumulate(rest[:-1, 0])
        return keep
    for first in range(0, len(F), 256):
        stop = min(first + 256, len(F))
        beaten = np.arange(stop) < np.arange(first, stop)[:, None]
        for objective in rest.T:
            beaten &= objective[:stop] <= objective[first:stop, None]
        keep[order[first:stop]] = ~beaten.any(axis=1)
    return keep


def farthest_points(cloud: Array, n_points: int) -> Array:
    """Row numbers, first of the extremes, then each of the row farthest from those before it."""
    scaled = np.ascontiguousarray((cloud / _ranges(cloud)).T)
    chosen = np.empty(n_points, dtype=np.intp)
    gap = np.full(len(cloud), np.inf)
    extremes = np.unique(scaled.argmax(axis=1))
    for k in range(n_points):
        chosen[k] = row = extremes[k] if k < len(extremes) else gap.argmax()
        offset = scaled - scaled[:, row, None]
        np.minimum(gap, np.einsum("ij,ij->j", offset, offset), out=gap)
    return chosen


def simplex_lattice(n_obj: int, at_least: int) -> Array:
    """The coarsest regular lattice on the unit simplex that has `at_least` points."""
    divisions = 1
    while comb(divisions + n_obj - 1, n_obj - 1) < at_least:
        divisions += 1
    slots = divisions + n_obj - 1
    bars = np.fromiter(chain.from_iterable(combinations(range(slots), n_obj - 1)), dtype=np.intp)
    return (np.diff(bars.reshape(-1, n_obj - 1), prepend=-1, append=slots) - 1) / divisions


def unit_sphere(n_obj: int, at_least: int) -> Array:
    """Points on the part of the unit sphere with no negative coordinate."""
    lattice = simplex_lattice(n_obj, at_least)
    return lattice / np.linalg.norm(lattice, axis=1, keepdims=True)


def grid(levels: Array, dimensions: int) -> Array:
    """Every point whose coordinates are all among `levels`."""
    count = np.arange(len(levels) ** dimensions)
    return columns(*(levels[count // len(levels) ** j % len(levels)] for j in range(dimensions)))


def _ranges(F: Array) -> Array:
    ranges = np.ptp(F, axis=0)
    return np.where(ranges > 0, ranges, 1.0)
