"""Whole solves with hundreds of variables on the dense local solver."""

import _thread
from functools import partial
from itertools import chain, count, repeat, starmap
from types import SimpleNamespace

import daqp
import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import moocore
from bench.workloads import portfolio
from moocore._kernels.search.qp import alarm


def test_a_portfolio_s_points_have_the_least_variance_for_their_return():
    n = 300
    workload = portfolio(n)
    market = workload.data
    result = moocore.minimize(**workload.arguments, seed=0)
    assert result.status == "converged"
    hessian = 2 * (market.loadings @ market.loadings.T + np.diag(market.own_variances))
    budget, sectors = workload.arguments["constraints"]
    rows = np.vstack([budget.A, sectors.A, -market.returns])
    for variance, loss in result.F[np.argsort(result.F[:, 0])][5:-5:10]:
        high = np.concatenate([np.ones(n + 1), sectors.ub, [loss]])
        low = np.concatenate([np.zeros(n), [1], np.full(len(rows) - 1, -1e30)])
        _, least, flag, _ = daqp.solve(hessian, np.zeros(n), rows, high, low, primal_tol=1e-12)
        assert flag == 1
        assert variance == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("bounds", [None, (-2, 2)])
def test_a_ridge_path_with_a_sharp_knee_is_found_with_few_refused_steps(bounds):
    rng, n = np.random.default_rng(0), 300
    A = rng.normal(size=(60, n)) * np.logspace(0, -1, 60)[:, None]
    y = A @ rng.normal(size=n) + 0.1 * rng.normal(size=60)
    result = moocore.minimize(
        lambda x: np.array([((A @ x - y) ** 2).sum(), x @ x]),
        jac=lambda x: 2 * np.array([(A @ x - y) @ A, x]),
        x0=np.zeros(n),
        bounds=bounds,
        seed=0,
    )
    assert result.status == "converged"
    U, singular, _ = np.linalg.svd(A, full_matrices=False)
    ridges = np.logspace(-5, 7, 100_000)[:, None]
    shrunk = (y @ U) / (singular**2 + ridges)
    misfits, lengths = ((ridges * shrunk) ** 2).sum(1), ((singular * shrunk) ** 2).sum(1)
    least = np.interp(result.F[:, 1], lengths[::-1], misfits[::-1])
    np.testing.assert_allclose(result.F[:, 0], least, atol=1e-6 * (y @ y))
    assert result.njev < 1500


def crowded_model():
    """Each of its QPs takes many times the work after which a kernel looks at the clock."""
    rng, n = np.random.default_rng(0), 500
    A, centres = rng.normal(size=(450, n)), rng.normal(size=(2, n))
    return {
        "fun": lambda x: ((x - centres) ** 2).sum(axis=1),
        "jac": lambda x: 2 * (x - centres),
        "bounds": [(-1, 1)] * n,
        "constraints": LinearConstraint(A, np.where(np.arange(450) < 300, 0, -np.inf), 0),
        "n_points": 4,
        "seed": 0,
    }


def set_clock(monkeypatch, readings):
    """Only the kernels read this clock. It runs no Python, which would handle a signal itself."""
    clock = SimpleNamespace(monotonic=partial(next, readings), sleep=alarm.time.sleep)
    monkeypatch.setattr(alarm, "time", clock)


@pytest.fixture(params=[1, 2])
def threads(request, monkeypatch):
    monkeypatch.setattr("moocore._search.local.dense.thread_count", lambda: request.param)
    return request.param


@pytest.mark.parametrize("looks", [0, 30])
def test_max_time_ends_a_run_inside_a_kernel(monkeypatch, threads, looks):
    late = count(10**12)
    set_clock(monkeypatch, chain(repeat(0, looks), late))
    assert moocore.minimize(**crowded_model(), max_time=1e6).status == "max_time"
    assert 1 <= next(late) - 10**12 <= 2 * threads


def test_ctrl_c_ends_a_run_inside_a_kernel(monkeypatch):
    monkeypatch.setattr("moocore._search.local.dense.thread_count", lambda: 1)
    later = count()
    set_clock(monkeypatch, chain(map(bool, starmap(_thread.interrupt_main, [()])), later))
    with pytest.raises(KeyboardInterrupt) as caught:
        moocore.minimize(**crowded_model())
    assert next(later) == 0
    assert caught.value.partial_result.nfev > 0
