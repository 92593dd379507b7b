import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.methods.auto.quadratics import fit


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(1, 5))
def test_enough_points_give_the_quadratic_itself(seed, n):
    rng = np.random.default_rng(seed)
    S, g = rng.normal(size=(2, 40, n)) * (rng.random((2, 40, n)) < 0.8), rng.normal(size=(2, n, 3))
    H = rng.normal(size=(2, n, n, 3))
    H += H.swapaxes(1, 2)
    Y = np.ascontiguousarray(S @ g + np.einsum("pdi,pijk,pdj->pdk", S, H, S) / 2)
    slopes, curvature = fit(S, Y, np.full((2, 40), 1e-9), np.full(n, 10.0), 3.0, 1.0)
    np.testing.assert_allclose(slopes, g, atol=1e-3)
    np.testing.assert_allclose(curvature, H, atol=1e-3)


def test_too_few_points_give_the_shortest_slopes():
    rng = np.random.default_rng(0)
    S, Y = rng.normal(size=(1, 3, 7)), rng.normal(size=(1, 3, 2))
    slopes, curvature = fit(S, Y, np.zeros((1, 3)), np.ones(7), 0, 0)
    np.testing.assert_allclose(slopes[0], np.linalg.lstsq(S[0], Y[0], rcond=None)[0])
    assert curvature.size == 0


def test_arrays_that_do_not_agree_are_refused():
    with pytest.raises(ValueError, match="do not agree"):
        fit(np.ones((1, 3, 2)), np.ones((1, 4, 1)), np.ones((1, 3)), np.ones(2), 1, 1)
