"""Slow, obvious answers, and the inputs to ask them about."""

import itertools

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from moocore._kernels.pointsets.workspace import avx2_available

SIMD_PATHS = [False, True] if avx2_available() else [False]
SHAPES = ["cloud", "sphere", "grid", "tied front", "curve", "chain", "skewed", "infinite", "line"]
quick = settings(max_examples=120, derandomize=True, deadline=None, database=None)


def make(shape, n, m, seed=0):
    rng = np.random.default_rng(seed)
    F = rng.random((n, m))
    if shape == "sphere":
        return F / np.linalg.norm(F, axis=1, keepdims=True)
    if shape == "grid":
        return np.floor(4 * F) / 4
    if shape == "tied front":
        return np.round(8 * F / F.sum(axis=1, keepdims=True)) / 8
    if shape == "curve":  # a few nested fronts in the last two objectives
        F[:, -1] = 1 - F[:, max(m - 2, 0)] + rng.integers(3, size=n) / 100
    if shape == "line":  # in order, and with every objective but the last rising together
        return np.sort(F[:, :1], axis=0) * np.append(np.ones(m - 1), -1) + np.eye(m)[-1]
    if shape == "chain":
        return F[:, :1] + F / n
    if shape == "skewed":
        return np.copysign(10.0 ** (600 * F - 300), rng.random((n, m)) - 0.3)
    if shape == "infinite":
        F = np.round(F, 2)
        F[F < 0.03], F[F > 0.9] = -np.inf, np.inf
    return F


@st.composite
def tied_sets(draw, values=(-np.inf, -1.0, -0.0, 0.0, 0.5, 1.0, 2.0, np.inf), rows=70, columns=7):
    n, m = draw(st.integers(0, rows)), draw(st.integers(1, columns))
    pool = draw(st.lists(st.sampled_from(values), min_size=2, max_size=12))
    return np.random.default_rng(draw(st.integers(0, 2**32))).choice(pool, (n, m))


def covering(F):
    """[i, k] says that row i is no worse than row k in every objective."""
    covers = np.ones((len(F), len(F)), bool)
    for column in F.T:
        covers &= column[:, None] <= column
    return covers


def brute_ranks(F):
    covers = covering(F)
    dominators = (covers & ~covers.T).T.copy()
    rank = np.zeros(len(F), int)
    for k in np.argsort(dominators.sum(axis=1)):
        rank[k] = rank[dominators[k]].max(initial=-1) + 1
    return rank


def first_copies(F):
    covers = covering(F)
    return ~np.triu(covers & covers.T, 1).any(axis=0)


def grid_volumes(F, ref):
    """The hypervolume and each row's own part of it, from the cells between all coordinates."""
    edges = [np.unique(np.append(x[x < r], r)) for x, r in zip(F.T, ref, strict=True)]
    cells, covered = np.ones(1), np.ones((len(F), 1), bool)
    for column, edge in zip(F.T, edges, strict=True):
        cells = np.outer(cells, np.diff(edge)).ravel()
        covered = covered[:, :, None] & (column[:, None] <= edge[:-1])[:, None]
        covered = covered.reshape(len(F), len(cells))
    count = covered.sum(axis=0)
    return cells[count > 0].sum(), np.array([cells[row & (count == 1)].sum() for row in covered])


def subset_volume(F, ref):
    """Inclusion and exclusion, for a dozen rows in any number of objectives."""
    chosen = np.array(list(itertools.product([False, True], repeat=len(F))))[1:]
    corners = np.where(chosen[:, :, None], F, -np.inf).max(axis=1)
    return -((-1.0) ** chosen.sum(axis=1)) @ np.clip(ref - corners, 0, None).prod(axis=1)


def brute_crowding(F, spans=None):
    distance = np.zeros(len(F))
    for j, column in enumerate(F.T):
        finite = column[np.isfinite(column)]
        if len(set(column)) < 2 and (spans is None or not spans[j]):
            continue
        span = (np.ptp(finite) if len(finite) else 0) if spans is None else spans[j]
        order = np.argsort(column, kind="stable")
        for before, row, after in zip(order, order[1:], order[2:], strict=False):
            if column[before] != column[after]:
                distance[row] += (column[after] - column[before]) / (span or 1)
        distance[order[[0, -1]]] = np.inf
    return distance
