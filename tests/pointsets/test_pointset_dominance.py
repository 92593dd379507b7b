import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from pointset_oracles import SHAPES, SIMD_PATHS, brute_ranks, first_copies, make, quick, tied_sets

import moocore
from moocore._kernels.pointsets import dominance


def assert_matches_brute_force(F):
    rank, first = brute_ranks(F), first_copies(F)
    for simd in SIMD_PATHS:
        assert_array_equal(dominance.ranks(F, 1, simd), rank)
        assert_array_equal(dominance.nondominated(F, True, 1, simd), rank == 0)
        assert_array_equal(dominance.nondominated(F, False, 1, simd), (rank == 0) & first)


@quick
@given(tied_sets())
def test_ties_duplicates_and_infinities(F):
    assert_matches_brute_force(F)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("m", [2, 3, 4, 9])
def test_sizes_on_both_sides_of_a_block(shape, m):
    for n in (25, 256, 257, 1100):
        assert_matches_brute_force(make(shape, n, m))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("m", [2, 3])
def test_sweeps_agree_with_bitsets_on_large_sets(shape, m):
    F = make(shape, 40_000, m)
    rank = dominance.ranks(np.pad(F, [(0, 0), (0, 4 - m)]), 2)
    assert_array_equal(dominance.ranks(F, 1), rank)
    assert_array_equal(dominance.nondominated(F, True, 2), rank == 0)


@pytest.mark.parametrize("shape", ["cloud", "sphere", "skewed"])
def test_threads_and_simd_do_not_change_ranks(shape):
    F = make(shape, 40_000, 5)
    rank = dominance.ranks(F, 1, False)
    assert_array_equal(dominance.ranks(F, 3), rank)
    assert_array_equal(dominance.nondominated(F, True, 3), rank == 0)


def test_one_long_staircase_above_many_short_ones():
    curve = make("curve", 6000, 3)
    F = np.vstack([curve, make("cloud", 3000, 3) + 2])
    assert_array_equal(dominance.ranks(F, 1), dominance.ranks(np.pad(F, [(0, 0), (0, 1)]), 1))


@pytest.mark.parametrize("n", [30, 3000, 160_000])
def test_one_objective_is_ranked_as_numpy_sorts_it(n):
    rng = np.random.default_rng(n)
    largest = np.finfo(float).max
    for values in (
        2.0 ** -rng.integers(1075, size=n),
        rng.integers(-50, 50, n) * 5e-324,
        1 + rng.integers(n, size=n) * np.finfo(float).eps,
        np.append(rng.random(n), [-largest, largest]),
        rng.standard_cauchy(n) ** 3,
        np.zeros(n),
        np.arange(n) // 2,
        np.arange(n, 0, -1) // 2,
        np.append(np.arange(n, 0, -1), 7),
    ):
        expected = np.unique(values, return_inverse=True)[1]
        assert_array_equal(dominance.ranks(values[:, None].astype(float), 2), expected)


def test_duplicates_share_a_rank():
    F = 3 * [(1, 2, 3, 4, 5)] + 2 * [(5, 4, 3, 2, 1)] + 2 * [(6, 6, 6, 6, 6)]
    assert moocore.pareto_rank(F).tolist() == [0, 0, 0, 0, 0, 1, 1]
    assert moocore.filter_dominated(F).tolist() == [[1, 2, 3, 4, 5], [5, 4, 3, 2, 1]]
    assert len(moocore.filter_dominated(F, keep_weakly=True)) == 5


@pytest.mark.parametrize("m", [2, 3, 5])
def test_a_long_chain(m):
    order = np.random.default_rng(0).permutation(50_000)
    assert_array_equal(moocore.pareto_rank(np.tile(order[:, None], m)), order)


def test_there_is_no_limit_on_objectives():
    F = np.zeros((4, 100_000))
    F[1:, -1] = 1
    F[3, 0] = -1
    assert moocore.pareto_rank(F).tolist() == [0, 1, 1, 0]


MEMORY_PROBE = """
import re, numpy as np, moocore
def kilobytes(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
F = np.random.default_rng(0).random((1_000_000, 3))
{reshape}
before = kilobytes("VmRSS")
moocore.pareto_rank(F)
print(kilobytes("VmHWM") - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("reshape", ["", "F[:, 1] = F[:, 2] = F[:, 0]", "F[:, 2] = -F[:, 1]"])
def test_a_million_points_are_ranked_in_200_megabytes(reshape):
    output = subprocess.check_output([sys.executable, "-c", MEMORY_PROBE.format(reshape=reshape)])
    assert 1024 * int(output) < 200e6
