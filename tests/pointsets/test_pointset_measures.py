import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from pointset_oracles import SIMD_PATHS, make, quick, tied_sets
from scipy.spatial.distance import cdist

import moocore
from moocore._kernels.pointsets.nearest import epsilon, least_costs


@quick
@given(tied_sets(values=(0.5, 1.0, 2.0, 3.0, inf), rows=40), st.integers(1, 40), st.data())
def test_distances_match_their_definitions(F, size, data):
    R = np.round(3 * make("cloud", size, F.shape[1])) + 0.5
    maximize = [data.draw(st.booleans()) for _ in F.T]
    P, Q = F[:, None], R[None]
    excess = np.where(maximize, Q - P, P - Q)

    def nearest(costs):
        return costs.min(axis=0, initial=inf)

    expected = {
        moocore.igd: nearest(np.linalg.norm(excess, axis=2)).mean(),
        moocore.igd_plus: nearest(np.linalg.norm(excess.clip(0), axis=2)).mean(),
        moocore.epsilon_additive: nearest(excess.max(axis=2)).max(),
        moocore.epsilon_mult: nearest(np.where(maximize, Q / P, P / Q).max(axis=2)).max(),
    }
    for measure, value in expected.items():
        assert measure(F, ref=R, maximise=maximize) == pytest.approx(value)
    distances = np.linalg.norm(excess, axis=2)
    for p in (1, 2.5) if len(F) else ():
        value = max((distances.min(axis=axis) ** p).mean() ** (1 / p) for axis in (0, 1))
        assert moocore.avg_hausdorff_dist(F, R, p=p, maximise=maximize) == pytest.approx(value)


def test_the_hausdorff_distance_takes_any_power_and_an_empty_set():
    assert moocore.avg_hausdorff_dist([(0, 0), (0, 1e9)], [(0, 0)], p=inf) == 1e9
    assert moocore.avg_hausdorff_dist([(0, 1e9)], [(0, 0)], p=100) == 1e9
    assert moocore.avg_hausdorff_dist([], [(0, 0)]) == inf


@pytest.mark.parametrize("simd", SIMD_PATHS)
@pytest.mark.parametrize("m", [2, 5])
def test_large_sets_on_each_path(simd, m):
    F, R = make("sphere", 701, m) + 0.1, np.sort(make("cloud", 1001, m), axis=0)[::-1] + 0.01
    P, Q = F[:, None], R[None]
    for cost, expected in {
        "squared distance": cdist(F, R, "sqeuclidean"),
        "squared excess": ((P - Q).clip(0) ** 2).sum(axis=2),
        "product": (P * Q).max(axis=2),
    }.items():
        assert_allclose(least_costs(F, R, cost, 1, simd), expected.min(axis=0))
    assert epsilon(F, R, False, simd) == (P - Q).max(axis=2).min(axis=0).max()
    assert epsilon(F, R, True, simd) == (P / Q).max(axis=2).min(axis=0).max()
    assert epsilon(-F, -R, True, simd) == (Q / P).max(axis=2).min(axis=0).max()
    assert (epsilon(F, F, False, simd), epsilon(F, F, True, simd)) == (0, 1)


def test_threads_do_not_change_distances():
    F, R = make("cloud", 2000, 3), make("sphere", 6001, 3)
    assert_array_equal(*(least_costs(F, R, "squared distance", threads) for threads in (1, 2)))


A = np.array([(0, 4), (1, 3), (1, 3), (3, 2)])
B = np.array([(1, 3), (2, 1), (4, 0)])


def test_purity():
    for ref in (B, np.vstack([A, B])):
        assert moocore.purity(A, ref) == 4 / 2
        assert moocore.purity(A, ref, share=True) == 2 / 3
    assert moocore.purity(B, A) == 4 / 3
    assert moocore.purity(-A, -B, maximize=True) == 2
    assert moocore.purity(A + 9, B) == moocore.purity([], B) == inf
    assert moocore.purity(A + 9, B, share=True) == moocore.purity([], B, share=True) == 0


def test_spreads():
    ends = [(0, 10), (10, 0), (50, 50)]
    front = [(1, 9), (2, 8), (6, 4)]  # gaps 1, 1, 4, 4
    assert moocore.gamma_spread(front, ends) == 4
    assert moocore.delta_spread(front, ends) == pytest.approx((1 + 4 + 1.5 + 1.5) / (1 + 4 + 5))
    even = [(x, 10 - x, 7) for x in range(0, 11, 2)]
    assert (moocore.gamma_spread(even, even), moocore.delta_spread(even, even)) == (2, 0)
    assert (moocore.gamma_spread([(3, 7)], ends), moocore.delta_spread([(3, 7)], ends)) == (7, 1)
    assert moocore.gamma_spread([], ends) == moocore.delta_spread([], ends) == inf


def test_performance_profile():
    costs = [(1, 2), (6, 2), (5, inf), (inf, inf), (0, 0)]
    taus, rho = moocore.performance_profile(costs)
    assert taus.tolist() == [1, 2, 3]
    assert (5 * rho).tolist() == [[3, 2], [3, 3], [4, 3]]
    assert (5 * moocore.performance_profile(costs, [0.5, inf])[1]).tolist() == [[0, 0], [4, 3]]
    assert moocore.performance_profile([(0, 1)], 1e9)[1].tolist() == [[1, 0]]
