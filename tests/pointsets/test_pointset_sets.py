"""Work within sets, rescaling, and random fronts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal
from pointset_oracles import brute_ranks, first_copies, make, quick, tied_sets

import moocore
from moocore._pointsets.shaping import SHAPES


@quick
@given(tied_sets(), st.integers(1, 9), st.booleans())
def test_points_are_compared_within_their_own_set(F, count, keep_weakly):
    sets, expected = (
        np.random.default_rng(count).integers(count, size=len(F)),
        np.zeros(len(F), bool),
    )
    for label in set(sets):
        own = F[sets == label]
        expected[sets == label] = (brute_ranks(own) == 0) & (keep_weakly | first_copies(own))
        assert moocore.any_dominated(own, keep_weakly=keep_weakly) != expected[sets == label].all()
    found = moocore.is_nondominated_within_sets(F, sets.astype(str), keep_weakly=keep_weakly)
    assert_array_equal(found, expected)
    data = np.column_stack([-F, sets])
    kept = moocore.filter_dominated_within_sets(data, keep_weakly=keep_weakly, maximise=True)
    assert_array_equal(kept, data[expected])


@pytest.mark.parametrize("row", [1, 100, 2999])
def test_one_dominated_point_is_found_wherever_it_is(row):
    F = make("sphere", 3000, 3)
    assert moocore.any_dominated(F) is False
    F[row] = F[0]
    assert moocore.any_dominated(F) is True
    assert not moocore.any_dominated(F, keep_weakly=True)


def test_a_function_is_applied_to_each_set():
    x, sets = np.arange(10).reshape(5, 2), [3, 1, 3, 2, 1]
    assert_array_equal(moocore.apply_within_sets(x, sets, np.negative), -x)
    assert moocore.apply_within_sets(x, sets, np.argmax, axis=1).tolist() == [1] * 5
    assert moocore.apply_within_sets(x, sets, lambda A: A[:, 0] - A.min()).tolist() == [
        0,
        0,
        4,
        0,
        6,
    ]
    assert moocore.apply_within_sets(x, sets, np.max).tolist() == [5, 9, 7]
    assert moocore.apply_within_sets(x, sets, lambda A: A[:1]).tolist() == [[0, 1], [2, 3], [6, 7]]
    with pytest.raises(ValueError, match="2 values for the set of row 3, which has 1 rows"):
        moocore.apply_within_sets(x, sets, np.max, axis=0)


def test_normalising_maps_the_bounds_onto_the_range():
    F = make("cloud", 1300, 3) * [1, 1e6, 1e-6]
    unit = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    assert_array_equal(moocore.normalise(F), unit)
    turned = moocore.normalise(F, (1, 3), maximise=[0, 1, 0])
    assert_allclose(turned, [1, 3, 1] + unit * [2, -2, 2])
    given = moocore.normalise([(1, 2), (3, 6)], lower=[-1, nan], upper=7)
    assert given.tolist() == [[0.25, 0], [0.5, 0.8]]


def test_normalising_passes_over_what_has_no_range():
    found = moocore.normalise([(5, 1, inf), (5, inf, inf), (5, 3, inf)], (1, 2))
    assert found.tolist() == [[1, 1, inf], [1, inf, inf], [1, 2, inf]]


@pytest.mark.parametrize("method", SHAPES)
def test_random_fronts_lie_on_their_surface(method):
    F = moocore.generate_ndset(300, 3, method, seed=0)
    inverted = method.startswith("inverted") or method in ("convex-sphere", "X", "concave-simplex")
    power = 2 if "sphere" in method or method in "CX" else 0.5 if method.startswith("con") else 1
    assert_allclose(((1 - F if inverted else F) ** power).sum(axis=1), 1)
    whole = moocore.generate_ndset(300, 3, method, seed=0, integer=True)
    assert whole.dtype == np.int64 and first_copies(whole).all() and not brute_ranks(whole).any()
    assert moocore.any_dominated(whole // 2)


def test_points_that_rounding_spoils_are_drawn_again():
    class Repeating(np.random.Generator):
        def standard_exponential(self, size):
            return super().standard_exponential(size).round(1) + 1

    F = moocore.generate_ndset(30, 2, "simplex", seed=Repeating(np.random.PCG64(0)))
    assert len(np.unique(F, axis=0)) == 30
    with pytest.raises(ValueError, match="n is too large"):
        moocore.generate_ndset(9000, 2, "simplex", seed=Repeating(np.random.PCG64(0)))
