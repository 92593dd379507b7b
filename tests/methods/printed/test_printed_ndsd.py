"""The "paper" variant of NDSD and DSD against a transcription that shares no code with it."""

from types import SimpleNamespace

import numpy as np
import printed_ndsd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from recording import Log, assert_same_set, solve_logged

import moocore

PAPER = {"variant": "paper"}


def starts(problem, count=4):
    return np.random.default_rng(0).uniform(-2, 2, (count, problem.n_var))


def assert_follows(monkeypatch, problem, x0, method="ndsd", bounds=None, **options):
    """Returns the points that the line searches tried."""
    ours, theirs = Log(problem.fun, problem.jac), Log(problem.fun, problem.jac)
    solve_logged(monkeypatch, ours, x0, method, options, bounds=bounds)
    monotone = {"eta": 0.0} if method == "dsd" else {}
    printed_ndsd.descend(theirs.fun, theirs.jac, x0, **options, **monotone)
    np.testing.assert_allclose(ours.iterates, theirs.iterates, rtol=0, atol=1e-8)
    np.testing.assert_allclose(ours.tried, theirs.tried, rtol=1e-7, atol=1e-8)
    return np.array(theirs.tried)


@pytest.mark.parametrize("method", ["ndsd", "dsd"])
@pytest.mark.parametrize("name", ["SP1", "PNR", "JOS1", "BK1", "FDS", "Lovison4"])
def test_every_iterate_and_every_trial_matches(monkeypatch, name, method):
    problem = moocore.problems.get(name)
    for x0 in starts(problem):
        # Rounding grows along the long zigzags of FDS.
        assert len(assert_follows(monkeypatch, problem, x0, method, max_iter=35, theta_tol=1e-12))


@pytest.mark.parametrize(
    "option",
    {
        "eta": 0.1,
        "sigma": 0.6,
        "shrink": 0.2,
        "tau_min": 3,
        "theta_tol": 1e-3,
        "max_iter": 3,
    }.items(),
    ids=lambda option: option[0],
)
def test_each_option_means_what_it_does_in_the_paper(monkeypatch, option):
    problem = moocore.problems.get("SP1")
    changed = False
    for x0 in starts(problem):
        usual = assert_follows(monkeypatch, problem, x0)
        tried = assert_follows(monkeypatch, problem, x0, **dict([option]))
        changed |= not np.array_equal(tried, usual)
    assert changed


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 4), decades=st.integers(-2, 2))
def test_any_convex_quadratics_in_any_units_match(seed, m, decades):
    rng = np.random.default_rng(seed)
    centres, bends = rng.normal(size=(m, 5)), 10.0**decades * rng.uniform(1, 5, (m, 5))
    problem = SimpleNamespace(
        fun=lambda x: (bends * (x - centres) ** 2).sum(axis=1),
        jac=lambda x: 2 * bends * (x - centres),
    )
    x0 = 3 * rng.normal(size=5)
    assert_follows(pytest.MonkeyPatch(), problem, x0, max_iter=8, theta_tol=1e-8)


def test_idle_bounds_change_nothing(monkeypatch):
    problem, idle = moocore.problems.get("SP1"), [(-50, 30), (-1e6, 1e6)]
    for x0 in starts(problem):
        assert_follows(monkeypatch, problem, x0, bounds=idle)
    common = {"method": "ndsd", "options": PAPER, "seed": 0, "vectorized": True}
    differenced = moocore.minimize(problem.fun, starts(problem), bounds=idle, **common)
    exact = moocore.minimize(problem.fun, starts(problem), jac=problem.jac, **common)
    np.testing.assert_allclose(differenced.X, exact.X, atol=1e-5)


def test_the_result_is_the_last_iterates_filtered_sorted_and_capped():
    problem = moocore.problems.get("PNR")
    x0 = starts(problem, 30)
    ends = np.array([printed_ndsd.descend(problem.fun, problem.jac, x)[-1] for x in x0])
    efficient = ends[moocore.is_nondominated(problem.fun(ends))]
    assert 5 < len(efficient) < len(ends)
    common = {"jac": problem.jac, "method": "ndsd", "options": PAPER, "vectorized": True, "seed": 0}
    result = moocore.minimize(problem.fun, x0, **common)
    assert_same_set(result.X, efficient, 1e-7)
    assert result.success and (np.diff(result.F[:, 0]) > 0).all()
    assert len(moocore.minimize(problem.fun, x0, n_points=5, **common).X) == 5
