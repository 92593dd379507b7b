import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.search.scans import Scan, first_of_best


def scan_from(origins):
    """One line across [0, 1] from each."""
    Z, owners = np.array(origins)[:, None], np.arange(len(origins), dtype=np.intp)
    return Scan(Z, owners, np.ones_like(Z), np.zeros(1), np.ones(1), False)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.floats(0.07, 0.3), st.floats(0, 1), st.floats(0, 1))
def test_every_inner_trough_of_a_cosine_is_found_and_refined(seed, period, phase, origin):
    def values(Z):
        return -np.cos(2 * np.pi * (Z / period - phase))

    scan, own = scan_from([origin]), values(np.array([[origin]]))
    Z, _ = scan.samples(np.random.default_rng(seed).random((1, 48)))
    assert len(Z) == 47 and (np.diff(Z[:, 0]) > 0).all()
    scan.find_valleys(values(Z), (values(Z) - own)[:, 0], own, np.array([1e-13]), 48, False)
    for _ in range(4):
        Z, _ = scan.probes()
        scan.narrow(values(Z), (values(Z) - own)[:, 0])
    floors, V, _, gains = scan.floors()
    np.testing.assert_allclose(V, values(floors), atol=1e-15)
    np.testing.assert_array_equal(gains, (own - V)[:, 0])
    troughs = (phase + np.arange(15)) * period
    troughs = troughs[(abs(troughs - 0.5) < 0.48) & (abs(troughs - origin) > period)]
    assert (abs(troughs - floors).min(axis=0, initial=9) < 0.01 * period).all()


def test_only_the_lowest_valley_of_a_line_stays_open_and_no_level_one():
    scan = scan_from([0.5] * 3)
    Z, _ = scan.samples(np.full((3, 7), 0.5))
    merits = np.array([5, 1, 4, 3, -1, 6, 5, -2, 4, 3, 1, 6] + [0.0] * 6)
    counts = scan.find_valleys(Z, merits, np.zeros((3, 1)), np.zeros(3), 3, True)
    assert counts.tolist() == [3, 3, 1]
    scan.keep_lowest()
    Z, owners = scan.probes()
    assert owners.tolist() == [0, 1] and np.rint(6 * Z[:, 0]).tolist() == [5, 1]


def test_the_best_of_each_group_is_the_first_in_a_stable_sort():
    rng = np.random.default_rng(0)
    groups = rng.integers(60, size=150).astype(np.intp)
    gains = rng.choice([np.nan, -np.inf, 0.0, 1.0], 150)
    order = np.lexsort((-gains, groups))
    expected = order[np.unique(groups[order], return_index=True)[1]]
    np.testing.assert_array_equal(first_of_best(groups, gains), expected)
