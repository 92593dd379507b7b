import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from pointset_oracles import make, quick, tied_sets
from scipy.spatial.distance import cdist

import moocore
from moocore._kernels.sets.nearest import least_costs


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


def test_threads_find_the_same_neighbours_as_scipy():
    F, R = make("cloud", 700, 3), make("sphere", 1001, 3)
    squares = least_costs(F, R, "squared distance", 2)
    assert squares == pytest.approx(cdist(F, R, "sqeuclidean").min(axis=0))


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
