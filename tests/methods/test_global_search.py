"""The default method's test for basins, its contest of moves, and what it says of both."""

from collections import Counter

import numpy as np
import pytest

import moocore
from bench import problems
from moocore._methods.auto.search import contest


def rastrigin(Y):
    return (Y**2 + 10 * (1 - np.cos(2 * np.pi * Y))).sum(axis=1)


def turned_pair(n, seed=0):
    """A bowl against turned ripples. Both least values are 0."""
    rng = np.random.default_rng(seed)
    turn, (a, b) = np.linalg.qr(rng.standard_normal((n, n)))[0], rng.uniform(-3, 3, (2, n))
    return lambda X: np.column_stack([((X - a) ** 2).sum(axis=1), rastrigin((X - b) @ turn)])


def solve(fun, n, **settings):
    return moocore.minimize(fun, bounds=[(-5, 5)] * n, vectorized=True, **{"seed": 0} | settings)


class Recorded:
    def __init__(self, fun):
        self.fun, self.batches = fun, []

    def __call__(self, X):
        self.batches.append(self.fun(X))
        return self.batches[-1]


def greedy_volume(F, count, reference):
    """Of the points that are left when the least useful is dropped, again and again."""
    F = np.unique(F[moocore.is_nondominated(F)], axis=0)
    while len(F) > count:
        F = np.delete(F, moocore.hv_contributions(F, reference).argmin(), axis=0)
    return moocore.hypervolume(F, reference)


def test_one_basin_is_said_and_starts_no_contest():
    result = moocore.minimize(problems.problem("Quadratic(n_var=5,condition=10,seed=1)"), seed=0)
    assert result.message.endswith("No other basin was seen.")
    assert result.success and result.nfev + result.njev < 1200


def test_nothing_is_said_of_basins_that_were_not_looked_for():
    result = moocore.minimize(problems.problem("ZDT1"), seed=0, options={"global_search": False})
    assert "basin" not in result.message and "global search" not in result.message


def test_a_contest_that_is_cut_short_was_still_gaining():
    result = solve(turned_pair(10), 10, max_evals=4000)
    assert result.status == "max_evals"
    assert "Other basins were seen. The global search was still gaining" in result.message


@pytest.mark.parametrize("budget", [None, 10**7])
def test_a_contest_that_no_longer_pays_ends_with_an_even_converged_front(budget):
    problem = problems.problem("ZDT4(n_var=3)")
    result = moocore.minimize(problems.without_jacobians(problem), seed=0, max_evals=budget)
    assert result.success and result.nfev < 20_000
    assert "Other basins were seen. The global search had stopped gaining." in result.message
    assert np.median(problems.distance_function(problem, result.X)) < 1e-6
    assert problems.gap_ratio(result.F, problems.reference_front(problem)) < 1.5


@pytest.mark.parametrize("name", ["ZDT4(n_var=4)+tilt106", "DTLZ1(n_var=4,n_obj=2)+tilt201"])
def test_turned_ripples_are_escaped_on_nearly_every_seed(name):
    known = problems.problem(name)
    problem = problems.without_jacobians(known)
    fronts = [moocore.minimize(problem, seed=seed, max_evals=25_000).X for seed in range(8)]
    assert sum(np.median(problems.distance_function(known, X)) < 0.1 for X in fronts) >= 7


@pytest.mark.parametrize("budget", [3000, 12_000])
@pytest.mark.parametrize("seed", range(2))
def test_the_front_is_as_good_as_the_best_points_that_were_evaluated(seed, budget):
    fun = Recorded(turned_pair(6, seed))
    result = solve(fun, 6, max_evals=budget, n_points=20, seed=seed)
    seen = np.concatenate(fun.batches)
    seen = seen[moocore.is_nondominated(seen)]
    reference = seen.max(axis=0) + 0.1 * np.ptp(seen, axis=0)
    # Stationary, even points may lack a tenth of one point's share.
    least = 0.995 if np.median(result.stationarity) < 0.1 else 0.999
    assert moocore.hypervolume(result.F, reference) > least * greedy_volume(seen, 20, reference)


def test_a_callback_that_ends_a_contest_gets_the_best_points_too():
    fun = Recorded(turned_pair(6))
    result = solve(fun, 6, max_evals=25_000, n_points=10, callback=lambda r: r.nfev > 6000)
    seen = np.concatenate(fun.batches)
    reference = 1.1 * seen[moocore.is_nondominated(seen)].max(axis=0)
    assert result.status == "callback"
    assert moocore.hypervolume(result.F, reference) > 0.999 * greedy_volume(seen, 10, reference)


def test_the_move_that_pays_gets_most_evaluations_and_none_is_starved(monkeypatch):
    spent, turn = Counter(), contest._turn

    def rigged(archive, move, least):
        cost = turn(archive, move, least)[1]
        spent[move.__name__] += cost
        return cost * 1e-3 * (move.__name__ == "breed"), cost

    monkeypatch.setattr(contest, "_turn", rigged)
    solve(turned_pair(10), 10, max_evals=25_000)
    assert len(spent) == 5 and spent["breed"] > 3 * sorted(spent.values())[-2] / 2


def test_a_thin_feasible_band_behind_ripples_is_found():
    def distance(X):
        return 1 + rastrigin(X[:, 1:] - 1.3)

    def fun(X):
        t = (X[:, :1] + 5) / 10
        return np.hstack([t, 1 - t]) * distance(X)[:, None]

    band = {"type": "ineq", "fun": lambda X: 0.05 - abs(distance(X) - 1.3)}
    result = solve(fun, 12, constraints=band, max_evals=25_000)
    assert result.feasible and len(result.F) > 50
    np.testing.assert_allclose(np.median(result.F.sum(axis=1)), 1.25, atol=0.02)


@pytest.mark.parametrize("m", [1, 2, 4])
@pytest.mark.parametrize("n_points", [1, 30])
def test_a_contest_survives_failures_and_any_number_of_objectives(m, n_points):
    def fun(X):
        F = np.column_stack([rastrigin(X - k) for k in range(m)])
        return np.where(np.sin(7 * X[:, :1]) > 0.6, np.nan, F)

    result = solve(fun, 3, max_evals=6000, n_points=n_points)
    assert "global search" in result.message and result.nfail
    assert 1 <= len(result.X) <= n_points and result.nfev <= 6000
    np.testing.assert_array_equal(result.F, fun(result.X))
    assert result.F.sum(axis=1).min() < 12 * m


def test_cusps_that_defeat_a_descent_are_followed_to_their_floors():
    def fun(X):
        t, distance = (X[:, :1] + 5) / 10, (np.abs(X[:, 1:] - 1.3) ** 0.1).mean(axis=1)
        return np.hstack([t, 1 - t]) + distance[:, None]

    F = solve(fun, 16, max_evals=25_000).F
    assert np.median(F.sum(axis=1)) < 1.2  # as for 1e-10 from each floor
