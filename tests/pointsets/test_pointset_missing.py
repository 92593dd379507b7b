"""A row with NaN is worse than any other, and changes nothing for the rest."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from numpy.testing import assert_array_equal
from pointset_oracles import quick, tied_sets

import moocore

pytestmark = pytest.mark.filterwarnings("ignore:.* has NaN in row")
DISTANCES = ["igd", "igd_plus", "epsilon_additive", "epsilon_mult", "avg_hausdorff_dist"]


@quick
@given(tied_sets(values=(nan, -1.0, 0.0, 0.5, 1.0, inf), rows=30, columns=4), st.booleans())
def test_the_other_rows_are_judged_alone(F, maximize):
    known, ref = ~np.isnan(F).any(axis=1), -2 if maximize else 2
    ranks = moocore.pareto_rank(F, maximize=maximize)
    assert_array_equal(ranks[known], moocore.pareto_rank(F[known], maximize=maximize))
    assert (ranks[~known] == ranks[known].max(initial=-1) + 1).all()
    for measure in (
        lambda F: moocore.is_nondominated(F, keep_weakly=True, maximize=maximize),
        lambda F: moocore.is_nondominated_within_sets(F, F[:, 0] > 0, maximize=maximize),
        lambda F: moocore.hv_contributions(F, ref, maximize=maximize),
        moocore.crowding_distance,
    ):
        assert_array_equal(measure(F)[known], measure(F[known]))
        assert not measure(F)[~known].any()
    for measure in (
        lambda F: moocore.hypervolume(F, ref, maximize=maximize),
        lambda F: moocore.hv_approx(F, ref, nsamples=20, maximize=maximize),
        moocore.Hypervolume(ref, maximize=maximize),
    ):
        assert measure(F) == measure(F[known])
    assert known.all() or moocore.any_dominated(F)


@pytest.mark.parametrize("name", DISTANCES)
def test_a_distance_is_nan(name):
    sound, spoilt = [(1, 2), (2, 1)], [(1, 2), (nan, 1)]
    assert np.isnan(getattr(moocore, name)(spoilt, sound))
    with pytest.warns(RuntimeWarning, match="ref has NaN in row 1"):
        assert np.isnan(getattr(moocore, name)(sound, spoilt))


def test_a_run_of_nothing_but_nan_still_counts():
    F, sets = [(1, 2), (nan, 0), (2, 1), (nan, nan)], [1, 1, 2, 3]
    assert moocore.eaf(F, sets, percentiles=[60, 100]).tolist() == [[2, 2, 60]]
    assert moocore.vorob_t(F, sets, ref=3)["avg_hyp"] == 4 / 3
    assert moocore.eaf([(nan, 0, 0)], [1]).shape == (0, 4)
    x, y = np.column_stack([F, sets]), [(5, 5, 1), (nan, 5, 2), (nan, 5, 3)]
    assert moocore.eafdiff(x, y)[:, 2].tolist() == [1, 1, 2, 1]


@pytest.mark.parametrize("m", [2, 3])
def test_no_surface_needs_more_runs_than_have_points(m):
    F = np.vstack([np.ones(m), np.full((4, m), nan)])
    assert moocore.eaf(F, range(5)).tolist() == [[1] * m + [20]]
    assert len(moocore.eaf(F, range(5), percentiles=[60, 100])) == 0


def test_preferences_leave_the_row_out():
    F = [(1, 1), (nan, 0)]
    assert moocore.r2_exact(F, 0) == 0.75
    assert moocore.whv_rect(F, [(0, 0, 2, 2, 3)], ref=2) == 3
    assert moocore.whv_hype(F, ref=2, ideal=1, nsamples=10) == 1


def test_infinite_references_are_ordered_like_any_other():
    assert moocore.igd_plus([(1, 3), (3, 1)], [(inf, 0), (1, 0)]) == pytest.approx((1 + 5**0.5) / 2)
    assert moocore.igd_plus([(1, 3)], [(-inf, 0)]) == moocore.igd([(1, 3)], [(inf, 0)]) == inf
    for name in ("igd", "igd_plus", "epsilon_additive", "avg_hausdorff_dist"):
        assert getattr(moocore, name)([(inf, 3)], [(inf, 1)]) == 2
    assert moocore.epsilon_mult([(inf, 3), (inf, 4)], [(inf, 2), (inf, 1)]) == 3
