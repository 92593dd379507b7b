"""The best subset of a front of two objectives, against brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.pointsets.subsets import best_with_ends


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(2, 11), st.integers(2, 11), st.booleans())
def test_no_subset_with_both_ends_has_more_area(seed, size, count, tied):
    count, draws = min(count, size), np.random.default_rng(seed).random((2, size)) ** 3
    rising, h = np.sort(draws.round(1) if tied else draws)
    w = rising[::-1].copy()

    def area(rows):
        return w[rows] @ np.diff(h[rows], prepend=0)

    rows = best_with_ends(w, h, count)
    best = max(area([0, *c, size - 1]) for c in combinations(range(1, size - 1), count - 2))
    assert len(rows) == count and (np.diff(rows) > 0).all() and (rows[0], rows[-1]) == (0, size - 1)
    assert area(rows) == pytest.approx(best, abs=1e-14)


@pytest.mark.parametrize(("heights", "count"), [(4, 3), (5, 1), (5, 6)])
def test_wrong_sizes_are_refused(heights, count):
    with pytest.raises(ValueError, match="equally long"):
        best_with_ends(np.ones(5), np.ones(heights), count)
