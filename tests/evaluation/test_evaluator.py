import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import csr_array
from two_bowls import (
    BOX,
    Spy,
    assert_identical,
    assert_on_pareto_set,
    assert_solved,
    bowls,
    bowls_jacobian,
    budget,
    converging_methods,
    every_method,
    every_path,
    solve,
)

import moocore
from moocore._evaluation.evaluator import Evaluator
from moocore._evaluation.history import History
from moocore._problem.reading import read_problem


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 2**32),
    jac=st.sampled_from([None, "2-point", "3-point", "cs", "given", "paired"]),
    vectorized=st.booleans(),
)
def test_values_and_slopes_match_the_formulas(seed, jac, vectorized):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 5)
    A, maximize = rng.normal(size=(4, n)), rng.random(2) < 0.5
    low = rng.normal(size=n)
    width = np.where((rng.random(n) < 0.3) & (np.arange(n) > 0), 0, rng.uniform(0.1, 3, n))

    def keyed(array):
        F, G, H = np.split(array, [2, 3], axis=int(vectorized))
        return {"F": F, "G": G, "H": H}

    def values(x):
        return keyed(np.sin(x @ A.T))

    def slopes(x):
        return keyed(np.cos(x @ A.T)[..., None] * A)

    problem = moocore.Problem(
        (lambda x: (values(x), slopes(x))) if jac == "paired" else values,
        bounds=np.column_stack([low, low + width]),
        jac={"given": slopes, "paired": True}.get(jac, jac),
        maximize=maximize,
        vectorized=vectorized,
    )
    model, variables = read_problem(problem)
    evaluator = Evaluator(model, variables, History(5))
    Z = np.vstack([variables.lower, variables.upper, (variables.lower + variables.upper) / 2])
    X, V = variables.to_user(Z), evaluator.values(Z)
    signs = np.append(np.where(maximize, -1, 1), [1, 1])
    np.testing.assert_allclose(V[:, :4], signs * np.sin(X @ A.T), atol=1e-14)
    expected = ((signs * np.cos(X @ A.T))[..., None] * A * width)[..., width > 0]
    np.testing.assert_allclose(evaluator.jacobians(Z, V, central=False), expected, atol=1e-5)


@every_method
@pytest.mark.parametrize(
    ("scheme", "vectorized"),
    [
        (None, False),
        (None, True),
        ("3-point", True),
        ("cs", True),
        ("given", False),
        ("paired", True),
    ],
)
def test_counts_are_exact(method, vectorized, scheme):
    jac = Spy(bowls_jacobian)
    fun = Spy((lambda x: (bowls(x), jac(x))) if scheme == "paired" else bowls)
    jac_argument = {"given": jac, "paired": True}.get(scheme, scheme)
    result = solve(fun, jac=jac_argument, vectorized=vectorized, method=method)
    assert (result.nfev, result.njev) == (len(fun.points), len(jac.points))
    assert_solved(result)


@every_path
@pytest.mark.parametrize("max_evals", [1, 2, 5, 13, 20])
@pytest.mark.parametrize("vectorized", [False, True])
def test_max_evals_is_a_hard_cap(method, max_evals, vectorized):
    fun = Spy()
    result = solve(fun, max_evals=max_evals, vectorized=vectorized, method=method)
    assert result.nfev == len(fun.points) <= max_evals
    assert result.status == "max_evals" and not result.success and "max_evals" in result.message
    np.testing.assert_array_equal(result.F, bowls(result.X))
    assert len(result.X) >= 1


@every_method
def test_max_time_starts_no_more_evaluations(method):
    def slow_after_twenty(x):
        if len(fun.points) == 20:
            time.sleep(0.2)
        return bowls(x)

    fun = Spy(slow_after_twenty)
    result = solve(fun, max_time=0.2, method=method)
    assert result.status == "max_time" and 1 <= result.nfev <= 20 and len(result.X)


@every_method
def test_a_callback_sees_rounds_and_changes_nothing(method):
    snapshots = []

    def scribble(snapshot):
        snapshots.append((snapshot.nit, snapshot.status))
        np.testing.assert_array_equal(snapshot.F, bowls(snapshot.X))
        snapshot.X[:] = snapshot.F[:] = np.nan

    result = solve(method=method, callback=scribble)
    assert snapshots == [(nit, "running") for nit in range(1, result.nit + 1)]
    assert_identical(result, solve(method=method))


@every_method
@pytest.mark.parametrize("stop", [lambda snapshot: True, lambda snapshot: next(iter([]))])
def test_a_callback_ends_the_run(method, stop):
    result = solve(method=method, callback=stop)
    assert (result.status, result.nit, result.success) == ("callback", 1, False)
    assert len(result.X)


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_users_code_and_ours_share_no_memory(vectorized):
    buffer = np.empty((5000, 2))

    def untidy(x):
        out = buffer[: len(x)] if vectorized else buffer[0]
        out[:] = bowls(x)
        x[:] = np.nan
        return out

    x0, bounds = np.array([[9.0, 0.5]]), np.array(BOX)
    result = solve(untidy, x0, bounds=bounds, vectorized=vectorized)
    assert x0.tolist() == [[9.0, 0.5]] and (bounds == BOX).all()
    assert_identical(result, solve(x0=x0, vectorized=vectorized))


