"""What the default method spends, beside the n_points (n + 1) evaluations that certify a front."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import moocore
from bench import problems


def certifications(result):
    return result.nfev / (len(result.X) * (result.X.shape[1] + 1))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("Quadratic(n_var=16,condition=1000,seed=201)", 3.2),
        ("Quadratic(n_var=9,n_obj=3,condition=300,seed=202)", 7.5),
        ("ValleyZDT1(n_var=12,n_obj=2,condition=30)+tilt203", 3),
        ("ValleyDTLZ1(n_var=9,n_obj=3,condition=10)+tilt204", 4.5),
        ("UF1(n_var=16)", 12),
    ],
)
def test_a_smooth_front_costs_few_certifications(name, most, seed):
    result = moocore.minimize(problems.without_jacobians(problems.problem(name)), seed=seed)
    assert result.success and len(result.X) >= 97
    assert np.median(problems.set_distance(problems.problem(name), result.X[::10])) < 1e-4
    assert certifications(result) < most


def test_so_does_one_with_active_bounds_and_constraints():
    rng = np.random.default_rng(0)
    factors, returns = rng.normal(size=(20, 20)) * np.geomspace(0.05, 1, 20), rng.random(20)
    result = moocore.minimize(
        lambda W: np.column_stack([((W @ factors) ** 2).sum(axis=1), -W @ returns]),
        bounds=[(0, 1)] * 20,
        constraints=LinearConstraint(np.ones(20), 1, 1),
        vectorized=True,
        seed=0,
    )
    assert result.success and certifications(result) < 4.5


@pytest.mark.parametrize("seed", range(2))
def test_many_points_on_a_concave_surface_take_little_over_a_gradient_each(seed):
    result = moocore.minimize(problems.problem("DTLZ2"), n_points=2000, seed=seed)
    assert result.success and result.njev < 1.5 * 2000


def test_linear_slopes_take_many_variables_to_their_bounds_at_once():
    slopes = np.random.default_rng(0).uniform(0.5, 1.5, 60) / 60

    def fun(X):
        return np.column_stack([X[:, 0], (1 - X[:, 0]) ** 2 + X[:, 1:] @ slopes])

    def jac(X):
        J = np.zeros((len(X), 2, 61))
        J[:, 0, 0], J[:, 1, 0], J[:, 1, 1:] = 1, 2 * (X[:, 0] - 1), slopes
        return J

    result = moocore.minimize(fun, jac=jac, bounds=[(0, 1)] * 61, vectorized=True, seed=0)
    assert result.success and not result.X[:, 1:].any()
    assert result.njev < 185


def test_jac_is_called_only_where_fun_has_been():
    problem, seen = problems.problem("Quadratic(n_var=8,condition=100,seed=205)"), set()

    def fun(X):
        seen.update(x.tobytes() for x in X)
        return problem.fun(X)

    def jac(X):
        assert all(x.tobytes() in seen for x in X)
        return problem.jac(X)

    result = moocore.minimize(replace(problem, fun=fun, jac=jac), seed=0)
    assert result.success and result.njev < 350


@pytest.mark.parametrize("name", ["DTLZ7", "FDS"])
def test_five_times_the_points_come_twice_as_near_to_a_surface(name):
    few, many = (
        problems.surface_distance(name, moocore.minimize(problems.problem(name), **run).F)
        for run in ({"n_points": 400, "seed": 1}, {"n_points": 2000, "seed": 1})
    )
    assert many < few / 2
