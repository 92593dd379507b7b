"""The front comes out right however far the box, the sample or the start is from its scales."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, least_squares, linprog, minimize

import moocore
from bench import workloads

METHODS = ["auto", "mosqp", "mosqp-l1", "ndsd", "dsd", "omffm"]


def bowls(x):
    return np.array([x @ x, (x - 1) @ (x - 1)])


def bowls_jacobian(x):
    return [2 * x, 2 * (x - 1)]


def assert_on_segment(result, X=None, atol=1e-3):
    """From all zeros to all ones; for the default method, the whole of it."""
    X = result.X if X is None else X
    assert result.success, result.message
    assert np.ptp(X[result.converged], axis=1).max() < atol
    t = np.sort(X.mean(axis=1))
    assert -atol < t[0] < t[-1] < 1 + atol
    if result.method == "auto":
        assert t[0] < 0.03 and t[-1] > 0.97 and np.diff(t).max() < 0.25


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("extra", [{}, {"jac": bowls_jacobian}, {"x0": [0.5] * 3}], ids="-".join)
@pytest.mark.parametrize("width", [1e4, 1e6, 1e10])
def test_a_wide_box(width, extra, method):
    box = [(-width, width)] * 3
    result = moocore.minimize(bowls, bounds=box, method=method, n_points=20, seed=0, **extra)
    assert_on_segment(result)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    decades=st.lists(st.tuples(st.floats(0.3, 10), st.floats(0.3, 10)), min_size=2, max_size=4),
    unit=st.integers(-9, 9),
    sizes=st.tuples(st.integers(-9, 9), st.integers(-9, 9)),
)
def test_any_box_and_any_units(decades, unit, sizes):
    unit, box = 10.0**unit, 10 ** np.array(decades) * [-1, 1]
    result = moocore.minimize(
        lambda x: bowls(x / unit) * 10.0 ** np.array(sizes), bounds=box * unit, n_points=20, seed=0
    )
    assert_on_segment(result, result.X / unit)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sentinel", [1e10, np.finfo(float).max])
def test_a_sentinel(sentinel, method):
    def model(x):
        return [sentinel] * 2 if x[0] <= -0.5 else bowls(x)

    result = moocore.minimize(model, bounds=[(-2, 2)] * 3, method=method, n_points=20, seed=0)
    assert_on_segment(result)
    assert "f1 = 1e+10 or f2 = 1e+10 were taken for failures" in result.message or sentinel > 1e300


def test_pymoo_replacing_nan():
    from pymoo.core.problem import ElementwiseProblem

    class Failing(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [np.nan] * 2 if x[0] <= -0.5 else bowls(x)

    problem = Failing(n_var=3, n_obj=2, xl=-2, xu=2, replace_nan_values_by=1e10)
    assert_on_segment(moocore.minimize(problem, seed=0))


def test_a_repeated_value_on_the_front_is_no_sentinel():
    def capped(x):
        return [x @ x, 5.0 if x[0] < 0.1 else bowls(x)[1]]

    result = moocore.minimize(capped, bounds=[(-2, 2)] * 2, seed=0)
    assert result.F[0, 0] < 1e-6 and result.F[0, 1] == 5


@pytest.mark.parametrize("method", ["auto", "mosqp", "ndsd"])
@pytest.mark.parametrize(("wall", "width"), [(lambda d: d**4, 100), (np.cosh, 20)])
def test_steep_walls(wall, width, method):
    def model(x):
        return [wall(x).sum(), wall(x - 1).sum()]

    result = moocore.minimize(model, bounds=[(-width, width)] * 3, method=method, seed=0)
    assert_on_segment(result, atol=0.03)  # a quartic is within 1e-6 of its least out to here


@pytest.mark.parametrize("seed", range(3))
def test_an_exponential_fit(seed):
    t = np.linspace(0, 10, 25)
    data = np.array([2 * np.exp(0.3 * t), 2.4 * np.exp(0.27 * t)])

    def errors(x):
        return ((x[0] * np.exp(x[1] * t) - data) ** 2).sum(axis=1)

    result = moocore.minimize(errors, bounds=[(0, 10), (0, 2)], seed=seed)
    top = ((data[0] - data[1]) ** 2).sum()
    assert result.success
    assert_allclose(result.F[[0, -1]], [[0, top], [top, 0]], atol=1e-2)
    for x, weights in zip(result.X[::10], result.weights[::10], strict=True):
        best = least_squares(lambda x, y=weights @ data: x[0] * np.exp(x[1] * t) - y, [2, 0.3]).x
        assert_allclose(x, best, rtol=1e-4)


@pytest.mark.parametrize("jacobian", [False, True])
def test_a_linear_programme_in_millions_with_no_upper_bounds(jacobian):
    costs = np.array([[-120, 40, -210, -520, -800], [0.02, 0.1, 0.05, 0.3, 1.9]])
    balances, totals = [[1, 1, 0, 0, 0], [0, -0.78, 1, 0, 0], [0, -0.2, 0, 1, 1.05]], [2.4e6, 0, 0]
    low, high = [9e4, 0, 4e5, 0, 0], [np.inf, np.inf, np.inf, 3.5e5, 3e5]
    rows = [0, 2, 3, 4]
    limits = LinearConstraint(np.eye(5)[rows], np.take(low, rows), np.take(high, rows))
    result = moocore.minimize(
        lambda x: costs @ x,
        np.zeros(5),
        jac=(lambda x: costs) if jacobian else None,
        bounds=[(0, None)] * 5,
        constraints=[LinearConstraint(balances, totals, totals), limits],
        seed=0,
    )
    assert result.success
    for weights in np.linspace([1, 0], [0, 1], 5) / np.ptp(result.F, axis=0):
        best = linprog(1e6 * weights @ costs, A_eq=balances, b_eq=totals, bounds=np.c_[low, high])
        slack = 0.01 if weights.all() else 1e-6
        assert (result.F @ weights).min() == pytest.approx(best.fun / 1e6, abs=slack)
    assert result.F[0, 0] == pytest.approx(-6.13e8, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_each_of_five_objectives_has_its_own_optimum_on_the_front(seed):
    rng, n = np.random.default_rng(seed), 12
    loadings, scores = rng.normal(size=(2, n, 4)), rng.uniform(0, 1, (2, n))
    risks = loadings @ loadings.swapaxes(1, 2) + np.diag(rng.uniform(0.1, 1, n))

    def model(w):
        return np.array([*(risks @ w @ w), *(-scores @ w), w @ w])

    problem = {"bounds": [(0, 1)] * n, "constraints": LinearConstraint(np.ones(n), 1, 1)}
    result = moocore.minimize(model, **problem, seed=seed)
    start = np.full(n, 1 / n)
    optima = [minimize(lambda w, k=k: model(w)[k], start, tol=1e-12, **problem) for k in range(5)]
    F = np.array([model(optimum.x) for optimum in optima])
    assert result.success
    assert ((result.F.min(axis=0) - F.diagonal()) / np.ptp(F, axis=0)).max() < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_bounds_that_span_decades_are_stepped_by_ratios(method):
    result = moocore.minimize(
        lambda x: bowls(np.log(x) / 5), bounds=[(1e-8, 1e8)] * 3, method=method, n_points=20, seed=0
    )
    assert_on_segment(result, np.log(result.X) / 5)


def test_a_wrong_jacobian_is_reported_in_the_users_units_where_steps_are_ratios():
    with pytest.raises(ValueError, match="is 7, but differences give 6 at"):
        moocore.check_jacobian(lambda x: x**2, [3.0], bounds=[(1e-3, 1e3)], jac=lambda x: [[7.0]])


@pytest.mark.parametrize(
    "workload",
    [workloads.logistic(30), workloads.portfolio(50), workloads.transport(50, boxed=False)],
    ids=["logistic", "portfolio", "transport"],
)
def test_a_real_model_as_it_is_written(workload):
    result = moocore.minimize(**workload.arguments, seed=0)
    assert result.success, result.message
    assert workloads.hypervolume_share(workload, result, workloads.true_front(workload)) > 0.999


def test_rates_over_five_decades_are_as_easy_as_their_logarithms():
    plain, logs = workloads.kinetics(), workloads.kinetics(log=True)
    result, by_logs = (
        moocore.minimize(**model.arguments, n_points=20, seed=0) for model in (plain, logs)
    )
    assert result.success and by_logs.success
    assert workloads.hypervolume_share(plain, result, by_logs.F) > 0.999
    assert result.nfev < 1.5 * by_logs.nfev
