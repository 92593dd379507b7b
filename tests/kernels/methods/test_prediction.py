"""Predictions from parents, and the ranges of a front, against NumPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.methods.auto.prediction import Families, sideways
from moocore._kernels.pointsets.extents import cells, lowest_faces, ranges

quick = settings(max_examples=30, deadline=None, derandomize=True)
generators = st.integers(0, 2**32).map(np.random.default_rng)


def unit_families(Z, U, parents, shares):
    return Families(Z, U, parents, shares, np.zeros(Z.shape[1]), np.ones(Z.shape[1]))


@quick
@given(generators, st.integers(2, 4))
def test_blend_is_a_weighted_mean_within_the_bounds(rng, size):
    Z, U, parents = rng.random((9, 5)), rng.random((9, 3)), rng.integers(9, size=(6, size))
    shares = rng.dirichlet(np.ones(size), 6)
    weights = 3 * shares - 2 / size
    z, u, widths = unit_families(Z, U, parents, shares).blend(weights)
    np.testing.assert_allclose(z, np.einsum("pk,pki->pi", weights, Z[parents]).clip(0, 1))
    np.testing.assert_allclose(u, np.einsum("pk,pki->pi", weights, U[parents]))
    np.testing.assert_allclose(widths, abs(Z[parents] - Z[parents[:, :1]]).max(axis=(1, 2)))


def test_blend_keeps_a_shared_variable_exactly():
    Z, shares = np.array([[0.1, 0.2], [0.1, 0.9], [0.7, 0.3]]), np.array([[0.3, 0.7, 0.0]])
    z = unit_families(Z, Z, np.array([[0, 1, 2]]), shares).blend(shares)[0]
    assert z[0, 0] == 0.1


def test_a_point_that_fell_back_to_a_parent_is_stuck():
    U, parents = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([[0, 1]] * 3)
    here = np.array([[0.5, 0.5], [0.01, 0.99], [0.99, 0.01]])
    halves = np.full((3, 2), 0.5)
    rows, beyond = unit_families(U, U, parents, halves).stuck(here, halves, 0.1)
    assert rows.tolist() == [1, 2]
    assert beyond.tolist() == [1, 0]


@quick
@given(generators)
def test_a_secant_step_removes_the_sideways_error_of_a_linear_front(rng):
    Z, shares = np.eye(3), rng.dirichlet(np.full(3, 30.0), 4)
    A = np.eye(3) + 0.1 * rng.random((3, 3))
    starts = rng.dirichlet(np.full(3, 30.0), 4)
    errors = (shares - starts) @ A
    families = unit_families(Z, Z @ A, np.tile(np.arange(3), (4, 1)), shares)
    moved = families.secant_steps(np.arange(4), starts, errors)
    np.testing.assert_allclose(moved, shares, atol=1e-3)


def test_a_parent_that_does_not_exist_is_refused():
    with pytest.raises(IndexError):
        unit_families(np.eye(2), np.eye(2), np.array([[0, 2]]), np.full((1, 2), 0.5))


@quick
@given(generators, st.integers(1, 5))
def test_ranges_faces_and_cells(rng, m):
    U = rng.random((20, m))
    low, high = U.min(axis=0), U.max(axis=0)
    np.testing.assert_array_equal(ranges(U), (low, high))
    widths = [np.ptp(U[U[:, i] < low[i] + 0.3], axis=0).max() for i in range(m)]
    np.testing.assert_array_equal(lowest_faces(U, 0.3), (low, widths))
    V = (U - low) / (high - low)
    expected = np.rint((V + 0.1 * V.sum(axis=1, keepdims=True)) / 0.01)
    np.testing.assert_array_equal(cells(U, 0.01, 0.1), expected)
    np.testing.assert_allclose(sideways(U), np.ptp(U, axis=1) / 2)
