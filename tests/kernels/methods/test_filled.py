"""The filled function: its formula, its gradient, and the conditions F1 and F2 of its paper."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from moocore._kernels.methods.descent.filled import (
    adapt_mu,
    descent_steps,
    filled_gradients,
    filled_values,
)


def well(y):
    return (y * y - 1) ** 2 + 0.3 * y


def objectives(Y):
    """Two local Pareto sets, in the wells near y2 = 1 and y2 = -1; the first is the worse."""
    return (Y[:, :1] - [-1, 1]) ** 2 + well(Y[:, 1:])


def jacobians(Y):
    slope = 4 * Y[:, 1:] * (Y[:, 1:] ** 2 - 1) + 0.3
    return np.stack([2 * (Y[:, :1] - [-1, 1]), np.tile(slope, 2)], axis=2)


SOLUTION = np.array([[0.2, minimize_scalar(well, (0.9, 1.0), tol=1e-14).x]])


def offsets(Y):
    return Y - SOLUTION, objectives(Y) - objectives(SOLUTION)


def sample(count):
    return np.random.default_rng(0).uniform(-2, 2, (count, 2))


def test_both_branches_of_the_formula():
    values = filled_values(np.array([[3.0, 4.0]]), np.array([[2.0, -2.0, 0.0]]), np.array([0.5]))
    assert values.tolist() == [[-25 - 4, -25 - 8, -25]]


@pytest.mark.parametrize("mu", [0.5, 0.01, 5e-5])
def test_the_gradient_matches_central_differences(mu):
    Y, mus, h = sample(300), np.full(300, mu), 1e-6
    assert (offsets(Y)[1] < 0).any()
    G = filled_gradients(*offsets(Y), jacobians(Y), mus)
    for j, step in enumerate(h * np.eye(2)):
        change = filled_values(*offsets(Y + step), mus) - filled_values(*offsets(Y - step), mus)
        np.testing.assert_allclose(G[:, :, j], change / (2 * h), rtol=1e-5, atol=1e-8 / mu)


@pytest.mark.parametrize("mu", [0.9, 0.01, 1e-5])
def test_f1_the_solution_is_a_peak_and_phi_alone_shows_it_to_be_one(mu):
    """-|s|^2 makes a peak of any point. What F1 draws from a local solution is that every
    neighbour has some t_j >= 0, where phi is the cubic: so Fill_j is -|s|^2 - mu t_j^3 there."""

    def on_the_cubic(centre):
        Y = centre + 0.05 * sample(2000)
        S, T = Y - centre, objectives(Y) - objectives(centre)
        fill = filled_values(S, T, np.full(2000, mu))
        assert (fill < 0).all()
        cubic = -(S * S).sum(axis=1, keepdims=True) - mu * T**3
        return np.isclose(fill, cubic, rtol=1e-12, atol=0).any(axis=1)

    assert not filled_values(*offsets(SOLUTION), np.array([mu])).any()
    assert on_the_cubic(SOLUTION).all()
    assert not on_the_cubic(SOLUTION + np.array([0, 0.2])).all()


def test_f2_there_is_no_critical_point_while_mu_is_admissible():
    Y = sample(4000)
    Y = Y[(offsets(Y)[1] >= 0).any(axis=1)]
    (S, T), J = offsets(Y), jacobians(Y)
    along, squared = np.einsum("pjn,pn->pj", J, S), (S * S).sum(axis=1, keepdims=True)
    least = np.where((T < 0) & (along > 0), -T * along / squared, 0).max(axis=1)
    most = np.where((T > 0) & (along < 0), -2 * squared / (3 * T * T * along), 1).min(axis=1)
    most = np.minimum(most, 1)
    admissible = least < most
    assert (admissible & (least > 0)).any() and (admissible & (most < 1)).any()
    G = filled_gradients(S, T, J, (least + most) / 2)
    assert (np.einsum("pjn,pn->pj", G, S)[admissible] < 0).all()
    assert (np.einsum("pjn,pn->pj", G, descent_steps(G, 0.1))[admissible] < 0).all()
    bounds = adapt_mu(S, T, J, np.full(len(S), 0.01), 0.005, 1e-4)[1]
    np.testing.assert_allclose(bounds, np.where(least + 1e-5 < 1, least, 0) + 1e-5)


def test_mu_shrinks_where_that_helps_and_stays_where_it_cannot():
    S, T, J = np.ones((2, 1)), np.array([[10.0], [-1.0]]), np.array([[[-1.0]], [[1.0]]])
    mu, _, descends = adapt_mu(S, T, J, np.full(2, 0.01), 0.005, 1e-4)
    assert mu.tolist() == [0.01 * 0.005, 0.01]
    assert descends.tolist() == [True, False]
