"""The sparse factor and its ordering, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from moocore._kernels.search.sparse.factor import Factor
from moocore._search.local.sparse.ordering import analysed


def ignore(*_):
    pass


def factor_of(K, poll=ignore, check_entries=ignore):
    """The factor, the order of its pivots, and K's values as it takes them."""
    upper = sparse.triu(K).tocoo()
    places = upper.row.astype(np.intp), upper.col.astype(np.intp)
    factor, order, slots = analysed(*places, K.shape[0], slice(0, 0), poll, check_entries)
    return factor, order, np.bincount(slots, upper.data)


def mesh(side):
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(side, side))
    return sparse.kronsum(line, line)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 60), st.sampled_from([0.02, 0.1, 1.0]))
def test_solution_and_inertia_match_the_dense_ones(seed, n, density):
    rng = np.random.default_rng(seed)
    K = np.triu(rng.normal(size=(n, n)) * (rng.random((n, n)) < density), 1)
    K += K.T + np.diag(rng.choice([-1, 1], n) * (1 + abs(K + K.T).sum(axis=1)))
    factor, order, values = factor_of(K)
    b = rng.normal(size=n)
    x, negative = factor.solved(values, b[order])
    np.testing.assert_allclose(x, np.linalg.solve(K, b)[order], atol=1e-12)
    assert negative == np.count_nonzero(np.linalg.eigvalsh(K) < 0)


def test_a_shuffled_band_with_a_full_row_hardly_fills():
    n = 500
    K = sparse.diags([1.0, 4.0, 1.0], [-1, 0, 1], shape=(n, n)).toarray()
    K[0] = K[:, 0] = 1
    shuffle = np.random.default_rng(0).permutation(n)
    assert factor_of(K[shuffle][:, shuffle])[0].entries < 2 * n + 10


def test_a_vanishing_pivot_is_reported():
    factor, _, values = factor_of(np.ones((2, 2)))
    assert factor.solved(values, np.ones(2))[1] == -1


def test_a_long_factorisation_can_be_interrupted():
    armed = []

    def poll():
        if armed:
            raise TimeoutError

    factor, _, values = factor_of(mesh(150), poll)
    armed.append(True)
    with pytest.raises(TimeoutError):
        factor.solved(values, np.ones(factor.size))


def test_a_large_factor_is_refused_before_it_is_even_counted():
    whole, seen = factor_of(mesh(40))[0].entries, []

    def check_entries(entries):
        seen.append(entries)
        if entries > whole / 10:
            raise MemoryError

    with pytest.raises(MemoryError):
        factor_of(mesh(40), check_entries=check_entries)
    assert seen[-1] < whole / 2


@pytest.mark.parametrize(
    ("pointers", "indices"),
    [
        ([0, 2, 3], [0, 2, 1]),  # outside
        ([0, 1, 3], [0, 1, 0]),  # above the diagonal
        ([0, 2, 3], [1, 0, 1]),  # the diagonal is not first
        ([0, 2, 2], [0, 1]),  # an empty column
        ([0, 1, 5], [0, 1]),
        ([0], []),
    ],
)
def test_an_unsound_pattern_is_refused(pointers, indices):
    with pytest.raises((ValueError, IndexError)):
        Factor(np.array(pointers, np.intp), np.array(indices, np.intp), ignore, ignore)
