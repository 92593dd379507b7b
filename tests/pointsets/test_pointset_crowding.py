import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from pointset_oracles import brute_crowding, make, quick, tied_sets

import moocore
from moocore._pointsets import unchecked


@quick
@given(tied_sets())
def test_distances_match_the_definition(F):
    assert_allclose(moocore.crowding_distance(F), brute_crowding(F))


def test_a_constant_objective_adds_nothing():
    F = [(1, 3, 7), (0, 4, 7), (4, 0, 7), (2, 1, 7)]
    assert moocore.crowding_distance(F).tolist() == [1.25, inf, inf, 1.5]


def test_an_infinite_value_gives_no_nan():
    F = [(0, inf), (1, 2), (2, 1), (3, 0)]
    assert_allclose(moocore.crowding_distance(F), [inf, inf, 2 / 3 + 1, inf])
    assert moocore.pareto_rank(F).tolist() == [0, 0, 0, 0]


@pytest.mark.parametrize("unit", [5e-324, 1.0, 8e307])
def test_units_do_not_matter(unit):
    F = np.array([[-2], [-1], [0], [2]]) * unit
    assert_allclose(moocore.crowding_distance(F), [inf, 0.5, 0.75, inf])


@quick
@given(tied_sets(values=range(17), rows=30, columns=4), st.integers(8, 30))
def test_thinning_drops_the_most_crowded_point_each_time(F, keep):
    rows = np.arange(len(F))
    F = F.astype(float)
    while len(rows) > keep:
        distance = brute_crowding(F[rows], np.ptp(F, axis=0))
        rows = np.delete(rows, np.flatnonzero(distance == distance.min())[-1])
    assert_array_equal(unchecked.thin_by_crowding(F, keep), rows)


def test_the_best_point_of_each_objective_goes_last():
    F = make("sphere", 500, 3)
    assert set(unchecked.thin_by_crowding(F, 3)) == set(F.argmin(axis=0))
    assert len(unchecked.thin_by_crowding(F, 0)) == 0
