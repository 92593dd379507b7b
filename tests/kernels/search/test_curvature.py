"""BFGS with Powell's damping, against procedure 18.2 of Nocedal and Wright."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.search.sqp.curvature import damped_bfgs, inherit


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 12), st.floats(-3, 3))
def test_the_update_follows_its_formula_and_stays_positive_definite(seed, n, agreement):
    rng = np.random.default_rng(seed)
    root, s = rng.normal(size=(n, n)), rng.normal(size=n)
    B = root @ root.T + 0.1 * np.eye(n)
    Bs = B @ s
    y = agreement * Bs + rng.normal(size=n)
    theta = 1 if s @ y >= 0.2 * s @ Bs else 0.8 * s @ Bs / (s @ Bs - s @ y)
    r = theta * y + (1 - theta) * Bs
    expected = B - np.outer(Bs, Bs) / (s @ Bs) + np.outer(r, r) / (s @ r)

    updated = damped_bfgs(B, s, y)
    np.testing.assert_allclose(updated, expected, atol=1e-10 * np.abs(expected).max())
    np.testing.assert_allclose(updated @ s, r, atol=1e-9 * np.abs(r).max())
    assert (updated == updated.T).all()
    assert np.linalg.eigvalsh(updated).min() > 0


def test_negative_curvature_leaves_a_fifth_of_the_old():
    np.testing.assert_allclose(damped_bfgs(np.eye(2), [1, 0], [-7, 0]), np.diag([0.2, 1]))


def test_a_zero_step_changes_nothing():
    assert (damped_bfgs(np.eye(2), [0, 0], [1, 2]) == np.eye(2)).all()


def test_a_child_blends_its_parents_but_for_one_that_is_far_stiffer():
    memory = np.array([[1.0, 3, curvature] for curvature in (2, 4, 1e6)])
    parents, shares = np.array([[0, 1], [0, 2]]), np.array([[0.25, 0.75], [0.25, 0.75]])
    children = np.full((2, 3), np.nan)
    inherit(memory, parents, shares, children, 1, True)
    np.testing.assert_allclose(children[:, 2], [3.5, 2])
    inherit(memory[:0], parents, 0 * shares, children, 1, True)
    assert not children.any()


def test_shapes_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="square"):
        damped_bfgs(np.eye(3), [1, 0], [1, 0])
    with pytest.raises(IndexError, match="no such parent"):
        inherit(np.ones((1, 3)), np.array([[1]]), np.ones((1, 1)), np.ones((1, 3)), 1, True)
