"""The workloads' Jacobians are right, and their sweeps agree with a second method."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from sklearn.linear_model import LogisticRegression

from bench import workloads
from bench.problems import even_subset
from bench.workloads._sweeps import sweep_of

WITH_JACOBIANS = {
    "portfolio": lambda: workloads.portfolio(20),
    "transport": lambda: workloads.transport(50),
    "car": lambda: workloads.car(31),
    "ten bars": lambda: workloads.truss(10),
    "ground structure": lambda: workloads.truss(3),
    "ridge": lambda: workloads.logistic(30),
    "lasso": lambda: workloads.logistic(30, "l1"),
    "fair": lambda: workloads.logistic(495, "fair"),
    "softmax": lambda: workloads.logistic(640),
}


def stacked(output):
    return np.concatenate([output["F"], output["G"]]) if isinstance(output, dict) else output


def height_above(front, point):
    """How far the point is above the front, along the diagonal of the front's ranges."""
    first, second = ((front - point) / np.ptp(front, axis=0)).T
    return -np.interp(0, first - second, first)


@pytest.mark.parametrize("name", WITH_JACOBIANS)
def test_jacobians_agree_with_differences(name):
    workload = WITH_JACOBIANS[name]()
    shift, step = np.random.default_rng(0).uniform(0.01, 0.1, (2, len(workload.guess)))
    x, step, arguments = workload.guess + shift, 1e-4 * step, workload.arguments
    pairs = [(c.fun, c.jac) for c in arguments.get("constraints", ()) if hasattr(c, "jac")]
    for fun, jac in [*pairs, (arguments["fun"], arguments["jac"])]:
        rise = (stacked(fun(x + step)) - stacked(fun(x - step))) / 2
        assert_allclose(stacked(jac(x)) @ step, rise, rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize(
    "workload", [workloads.portfolio(50), workloads.transport(50, boxed=False)], ids=["QP", "LP"]
)
@pytest.mark.parametrize("weight", [0, 0.3, 0.8, 1])
def test_constrained_sweeps_agree_with_slsqp(workload, weight):
    front, arguments = workloads.true_front(workload, 500), workload.arguments
    fun, jac = arguments["fun"], arguments["jac"]
    # SLSQP's first step is the gradient, so the sum is given the squared size of the variables.
    weights = np.array([weight, 1 - weight]) / np.ptp(front, axis=0) * workload.guess.sum() ** 2
    found = minimize(
        lambda x: weights @ fun(x),
        workload.guess,
        jac=lambda x: weights @ jac(x),
        bounds=arguments["bounds"],
        constraints=arguments["constraints"],
        options={"ftol": 1e-12, "maxiter": 500},
    )
    assert abs(height_above(front, fun(found.x))) < 1e-5


def test_the_ridge_path_agrees_with_scikit_learn_out_to_its_flat_end():
    workload = workloads.logistic(30)
    front, signed = workloads.true_front(workload, 2000), workload.data.signed
    labels = np.arange(len(signed)) % 2
    for strength in (1e-3, 1, 1e3, 1e12):
        fit = LogisticRegression(
            C=strength, fit_intercept=False, solver="newton-cholesky", tol=1e-12
        )
        w = fit.fit(signed * (2 * labels - 1)[:, None], labels).coef_[0]
        assert abs(height_above(front, workload.arguments["fun"](w))) < 1e-5
    assert front[0, 1] == pytest.approx(w @ w, rel=1e-3)


def test_a_weighted_fit_agrees_with_bfgs():
    workload, weights = workloads.kinetics(log=True), np.array([0.4, 0.6])
    sweep, start = sweep_of(workload), np.log10([0.6, 0.3, 2, 0.03])
    best = weights @ sweep.values(sweep.optimum(weights, start))
    found = minimize(
        lambda x: weights @ workload.data.exact(x), start, tol=1e-4, options={"eps": 1e-6}
    )
    assert best == pytest.approx(found.fun, rel=1e-5)


def test_the_measures_tell_a_whole_front_from_half_of_one():
    line = np.linspace([0, 1], [1, 0], 1000)
    workload = workloads.Workload({"fun": lambda x: x})
    whole = SimpleNamespace(feasible=True, X=even_subset(line))
    half = SimpleNamespace(feasible=True, X=line[:500])
    assert workloads.hypervolume_share(workload, whole, line) == pytest.approx(1)
    assert workloads.hypervolume_share(workload, half, line) < 0.8
    assert workloads.end_shortfall(workload, half, line) == pytest.approx(0.5, abs=1e-3)
