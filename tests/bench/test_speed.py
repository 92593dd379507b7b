"""The judges of the speed benchmarks, on made-up times."""

import numpy as np
import pytest
from scipy.optimize import minimize

from bench import problems
from bench.problems._surfaces import _minimisers
from bench.speed import default
from bench.speed._races import Lap, Race, summary
from bench.speed._timing import in_turns


def test_runners_take_turns_and_a_slow_one_runs_once():
    order, times = [], {"quick": iter([0.3, 0.01, 0.02, 0.04, 0.03]), "slow": iter([2.0])}

    def runner(name):
        return lambda: (order.append(name), (next(times[name]), len(order)))[1]

    assert in_turns({name: runner(name) for name in times}) == {"quick": (0.03, 6), "slow": (2, 2)}
    assert order == ["quick", "slow", *["quick"] * 4]


def race(nfev=1000, mode=8.0, volume=1.0):
    peers = {"pymoo": Lap(200, 0.9, 0), "mode": Lap(mode, 0.99, 0), "pygmo": Lap(20, 0.9, 0)}
    return Race("case", Lap(1.0, volume, nfev), peers)


def test_the_headline_names_the_fastest_peer_and_counts_losses():
    races = [race(mode=32), race(mode=0.5), race(mode=4, volume=0.95)]
    assert default.headline_row(races) == (
        "Headline: | Small and smooth (3) | fcmaes's MODE | 4.0 times faster (20 times pygmo, 200 "
        "times pymoo) | Slower than some peer on 1; a lower hypervolume on 1 |"
    )
    text, met = summary({"All": races}, default.LEAST_RATIOS)
    assert not met
    assert "**4.0, target 6 (miss)**" in text and "| 20.0, target 10 |" in text


def test_calls_are_judged_in_geometric_mean():
    few, many = default.Effort(race(1000), 9, 250, 1.0), default.Effort(race(4000), 9, 2560, 0.95)
    text, met = default.effort_targets({"Both": [few, many], "One": [many], "None": []})
    assert not met and text.splitlines()[2:] == [
        "| Both | 2.00, target 3 | 800, target 1,000 | **1 of 2, target 0 (loss)** |",
        "| One | **4.00, target 3 (miss)** | **2,560, target 1,000 (miss)** | "
        "**1 of 1, target 0 (loss)** |",
    ]


def test_weighted_sums_of_fds_are_minimised_as_by_scipy():
    problem = problems.problem("FDS")
    weights = np.exp(np.random.default_rng(0).uniform(-2, 2, (5, 3))) * [1e-3, 2e-2, 1]
    for w, x in zip(weights, _minimisers(problem, weights), strict=True):
        found = minimize(lambda x, w=w: w @ problem.fun(x), 0 * x, bounds=problem.bounds, tol=1e-14)
        np.testing.assert_allclose(x, found.x, atol=1e-5)


@pytest.mark.parametrize("name", problems.SURFACES)
def test_a_true_surface_is_whole_even_and_no_floor(name):
    from scipy.spatial import KDTree

    sample, extremes = problems.true_surface(name)
    known = problems.normalised(problems.reference_front(name), extremes)
    np.testing.assert_allclose(np.ptp(known, axis=0), 1, atol=1e-3)
    tree = KDTree(problems.normalised(sample, extremes))
    assert np.quantile(tree.query(known)[0], 0.99) < 0.01
    neighbours = tree.query_ball_point(tree.data[::100], 0.02, return_length=True)
    assert np.quantile(neighbours, 0.99) < 1.4 * np.median(neighbours)
    shuffled = np.random.default_rng(0).permutation(sample)
    coarse, fine = (problems.surface_distance(name, shuffled[:size]) for size in (400, 2000))
    assert coarse / fine == pytest.approx(5**0.5, rel=0.1)