def test_the_users_floating_point_settings_apply_to_their_code_only():
    with np.errstate(all="raise"):
        assert solve().success
        with pytest.raises(FloatingPointError):
            solve(np.sqrt)


@pytest.mark.parametrize(
    "bounds",
    [Bounds([-2, -2], [2, 2]), Bounds(-2, 2), np.array(BOX), zip([-2, -2], [2, 2], strict=True)],
)
def test_forms_of_bounds(bounds):
    assert_identical(solve(x0=[0, 1], bounds=bounds), solve(x0=[0, 1]))


@every_method
@pytest.mark.parametrize("bounds", [None, [(None, 3), (-1, None)], [(-1e20, 1e20)] * 2])
def test_missing_bounds(method, bounds):
    result = solve(x0=[2.0, -1.0], bounds=bounds, method=method)
    assert_solved(result)


@pytest.mark.parametrize(
    "arguments",
    [
        {"constraints": LinearConstraint([[1, 0]], 0.5, np.inf)},
        {"constraints": [LinearConstraint(csr_array([[-1.0, 0]]), -9, -0.5)]},
        {"constraints": NonlinearConstraint(lambda x: x[0] ** 3, 0.125, 99)},
        {"constraints": NonlinearConstraint(lambda x: x, [0.5, -np.inf], np.inf, jac="cs")},
        {"constraints": NonlinearConstraint(lambda x: x[0], 0.5, 9, jac=lambda x: [1, 0])},
        {"constraints": {"type": "ineq", "fun": lambda x, a: x[0] - a, "args": (0.5,)}},
        {"constraints": {"type": "ineq", "fun": lambda x: x[0] - 0.5}, "jac": bowls_jacobian},
        {"fun": lambda x: {"F": bowls(x), "G": 0.5 - x[0]}},
        {"fun": lambda x: {"F": bowls(x), "G": 0.5 - x[0]}, "jac": bowls_jacobian},
        {"fun": lambda X: {"F": bowls(X), "G": 0.5 - X[:, 0]}, "vectorized": True},
    ],
)
def test_forms_of_the_constraint_x1_at_least_a_half(arguments):
    result = solve(**arguments)
    assert result.success and abs(result.X[:, 0].min() - 0.5) < 1e-7
    assert_on_pareto_set(result.X[result.X[:, 0] > 0.501])


@every_method
def test_maximize_keeps_the_users_signs(method):
    result = solve(
        lambda x, s: s * bowls(x), args=np.array([1, -1]), maximize=[False, True], method=method
    )
    np.testing.assert_array_equal(result.F, bowls(result.X) * [1, -1])
    assert_solved(result)


@every_method
def test_a_result_is_a_warm_start(method):
    first, fun = solve(method=method), Spy()
    second = solve(fun, first, method=method, seed=1)
    np.testing.assert_allclose(fun.X[: len(first.X)], first.X, atol=1e-14)
    assert_solved(second)


@every_method
def test_one_objective(method):
    result = solve(lambda x: bowls(x)[1], method=method)
    np.testing.assert_allclose(result.X, [[1, 1]], atol=1e-2 if method == "surrogate" else 1e-4)


@every_method
@pytest.mark.parametrize("vectorized", [False, True])
def test_a_function_that_always_fails(method, vectorized):
    enough = 1000 if method == "surrogate" else None  # it gives up long before that
    result = solve(lambda x: np.nan, vectorized=vectorized, method=method, max_evals=enough)
    assert result.status == "failed" and len(result.X) == 0 and result.nfail == result.nfev


@every_method
def test_unbounded_objectives_are_no_success(method):
    common = {"bounds": None, "method": method, "max_evals": budget(method, 5000)}
    result = solve(lambda x: [x[0] + x[1], x[0] - x[1]], [0.0, 0.0], **common)
    assert not result.success and np.isfinite(result.F).all()


@converging_methods
@pytest.mark.parametrize(("unit", "centre"), [([1e-7, 1.0], 0.0), ([1.0, 1.0], 1e6)])
def test_unbounded_variables_that_vary_far_less_than_x0_suggests(method, unit, centre):
    x0 = centre + np.multiply(unit, [2, -1])
    result = solve(
        lambda X: bowls((X - centre) / unit), x0, bounds=None, method=method, vectorized=True
    )
    assert result.success
    assert_on_pareto_set((result.X - centre) / unit, atol=1e-2)


@every_method
def test_rounded_values_are_not_taken_for_convergence(method):
    common = {"method": method, "vectorized": True, "max_evals": budget(method, 3000)}
    result = solve(lambda X: np.round(bowls(X)), **common)
    assert not result.success


@converging_methods
def test_a_lone_working_start_with_a_huge_offset(method):
    def fun(X):
        return np.where(abs(X - 0.5).max(axis=1, keepdims=True) < 0.2, bowls(X) + 1e8, np.nan)

    result = solve(fun, [0.6, 0.4], jac=bowls_jacobian, method=method, vectorized=True)
    X = result.X[result.converged]
    assert len(X) and abs(X[:, 0] - X[:, 1]).max() < 1e-3


@every_method
def test_a_constant_objective_is_pointed_out(method):
    result = solve(lambda X: (bowls(X) + 1e12).astype(np.float32), method=method, vectorized=True)
    assert len(result.X) == 1 and "same value at every sampled point" in result.message
