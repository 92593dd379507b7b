"""Problems whose variables are all discrete, against brute force and HiGHS."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattices import PLAIN, Watched, bowls, bowls_jacobian, every_point, front_of, solve
from scipy.optimize import LinearConstraint

from bench.mixed import _combinatorial as drawn
from bench.mixed._designs import truss
from bench.mixed._references import enumerated
from bench.problems import normalised_hypervolume

LEVELS = st.lists(st.floats(-50, 50, allow_subnormal=False), min_size=1, max_size=5, unique=True)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(LEVELS, min_size=1, max_size=3), st.integers(1, 3), st.integers(0, 99))
def test_a_small_space_is_enumerated(levels, m, seed):
    weights = np.random.default_rng(seed).normal(size=(m, len(levels)))
    fun, X = Watched(lambda X: np.sin((X[:, None] * weights).sum(axis=2))), every_point(*levels)
    result = solve(fun, choices=dict(enumerate(levels)), n_points=200)
    assert result.success and result.nfev == len(X) and result.converged.all()
    np.testing.assert_array_equal(result.F, front_of(fun.fun(X)))


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_linear_constraints_can_make_a_space_small(method):
    fun, X = Watched(bowls), every_point(*[range(6)] * 6)
    X, total = X[X @ np.arange(1, 7) == 17], LinearConstraint(np.arange(1, 7), 17, 17)
    arguments = {"bounds": [(0, 5)] * 6, "integrality": True, "constraints": total}
    result = solve(fun, method=method, max_evals=500, **arguments)
    assert sorted(fun.X.tolist()) == X.tolist() and "the front is exact" in result.message
    np.testing.assert_array_equal(result.F, front_of(bowls(X)))


def test_an_enumerated_front_keeps_points_that_differ_in_the_twelfth_digit():
    result = solve(lambda X: np.hstack([X, 1e-3**X]), bounds=[(0, 6)], integrality=True)
    assert result.X.ravel().tolist() == [*range(7)]


def test_enumeration_proves_a_problem_infeasible():
    def fun(X):
        return {"F": bowls(X), "H": X @ [2, 4] - 3}

    result = solve(fun, bounds=[(0, 5)] * 2, integrality=True)
    assert result.status == "infeasible" and "the problem is infeasible" in result.message


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_linear_constraints_that_no_integers_meet_cost_one_evaluation(method):
    odd = LinearConstraint([2, 4, 6], 7, 7)
    arguments = {"bounds": [(-99, 99)] * 3, "integrality": True, "constraints": odd}
    result = solve(bowls, method=method, max_evals=3000, **arguments)
    assert result.status == "infeasible" and result.nfev == 1 and not (result.X % 1).any()


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_branch_and_bound_finds_the_one_point_that_sampling_misses(method):
    rng = np.random.default_rng(0)
    A, x = rng.integers(100, 999, (5, 9)), np.append(rng.integers(0, 9, 8), 0.7)
    arguments = {"integrality": True, "choices": {8: [0.1, 0.7, 2.9]}, "bounds": [(0, 9)] * 9}
    equal = LinearConstraint(A, A @ x, A @ x)
    result = solve(bowls, constraints=equal, method=method, max_evals=3000, **arguments)
    assert result.feasible and result.X.tolist() == [x.tolist()]


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        (drawn.knapsack(24, seed=20), 1000),
        (drawn.knapsack(24, seed=21, declared=False), 1500),
        (drawn.lattice(6, 4, 100, seed=22), 1500),
        (drawn.team(20, 5, seed=23), 5000),
        (drawn.landscape(15, 2, seed=24), 5000),
    ],
    ids=["knapsack", "hidden capacity", "coupled", "exactly five", "rugged"],
)
def test_the_search_finds_the_true_front(problem, most):
    front, exact = front_of(enumerated(problem)), 0
    for seed in range(3):  # the search is a heuristic, and rounding chooses its path
        fun = Watched(problem.fun)
        result = solve(fun, seed=seed, **problem.arguments)
        assert result.success and result.nfev == len(fun.X) < most and not fun.has_repeats
        if problem.linear is not None:
            assert (problem.values(fun.X)[1] <= 0).all()
        exact += result.F.shape == front.shape and np.allclose(result.F, front, 1e-7, 0)
    assert exact >= 2


def test_an_end_two_exchanges_from_the_rest_of_the_front_is_seldom_missed():
    problem = drawn.team(20, 5, seed=23)
    least = enumerated(problem)[:, 0].min()
    ends = [solve(problem.fun, seed=seed, **problem.arguments).F[:, 0].min() for seed in range(12)]
    assert np.isclose(ends, least).sum() >= 10


def test_sixty_integers_that_act_apart_are_modelled_exactly():
    result = solve(bowls, bounds=[(-10, 10)] * 60, integrality=True, n_points=10)
    assert result.success and result.nfev < 6000 and (np.ptp(result.X, axis=1) <= 1).all()
    assert result.F.min(axis=0).tolist() == [0, 0]


def test_an_assignment_problem_keeps_to_its_equalities():
    costs = np.random.default_rng(1).integers(1, 100, (2, 36))
    A = np.vstack([np.kron(np.eye(6), np.ones(6)), np.kron(np.ones(6), np.eye(6))])
    fun, X = Watched(lambda X: X @ costs.T), np.eye(6)[[*permutations(range(6))]].reshape(-1, 36)
    once = LinearConstraint(A, 1, 1)
    result = solve(fun, bounds=[(0, 1)] * 36, integrality=True, constraints=once)
    assert (fun.X @ A.T == 1).all()
    np.testing.assert_array_equal(result.F, front_of(X @ costs.T))


@pytest.mark.parametrize("where", [{"bounds": [(-1e9, 1e9)] * 4}, {"x0": [500, -70, 0, 9]}])
def test_loose_or_missing_bounds(where):
    result = solve(bowls, integrality=True, **where)
    assert result.success and result.nfev < 5000
    np.testing.assert_array_equal(result.F, front_of(bowls(every_point(*[range(4)] * 4))))


def test_a_linear_constraint_holds_though_the_largest_integer_stands_for_no_bound():
    fun, X = Watched(bowls), every_point(*[range(4)] * 3)
    most = LinearConstraint([1, 1, 1], 0, 5)
    result = solve(fun, bounds=[(0, 2**63 - 1)] * 3, integrality=True, constraints=most)
    assert fun.X.sum(axis=1).max() == 5
    np.testing.assert_array_equal(result.F, front_of(bowls(X[X.sum(axis=1) <= 5])))


def test_a_given_jacobian_guides_the_moves_and_a_useless_one_does_no_harm():
    profits = np.random.default_rng(2).uniform(1, 9, (2, 400))
    half = LinearConstraint(np.ones(400), 0, 200)
    arguments = {"bounds": [(0, 1)] * 400, "integrality": True, "constraints": half}
    arguments |= {"max_evals": 300, "n_points": 2, "options": PLAIN}
    best = -np.sort(profits)[:, 200:].sum(axis=1)

    def shortfall(jac):
        return (1 - solve(lambda X: -X @ profits.T, jac=jac, **arguments).F.min(0) / best).max()

    assert shortfall(lambda X: np.tile(-profits, (len(X), 1, 1))) < 0.5 * shortfall(None)
    expected = front_of(bowls(every_point(*[range(4)] * 4)))
    for factor in (0, np.nan, -1):
        arguments = {"bounds": [(-20, 20)] * 4, "integrality": True}
        result = solve(bowls, jac=lambda X, by=factor: by * bowls_jacobian(X), **arguments)
        np.testing.assert_array_equal(result.F, expected)


def test_converged_means_that_no_single_step_is_better():
    problem = drawn.landscape(40, 4, seed=25)
    result = solve(problem.fun, n_points=10, options={"global_search": False}, **problem.arguments)
    assert result.success and (result.stationarity == 0).all()
    for x, f in zip(result.X, result.F, strict=True):
        assert not (problem.fun(np.abs(x - np.eye(40)))["F"] <= f).all(axis=1).any()


def test_a_budget_that_ends_the_search_is_no_success():
    problem = truss()
    arguments = {"max_evals": 200, "n_points": 1, "options": PLAIN} | problem.arguments
    # Only some runs finish checking their point within the budget.
    results = (solve(problem.fun, seed=seed, **arguments) for seed in range(60))
    assert any(r.status == "max_evals" and r.converged.all() and r.nfev < 200 for r in results)


def test_runaway_integers_are_called_unbounded():
    result = solve(lambda X: X * [-1, 1], bounds=[(0, None), (0, 5)], integrality=True)
    assert result.status == "unbounded"


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_a_hundred_dear_evaluations_come_close(method):
    problem = drawn.lattice(4, 15, 30, seed=26)
    fun, front = Watched(problem.fun), enumerated(problem)
    result = solve(fun, method=method, max_evals=100, **problem.arguments)
    assert problem.is_legal(fun.X).all() and not fun.has_repeats
    assert normalised_hypervolume(result.F, front) > 0.99 * normalised_hypervolume(front, front)
