"""Attainment functions, against counts of the sets that attain each node of a grid."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from numpy.testing import assert_allclose, assert_array_equal
from pointset_oracles import covering, grid_volumes, make, quick

import moocore

FINITE = (-1.0, 0.0, 0.5, 1.0, 1.5, 2.0, 3.0)


@st.composite
def runs(draw, m, values=FINITE):
    """Points with many ties, and the labels of their sets in no order."""
    rng, n = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 30))
    return rng.choice(values, (n, m)), rng.integers(draw(st.integers(1, 7)), size=n)


def nodes(F):
    return np.array(list(itertools.product(*map(np.unique, F.T))))


def attaining(F, sets, places):
    covered = (F[:, None] <= places).all(axis=2)
    return sum(covered[sets == label].any(axis=0) for label in np.unique(sets))


def brute_surface(F, sets, level):
    places = nodes(F)
    places = places[attaining(F, sets, places) >= level]
    return places[covering(places).sum(axis=0) == 1]


def in_order(rows):
    return rows[np.lexsort(rows.T[::-1])]


def table(run):
    return np.column_stack(run)


def lead(x, y, places):
    ours, theirs = (attaining(*run, places) / len(set(run[1])) for run in (x, y))
    return ours - theirs


@quick
@given(st.sampled_from([2, 3]).flatmap(lambda m: runs(m, (-inf, -0.0, *FINITE, inf))))
def test_each_surface_has_the_least_places_that_so_many_sets_attain(run):
    count, found = len(set(run[1])), moocore.eaf(*run)
    assert (np.diff(found[:, -1]) >= 0).all()
    assert_allclose(np.unique(found[:, -1]), np.arange(1, count + 1) * 100 / count)
    for level, percentile in enumerate(np.unique(found[:, -1]), 1):
        surface = found[found[:, -1] == percentile]
        assert_array_equal(in_order(surface[:, :-1]), brute_surface(*run, level))
        assert_array_equal(moocore.eaf(*run, percentiles=percentile), surface)


@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("shape", ["sphere", "cloud", "curve", "tied front", "line", "chain"])
def test_long_surfaces_share_out_the_volume_of_the_sets(shape, m):
    F, sets = make(shape, 6000, m), np.arange(6000) % 30
    found = moocore.eaf(F, sets)
    surfaces = np.split(found[:, :-1], np.flatnonzero(np.diff(found[:, -1])) + 1)
    assert not any(moocore.any_dominated(surface) for surface in surfaces)
    volumes = [moocore.hypervolume(F[sets == label], 2) for label in range(30)]
    assert sum(moocore.hypervolume(S, 2) for S in surfaces) == pytest.approx(sum(volumes), 1e-12)
    some = moocore.eaf(F, sets, percentiles=[90, 0, 49, 50, 90])
    assert np.unique(some[:, -1]).tolist() == [0, 49, 50, 90]
    assert_array_equal(some[:, :-1], np.vstack([surfaces[k] for k in (0, 14, 14, 26)]))


@pytest.mark.parametrize(
    "sets", [list("bab"), [2**60, 2**60 + 1, 2**60], [0.5, -1, 0.5], [None, "a", None]]
)
def test_labels_of_any_kind_name_the_sets(sets):
    found = moocore.eaf([(1, 2), (2, 1), (0, 5)], sets, percentiles=100)
    assert found.tolist() == [[2, 2, 100]]


@quick
@given(runs(2), runs(2), st.sampled_from([None, 1, 2, 50]))
def test_differences_are_those_of_the_shares(x, y, intervals):
    F, sets = np.vstack([x[0], y[0]]), np.append(x[1], y[1] + 100)
    scale = min(intervals or inf, len(set(sets)) // 2)
    found = moocore.eafdiff(table(x), table(y), intervals=intervals)
    assert_array_equal(in_order(found[:, :2]), np.unique(moocore.eaf(F, sets)[:, :2], axis=0))
    assert_allclose(found[:, 2], scale * lead(x, y, found[:, :2]), atol=1e-14)

    pieces = moocore.eafdiff(table(x), table(y), intervals=intervals, rectangles=True)
    places = nodes(F)
    inside = ((pieces[:, None, :2] <= places) & (places < pieces[:, None, 2:4])).all(axis=2)
    count = attaining(F, sets, places)
    assert_array_equal(inside.sum(axis=0), (count > 0) & (count < len(set(sets))))
    assert_allclose(pieces[:, 4] @ inside, scale * lead(x, y, places), atol=1e-14)


@pytest.mark.parametrize(("rectangles", "signs"), [(False, [-1, 1, 1]), (True, [-1, 1, -1, 1, 1])])
def test_differences_stay_in_the_users_signs(rectangles, signs):
    x, y = (table((make("sphere", 20, 2, seed), np.arange(20) % 4)) for seed in (0, 1))
    turned = moocore.eafdiff(x * [-1, 1, 1], y * [-1, 1, 1], maximise=[1, 0], rectangles=rectangles)
    assert_array_equal(turned, moocore.eafdiff(x, y, rectangles=rectangles) * signs)


@quick
@given(st.lists(runs(2), min_size=2, max_size=4), st.sampled_from([None, 0.5]))
def test_the_largest_difference_is_the_best_of_the_smaller_leads(solvers, ideal):
    cells = nodes(np.tile(np.arange(-1 if ideal is None else ideal, 2.5, 0.5)[:, None], 2))
    scores = {}
    for (i, x), (j, y) in itertools.combinations(enumerate(solvers), 2):
        ahead = np.round(min(5, (len(set(x[1])) + len(set(y[1]))) // 2) * lead(x, y, cells), 9)
        scores[i, j] = min((ahead >= 1).sum(), (ahead <= -1).sum()) / 4
    expected = max(scores.items(), key=lambda item: item[1])
    assert moocore.largest_eafdiff(map(table, solvers), 2.5, ideal=ideal) == expected
    turned = [table(run) * [-1, -1, 1] for run in solvers]
    assert moocore.largest_eafdiff(turned, -2.5, ideal=ideal and -ideal, maximise=True) == expected


@quick
@given(st.sampled_from([2, 3]).flatmap(runs))
def test_the_deviation_is_the_mean_volume_between_a_set_and_the_expectation(run):
    F, sets = run
    found, fronts = moocore.vorob_t(F, sets, ref=2.5), [F[sets == label] for label in set(sets)]
    ref = np.full(F.shape[1], 2.5)
    assert found["avg_hyp"] == pytest.approx(np.mean([grid_volumes(A, ref)[0] for A in fronts]))
    assert_array_equal(found["ve"], moocore.eaf(F, sets, percentiles=found["threshold"])[:, :-1])

    cells = nodes(np.tile(np.arange(-1, 2.5, 0.5)[:, None], len(ref)))
    for ve in (None, F[:2]):
        middle = found["ve"] if ve is None else ve
        inside = [(A[:, None] <= cells).all(axis=2).any(axis=0) for A in (middle, *fronts)]
        between = (inside[0] != np.array(inside[1:])).sum() / len(fronts) / 2 ** len(ref)
        assert moocore.vorob_dev(F, sets, ref=2.5, ve=ve) == pytest.approx(between, abs=1e-12)


@pytest.mark.parametrize("m", [2, 3])
def test_the_expectation_has_about_the_mean_volume(m):
    sets = np.arange(2000) % 100
    F = make("sphere", 2000, m) * (1 + (sets[:, None] / 100) ** 4)
    found = moocore.vorob_t(F, sets, ref=2)
    around = (moocore.eaf(F, sets, percentiles=found["threshold"] + step) for step in (-2, 2))
    more, less = (moocore.hypervolume(surface[:, :-1], 2) for surface in around)
    assert found["threshold"] > 55 and more > found["avg_hyp"] > less


def test_no_points_have_no_surfaces():
    assert moocore.eaf([], []).shape == moocore.eaf([], [], percentiles=50).shape == (0, 3)


PAIR = [(1, 2), (2, 1)]
RUNS = [(1, 2, 1), (2, 1, 2)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moocore.eaf(np.ones((2, 4)), [1, 2]), "takes 2 or 3 objectives"),
        (lambda: moocore.eaf(PAIR, [1, 2, 3]), "one label for each of 2 rows"),
        (lambda: moocore.eaf(PAIR, [1, nan]), "sets has NaN for the set of row 1"),
        (lambda: moocore.eaf(PAIR, np.array(["a", nan], object)), "set of row 1"),
        (lambda: moocore.eaf(PAIR, [{1}, {2}]), "sets must hold labels"),
        (lambda: moocore.eaf(PAIR, [1, 2], percentiles=[101]), "percentiles must lie"),
        (lambda: moocore.eaf(PAIR, [1, 2], percentiles=nan), "percentiles must lie"),
        (lambda: moocore.eafdiff(RUNS, PAIR), "y has shape"),
        (lambda: moocore.eafdiff([], RUNS), "x has shape"),
        (lambda: moocore.eafdiff(RUNS, RUNS, intervals=0), "intervals must be"),
        (lambda: moocore.largest_eafdiff([RUNS], 3), "two tables or more"),
        (lambda: moocore.largest_eafdiff([RUNS, PAIR], 3), r"x\[1\] has shape"),
        (lambda: moocore.largest_eafdiff([RUNS, RUNS], None), "ref has NaN or None"),
        (lambda: moocore.vorob_t([], [], ref=3), "points is empty"),
        (lambda: moocore.vorob_dev(PAIR, [1, 2], ref=3, ve=RUNS), "ve has 3 columns"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
