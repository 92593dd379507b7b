"""The triangles, edges and rims of a mesh, against NumPy and plane geometry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from moocore._kernels.methods.auto.mesh import is_smooth, measure_edges, neighbours, rims, triangles

quick = settings(max_examples=30, deadline=None, derandomize=True)
generators = st.integers(0, 2**32).map(np.random.default_rng)


def covered(points, corners, probes):
    """Whether each probe lies in one of the triangles, in the plane."""
    A, B, C = points[corners.T]
    shares = np.linalg.solve(np.stack([B - A, C - A], -1), (probes[:, None] - A)[..., None])[..., 0]
    return ((shares >= 0).all(axis=2) & (shares.sum(axis=2) <= 1)).any(axis=1)


@quick
@given(generators)
def test_a_triangulation_gives_each_of_its_triangles_once(rng):
    points = rng.random((12, 2))
    faces = np.sort(Delaunay(points).simplices)
    edges = np.unique(faces[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=0).astype(np.intp)
    corners, areas = triangles(points, *edges.T.copy())
    found = np.sort(corners).tolist()
    assert all(found.count(face) == 1 for face in faces.tolist())
    A, B, C = points[corners.T]
    np.testing.assert_allclose(areas, abs(np.linalg.det(np.stack([B - A, C - A], 1))), atol=1e-7)


@quick
@given(generators)
def test_faces_with_more_than_three_corners_leave_no_holes(rng):
    points = np.mgrid[:8, :8].reshape(2, -1).T.copy() + rng.uniform(-0.35, 0.35, (64, 2))
    corners = triangles(points, *neighbours(points, np.arange(64, dtype=np.intp), 12))[0]
    assert covered(points, corners, rng.uniform(1, 6, (400, 2))).mean() > 0.97


def test_a_bare_square_is_covered():
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    corners = triangles(square, *np.array([[0, 1, 2, 0], [1, 2, 3, 3]], np.intp))[0]
    assert covered(square, corners, np.random.default_rng(0).random((100, 2))).all()


@quick
@given(generators)
def test_measure_edges(rng):
    U, (a, b) = rng.random((7, 3)), rng.integers(7, size=(2, 9)).astype(np.intp)
    lengths, middles = measure_edges(U, a, b)
    np.testing.assert_allclose(lengths, np.linalg.norm(U[a] - U[b], axis=1))
    np.testing.assert_allclose(middles, (U[a] + U[b]) / 2)


def test_a_path_is_smooth_until_it_turns_back():
    arc = np.column_stack([np.cos(np.arange(5.0)), np.sin(np.arange(5.0))])
    assert is_smooth(arc, np.arange(5, dtype=np.intp), 0.0)
    assert not is_smooth(arc, np.array([0, 1, 3, 2, 4], np.intp), 0.0)


@quick
@given(generators, st.integers(3, 5))
def test_rims(rng, m):
    U, expected = rng.random((20, m)), []
    for i in range(m):
        rest = np.delete(U, i, axis=1)
        dominated = (rest[:, None] > rest).all(axis=2).any(axis=1)
        expected += [np.flatnonzero(U[:, i] - U[:, i].min() < 0.1), np.flatnonzero(~dominated)]
    wanted = [rim.tolist() for rim in expected if 1 < len(rim) < 20]
    assert [rim.tolist() for rim in rims(U, 0.1)] == wanted


def test_rows_outside_the_points_are_refused():
    U, rows = np.zeros((2, 3)), np.array([2], np.intp)
    for call in triangles, measure_edges:
        with pytest.raises(IndexError, match="outside"):
            call(U, rows - 2, rows)
    with pytest.raises(IndexError, match="outside"):
        is_smooth(U, rows, 0.0)
