"""A printed variant's points are returned as they ended, and judged like any others."""

from functools import partial

import numpy as np
import pytest

import moocore
from bench.stress import disguises
from moocore._search import printed

METHODS = ["ndsd", "dsd", "mosqp", "mosqp-l1", "omffm"]
PAPER = {"variant": "paper"}


def spheres(x, unit=1.0):
    return unit * np.array([x @ x, (x - 1) @ (x - 1)])


def slopes(x, unit=1.0):
    return 2 * unit * np.array([x, x - 1])


def solve(method, fun=spheres, x0=None, **changes):
    usual = {"bounds": [(-2, 2)] * 2, "n_points": 6, "seed": 0, "options": PAPER}
    return moocore.minimize(fun, x0, method=method, **usual | changes)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bounds", [[(-2, 2)] * 2, [(1e-4, 2), (-2, 2)], [(-2, 2), (0.5, 0.5)]])
def test_a_plain_problem_converges_and_values_belong_to_their_points(method, bounds):
    result = solve(method, bounds=bounds)
    assert result.success and len(result.X) > 1
    np.testing.assert_array_equal(result.F, [spheres(x) for x in result.X])
    assert bounds[1][0] == 0.5 or np.ptp(result.X, axis=1).max() < 2e-4


@pytest.mark.parametrize("method", METHODS[:4])
@pytest.mark.parametrize("side", [2, 1e8])
def test_a_stop_in_tiny_units_is_no_success(method, side):
    x0 = [[1.5, -1.0], [-1.0, 0.5]]
    result = solve(method, x0=x0, jac=slopes, args=(1e-12,), bounds=[(-side, side)] * 2)
    assert result.status == "stalled" and "your units" in result.message
    assert not result.converged.any() and all(list(x) in x0 for x in result.X)


@pytest.mark.parametrize("method", METHODS[:4])
def test_a_maximum_is_returned_but_not_called_converged(method):
    def hills(x):
        return np.cos(x).sum(), 2 * np.cos(x[0]) + np.cos(x[1])

    def gradients(x):
        return -np.sin(x) * [[1, 1], [2, 1]]

    result = solve(method, hills, [[0.0, 0.0]], jac=gradients, bounds=[(-4, 4)] * 2)
    assert result.X.tolist() == [[0, 0]] and not result.success
    assert "a descent beats them" in result.message


@pytest.mark.parametrize("method", METHODS)
def test_any_budget_gives_points_with_their_own_values(method):
    needed = solve(method).nfev
    for budget in np.geomspace(1, needed - 1, 12).astype(int).tolist():
        result = solve(method, max_evals=budget)
        assert 0 < len(result.X) <= result.nfev <= budget
        np.testing.assert_array_equal(result.F, [spheres(x) for x in result.X])


@pytest.mark.parametrize("method", METHODS)
def test_failures_are_stepped_around(method):
    result = solve(method, lambda x: spheres(x) + (np.nan if x[0] > 0.8 else 0), n_points=12)
    assert result.nfail and result.converged.any() and result.X[:, 0].max() <= 0.8


def test_starts_are_uniform_even_where_bounds_span_decades():
    seen = []
    solve("ndsd", lambda x: seen.append(x[0]) or spheres(x), bounds=[(1e-9, 1)] * 2, n_points=400)
    counts = np.histogram(seen[:400], 4, (0, 1))[0]
    assert counts.min() > 70 and np.ptp(counts) > 0  # a Latin hypercube would give 100 each


def test_a_line_search_ends_even_if_nothing_is_accepted():
    batches, start = [], (np.zeros((1, 1)), np.zeros((1, 2)))

    def values(X):
        batches.append(X)
        return np.zeros((len(X), 2))

    box, never = (-np.ones(1), np.ones(1)), lambda rows, *_: rows < 0
    X, _, moved = printed.backtrack(values, start, np.ones((1, 1)), box, never, 0.5)
    assert len(batches) == 60 and not moved.any() and not X.any()


@pytest.mark.parametrize("method", METHODS[:4])
def test_a_lone_optimum_is_not_claimed_from_afar_beside_a_steep_wall(method):
    def walled(x, unit):
        return [unit * np.cosh(x - 0.3).sum() - 2 * unit]

    common = {"x0": [[1.0, -1.0]], "bounds": [(-40, 40)] * 2, "jac": "cs"}
    assert solve(method, walled, args=(1.0,), **common).success
    assert not solve(method, walled, args=(1e-12,), **common).success


@pytest.mark.parametrize("seed", [98, 291])
def test_a_late_sentinel_and_a_tiny_lone_optimum_deceive_no_one(seed, monkeypatch):
    monkeypatch.setattr(moocore, "minimize", partial(moocore.minimize, options=PAPER))
    verdict = disguises.run(seed, None, False, False)[1]
    assert verdict.status != "failed" and not (verdict.broken or verdict.false_success)


@pytest.mark.parametrize("method", METHODS)
def test_a_hessian_does_not_upset_the_verdict(method):
    def hess(x, w, unit):
        return 2 * unit * w.sum() * np.eye(2)

    assert solve(method, jac=slopes, hess=hess, args=(1.0,)).success
    if method != "omffm":  # whose local solver is scaled
        x0 = [[1.5, -1.0], [-1.0, 0.5]]
        assert not solve(method, x0=x0, jac=slopes, hess=hess, args=(1e-12,)).converged.any()
