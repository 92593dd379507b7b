"""The common descent direction, against duality, the closed form and DAQP."""

import daqp
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from moocore._kernels.methods.descent.diagonal import directions, measure_stationarity


def solve(G, lower, upper):
    m, n = G.shape
    D, weights, _ = directions(G[None].copy(), np.zeros((1, n)), lower, upper, np.ones((1, m)))
    return D[0], weights[0]


def random_problem(seed, m, n, boxed, kind):
    rng = np.random.default_rng(seed)
    G = rng.standard_normal((m, n))
    if kind == "critical":
        G -= rng.dirichlet(np.ones(m)) @ G + 1e-7 * rng.standard_normal(n)
    elif kind == "repeated":
        G = np.round(G)[rng.integers(0, m, m)]
    elif kind == "uneven":
        G *= 10 ** rng.uniform(-3, 3, (m, 1))
    room = rng.choice([0, 0.05, 1, np.inf] if boxed else [np.inf], (2, n))
    return G, -room[0], room[1]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.integers(0, 2**32),
    st.integers(1, 8),
    st.integers(1, 12),
    st.booleans(),
    st.sampled_from(["plain", "critical", "repeated", "uneven"]),
)
# In these, two weights would take turns to leave the support.
@example(17374, 7, 7, True, "uneven")
@example(54896, 4, 8, True, "plain")
@example(178750, 5, 6, True, "repeated")
@example(132038, 8, 12, True, "repeated")
def test_there_is_no_duality_gap(seed, m, n, boxed, kind):
    G, lower, upper = random_problem(seed, m, n, boxed, kind)
    d, weights = solve(G, lower, upper)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    np.testing.assert_allclose(d, np.clip(-weights @ G, lower, upper), atol=1e-12)
    norms = np.linalg.norm(G, axis=1)
    assert (G @ d).max() - weights @ G @ d <= 1e-11 * norms.max() * (weights @ norms)


@pytest.mark.parametrize("m", [2, 3, 5])
def test_it_agrees_with_daqp(m):
    for seed in range(20):
        G, lower, upper = random_problem(seed, m, 7, True, "plain")
        limits = np.r_[upper, np.inf, np.zeros(m)], np.r_[lower, np.full(m + 1, -np.inf)]
        x, _, flag, _ = daqp.solve(
            np.diag([1.0] * 7 + [1e-6]),
            np.eye(8)[-1],
            np.column_stack([G, -np.ones(m)]),
            *np.clip(limits, -1e30, 1e30),
            np.zeros(8 + m, np.intc),
        )
        assert flag == 1
        np.testing.assert_allclose(solve(G, lower, upper)[0], x[:7], atol=1e-4)


def test_two_gradients_have_the_closed_form():
    d, weights = solve(np.array([[2.0, 1.0], [-1.0, 1.0]]), np.full(2, -np.inf), np.full(2, np.inf))
    np.testing.assert_allclose([d, weights], [[0, -1], [1 / 3, 2 / 3]], atol=1e-15)


def test_a_steep_slope_into_a_bound_does_not_hide_the_rest():
    J = np.array([[[1e8, 0.5]], [[np.nan, 0.0]]])
    Z, box = np.tile([0.0, 0.9], (2, 1)), (np.zeros(2), np.ones(2))
    assert measure_stationarity(J, Z, *box, np.ones(1))[0].tolist() == [0.5, np.inf]
