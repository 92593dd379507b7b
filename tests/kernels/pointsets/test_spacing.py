"""Distances within a front, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from moocore._kernels.methods.auto.mesh import neighbours
from moocore._kernels.pointsets.spacing import farthest_first, nearest, relax

quick = settings(max_examples=50, deadline=None, derandomize=True)


@st.composite
def two_clouds(draw):
    rng, m = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 5))
    return rng.random((draw(st.integers(1, 40)), m)), rng.random((draw(st.integers(1, 10)), m))


@quick
@given(two_clouds())
def test_nearest(clouds):
    rows, distances = nearest(*clouds)
    assert (rows == cdist(*clouds).argmin(axis=1)).all()
    np.testing.assert_allclose(distances, cdist(*clouds).min(axis=1))


@quick
@given(two_clouds(), st.integers(0, 50), st.floats(0, 0.5))
def test_farthest_first(clouds, count, closest):
    candidates, taken = clouds
    expected, expected_distances = [], []
    for _ in range(count):
        gaps = cdist(candidates, np.vstack([taken, candidates[expected]])).min(axis=1)
        if gaps.max() > closest:
            expected.append(gaps.argmax())
            expected_distances.append(gaps.max())
    rows, distances = farthest_first(candidates, taken, count, closest)
    assert rows.tolist() == expected
    np.testing.assert_allclose(distances, expected_distances)


@pytest.mark.parametrize(("size", "m"), [(64, 1), (65, 2), (700, 3), (1000, 5)])
def test_farthest_first_among_many_ordered_candidates(size, m):
    candidates = np.random.default_rng(size).random((size, m))
    candidates = candidates[candidates[:, 0].argsort()]
    rows, distances = farthest_first(candidates, candidates[:1], size, 0)
    assert len(rows) == size - 1
    gaps = np.minimum.accumulate(cdist(candidates[[0, *rows[:-1]]], candidates))
    assert (rows == gaps.argmax(axis=1)).all()
    np.testing.assert_allclose(distances, gaps.max(axis=1))


def test_farthest_first_from_nothing_skips_duplicates():
    candidates = np.array([[0.0], [0.0], [1.0], [3.0], [3.0]])
    rows, distances = farthest_first(candidates, np.empty((0, 1)), 5, 0)
    assert (rows.tolist(), distances.tolist()) == ([0, 3, 2], [np.inf, 3, 1])


@quick
@given(two_clouds(), st.integers(1, 8))
def test_neighbours(clouds, most):
    points, rows = clouds[0], np.flatnonzero(clouds[0][:, 0] > 0.2)
    distances, near = cdist(points, points), {}

    def cosine(i, j, k):
        return (points[i] - points[j]) @ (points[k] - points[j]) / distances[i, j] / distances[k, j]

    for i in rows:
        found = []
        for k in rows[np.argsort(distances[i, rows])[1:]]:
            if all(cosine(i, j, k) >= -0.2 for j in found):
                found.append(k)
        near[i] = found[:most]
    mutual = [(i, j) for i in rows for j in near[i] if i < j and i in near[j]]
    assert list(zip(*neighbours(points, rows, most), strict=True)) == mutual


def test_a_large_grid_has_only_its_sides_and_diagonals():
    grid = np.array([(x, y, 0) for x in range(50) for y in range(50)], dtype=float)
    a, b = neighbours(grid, np.arange(2500), 12)
    assert np.abs(grid[a] - grid[b]).max() == 1
    assert len(a) == 2 * 50 * 49 + 2 * 49 * 49


def test_no_edge_spans_a_curved_surface():
    points = np.abs(np.random.default_rng(0).normal(size=(240, 3)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    a, b = neighbours(points, np.arange(240), 12)
    assert np.linalg.norm(points[a] - points[b], axis=1).max() < 0.4


def test_the_centre_of_a_grid_neighbours_the_eight_points_around_it():
    grid = np.array([(x, y) for x in range(5) for y in range(5)], dtype=float)
    a, b = neighbours(grid, np.arange(25), 12)
    assert {*a[b == 12], *b[a == 12]} == {6, 7, 8, 11, 13, 16, 17, 18}


@quick
@given(two_clouds(), st.floats(0.1, 1))
def test_relax_ends_where_no_single_move_in_a_band_lowers_the_energy(clouds, spacing):
    candidates = clouds[0]
    power = 3 if candidates.shape[1] <= 3 else 1
    energy = (cdist(candidates, candidates, "sqeuclidean") / spacing**2 + 0.01) ** -power
    in_band = cdist(candidates[:, :1], candidates[:, :1]) < (2.5 * spacing if power == 3 else 2)
    energy *= in_band
    start = np.arange(min(len(candidates), 5))
    chosen = start.copy()
    relax(candidates, chosen, spacing, 1000)
    assert energy[np.ix_(chosen, chosen)].sum() <= 1.0001 * energy[np.ix_(start, start)].sum()
    for i, row in enumerate(chosen):
        field = energy[:, np.delete(chosen, i)].sum(axis=1)
        assert field[in_band[row]].min() >= 0.998 * field[row] - 1e-6


def test_shapes_that_do_not_fit_are_refused():
    points = np.zeros((3, 2))
    with pytest.raises(ValueError, match="columns"):
        farthest_first(points, np.zeros((1, 3)), 1, 0)
    with pytest.raises(ValueError, match="empty"):
        nearest(points, points[:0])
    with pytest.raises(ValueError, match="positive"):
        neighbours(points, np.arange(3), 0)
    with pytest.raises(TypeError, match="C-contiguous"):
        nearest(points[:, :1], points[:, :1])
    with pytest.raises(IndexError, match="outside"):
        relax(points, np.array([3]), 1, 1)
