"""Distances within a front, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from moocore._kernels.spacing import farthest_first, nearest, neighbours, relax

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


def test_farthest_first_from_nothing_skips_duplicates():
    candidates = np.array([[0.0], [0.0], [1.0], [3.0], [3.0]])
    rows, distances = farthest_first(candidates, np.empty((0, 1)), 5, 0)
    assert (rows.tolist(), distances.tolist()) == ([0, 3, 2], [np.inf, 3, 1])


@quick
@given(two_clouds(), st.integers(1, 8))
def test_neighbours(clouds, most):
    points = clouds[0]
    squares = cdist(points, points, "sqeuclidean")
    for i, found in enumerate(neighbours(points, most)):
        expected = []
        for k in np.argsort(squares[i])[1:]:
            if all(squares[i, k] <= 1.1 * (squares[i, j] + squares[j, k]) for j in expected):
                expected.append(k)
        assert found.tolist() == (expected + [-1] * most)[:most]


def test_the_centre_of_a_grid_neighbours_the_eight_points_around_it():
    grid = np.array([(x, y) for x in range(5) for y in range(5)], dtype=float)
    assert set(neighbours(grid, 12)[12]) == {6, 7, 8, 11, 13, 16, 17, 18, -1}


@quick
@given(two_clouds(), st.floats(0.1, 1))
def test_relax_ends_where_no_single_move_lowers_the_energy(clouds, spacing):
    candidates = clouds[0]
    power = 3 if candidates.shape[1] <= 3 else 1
    energy = (cdist(candidates, candidates, "sqeuclidean") / spacing**2 + 0.01) ** -power
    start = np.arange(min(len(candidates), 5))
    chosen = start.copy()
    relax(candidates, chosen, spacing, 1000)
    assert energy[np.ix_(chosen, chosen)].sum() <= energy[np.ix_(start, start)].sum() + 1e-6
    for i, row in enumerate(chosen):
        field = energy[:, np.delete(chosen, i)].sum(axis=1)
        assert field.min() >= 0.999 * field[row] - 1e-6


def test_shapes_that_do_not_fit_are_refused():
    points = np.zeros((3, 2))
    with pytest.raises(ValueError, match="columns"):
        farthest_first(points, np.zeros((1, 3)), 1, 0)
    with pytest.raises(ValueError, match="empty"):
        nearest(points, points[:0])
    with pytest.raises(ValueError, match="empty"):
        neighbours(points, 0)
    with pytest.raises(IndexError, match="rows of candidates"):
        relax(points, np.array([3]), 1, 1)
