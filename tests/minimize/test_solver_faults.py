"""Small inputs that have broken other optimisers, for every method."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from two_bowls import (
    Spy,
    assert_ended,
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


def slack(method, usual):
    """How far from the answer a point may be."""
    return 0.05 if method == "surrogate" else usual


@every_method
@pytest.mark.parametrize("jac", [None, "3-point"])
@pytest.mark.parametrize("low", [0.0, 1 - 1e-10])
@pytest.mark.parametrize("constrained", [False, True])
def test_nothing_is_evaluated_outside_the_bounds(method, jac, low, constrained):
    fun, constraint = Spy(lambda x: [x[0], (1 - x[0]) ** 1.5]), Spy(lambda x: np.sqrt(1 - x))
    constraints = [NonlinearConstraint(constraint, -1, 2)] * constrained
    result = solve(fun, [1.0], bounds=[(low, 1)], jac=jac, constraints=constraints, method=method)
    seen = np.array(fun.points + constraint.points)
    assert low <= seen.min() and seen.max() <= 1
    assert result.nfail == 0 and len(result.X) > 1


@every_method
def test_a_variable_fixed_by_equal_bounds(method):
    fun = Spy()
    result = solve(fun, bounds=[(-2, 2), (0.25, 0.25)], method=method)
    assert_ended(result)
    assert len(result.X) > 1
    assert (fun.X[:, 1] == 0.25).all() and (result.X[:, 1] == 0.25).all()
    assert abs(result.X[:, 0] - 0.5).max() <= 0.5 + slack(method, 1e-5)


@every_method
def test_everything_fixed(method):
    result = solve(bounds=[(0.5, 0.5), (0.25, 0.25)], method=method)
    assert result.success and result.nfev == 1
    assert result.X.tolist() == [[0.5, 0.25]]
    np.testing.assert_array_equal(result.F, bowls(result.X))


@every_method
@pytest.mark.parametrize(
    "line",
    [LinearConstraint([1, -1], 0.5, 0.5), {"type": "eq", "fun": lambda x: x[0] - x[1] - 0.5}],
)
def test_an_equality(method, line):
    result = solve(constraints=line, method=method)
    assert_ended(result)
    assert np.ptp(result.X[:, 1]) > (0.3 if method == "surrogate" else 0.7)
    np.testing.assert_allclose(result.X[:, 0] - result.X[:, 1], 0.5, atol=1e-8)
    assert abs(result.X[:, 1] - 0.25).max() <= 0.5 + slack(method, 1e-5)


@every_method
def test_nothing_is_feasible(method):
    result = solve(constraints=LinearConstraint([1, 1], 5, np.inf), method=method)
    assert not (result.success or result.feasible or result.converged.any())
    assert result.status == "infeasible" and "No feasible point" in result.message
    np.testing.assert_allclose(result.violation, 5 - result.X.sum(axis=1), atol=1e-8)
    np.testing.assert_allclose(result.X, [[2, 2]], atol=1e-8)
    np.testing.assert_allclose(result.violation, [1], atol=1e-8)


@every_method
@pytest.mark.parametrize("given", [False, True])
def test_objectives_in_extreme_units(method, given):
    units = np.array([1e-12, 1e9])
    jac = (lambda x: units[:, None] * bowls_jacobian(x)) if given else None
    result = solve(lambda x: units * bowls(x), jac=jac, method=method)
    assert np.ptp(result.X[:, 0]) > 0.5
    assert_solved(result)


def _read_only(J):
    J.flags.writeable = False
    return J


@converging_methods
@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "layout",
    [
        np.asfortranarray,
        lambda J: np.repeat(J, 2, axis=-1)[..., ::2],
        lambda J: J.astype(">f8"),
        _read_only,
        np.ndarray.tolist,
    ],
)
def test_the_memory_layout_of_a_jacobian(method, layout, vectorized):
    common = {"method": method, "vectorized": vectorized, "max_evals": 50}
    result = solve(jac=lambda x: layout(bowls_jacobian(x)), **common)
    assert_identical(result, solve(jac=bowls_jacobian, **common))


@converging_methods
def test_a_transposed_jacobian(method):
    with pytest.raises(ValueError, match=r"shape \(3, 2\); expected \(2, 3\)"):
        solve(jac=lambda x: bowls_jacobian(x).T, bounds=[(-2, 2)] * 3, method=method)


@every_method
@pytest.mark.parametrize(
    ("failure", "jac"),
    [(np.nan, None), ([np.nan, 1.0], bowls_jacobian), ([0.0, np.inf], None), ([-np.inf, 0], None)],
)
def test_a_region_where_the_function_fails(method, failure, jac):
    fun = Spy(lambda x: failure if x[0] > 0.8 else bowls(x))
    result = solve(fun, jac=jac, method=method)
    assert np.isfinite(result.F).all() and result.X[:, 0].max() <= 0.8
    assert result.nfail == np.count_nonzero(fun.X[:, 0] > 0.8) > 0
    assert f"{result.nfail} evaluations failed" in result.message
    if method == "surrogate":
        assert_ended(result)
    else:
        assert_on_pareto_set(result.X[result.converged])


@every_method
@pytest.mark.parametrize(
    ("kind", "share"), [(ZeroDivisionError, 0.95), (KeyboardInterrupt, 0.02), (StopIteration, 0.5)]
)
def test_an_exception_part_way(method, kind, share):
    error = kind("mine")
    fun = Spy(limit=max(int(share * solve(method=method, vectorized=True).nfev), 1), error=error)
    with pytest.raises(kind) as caught:
        solve(fun, method=method)
    partial = caught.value.partial_result
    assert caught.value is error
    assert partial.status == "error" and not partial.success
    assert partial.nfev == len(fun.points) + 1
    assert len(partial.X) and moocore.is_nondominated(partial.F).all()
    np.testing.assert_array_equal(partial.F, bowls(partial.X))


@every_path
def test_the_same_seed_with_one_or_two_workers(method):
    before = np.random.get_state()  # noqa: NPY002
    common = {"method": method, "max_evals": budget(method, 400)}
    first = solve(seed=7, **common)
    assert_identical(first, solve(seed=7, **common))
    assert_identical(first, solve(seed=7, workers=2, **common))
    solve(seed=None, **common)
    np.testing.assert_equal(np.random.get_state(), before)  # noqa: NPY002


@every_path
def test_a_run_resumed_from_its_journal(method, tmp_path):
    common = {"method": method, "max_evals": budget(method, 600)}
    whole = solve(**common)
    fun = Spy(limit=whole.nfev // 2, error=KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        solve(fun, journal=tmp_path / "run", **common)
    fun.limit = np.inf
    assert_identical(solve(fun, journal=tmp_path / "run", **common), whole)
    assert len(fun.points) <= whole.nfev + 1  # the changed limit costs one check


@every_method
@pytest.mark.parametrize("jac", [None, "3-point", "cs"])
def test_objectives_that_do_not_conflict(method, jac):
    result = solve(lambda x: bowls(x - 0.3)[0] * np.array([1, 2]) + [0, 1], jac=jac, method=method)
    assert_ended(result)
    np.testing.assert_allclose(result.X, [[0.3, 0.3]], atol=slack(method, 1e-4))
