from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy import inf, nan
from numpy.testing import assert_array_equal

import moocore
from moocore._pointsets import unchecked

POINTS = np.array([(1, 5, 2), (2, 2, 2), (3, 3, 3), (4, 1, 6), (2, 2, 2)], float)
FRONT = [(1, 4, 2), (3, 1, 1)]
ALONE = ["pareto_rank", "is_nondominated", "filter_dominated", "crowding_distance"]
ALONE += ["normalise"]
WITH_POINT = ["hypervolume", "hv_contributions", "hv_approx"]
WITH_SET = ["igd", "igd_plus", "epsilon_additive", "epsilon_mult", "avg_hausdorff_dist"]
COMPARING = ["purity", "gamma_spread", "delta_spread"]
WITH_SET += COMPARING
every_function = pytest.mark.parametrize("name", ALONE + WITH_POINT + WITH_SET)


def bound(name):
    options = {} if name in ALONE else {"ref": 7 if name in WITH_POINT else FRONT}
    if name == "hv_approx":
        options["nsamples"] = 100
    return partial(getattr(moocore, name), **options)


def containers():
    unaligned = np.frombuffer(b"\0" + POINTS.tobytes(), offset=1).reshape(POINTS.shape)
    read_only = np.frombuffer(POINTS.tobytes()).reshape(POINTS.shape)
    strided = np.repeat(POINTS, 2, axis=1)[:, ::2]
    typed = [POINTS.astype(dtype) for dtype in (float, int, "u1", "f4", ">f8", object)]
    frames = [pd.DataFrame(POINTS), pd.DataFrame(POINTS).astype("Int64")]
    return [
        POINTS.tolist(),
        np.asfortranarray(POINTS),
        unaligned,
        read_only,
        strided,
        *typed,
        *frames,
    ]


@every_function
def test_any_container_works_and_is_left_unchanged(name):
    expected = bound(name)(POINTS.copy())
    for points in containers():
        assert_array_equal(np.asarray(bound(name)(points), float), expected)
        assert_array_equal(np.asarray(points, float), POINTS)


@every_function
@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([(1, 2, 3), (1, 2)], "rows of equal length"),
        ([("a", "b", "c")], "real numbers"),
        ([(1j, 2, 3)], "real numbers"),
        ([1, 2, 3], r"write \[point\]"),
        (np.zeros((4, 0)), "at least one column"),
        (np.zeros((2, 2, 3)), r"shape \(2, 2, 3\)"),
        (None, "one row for each point"),
    ],
)
def test_bad_points_are_explained(name, points, message):
    with pytest.raises(ValueError, match=message):
        bound(name)(points)


@every_function
@pytest.mark.parametrize(
    ("points", "row"),
    [
        ([(1, 2, 3), (1, 2, 3), (1, nan, 3)], 2),
        ([(1, 2, 3), (9, -nan, 9)], 1),
        (np.ma.masked_equal(POINTS, 6), 3),
    ],
)
def test_a_row_with_nan_is_named(name, points, row):
    message = f"points has NaN in row {row}"
    if name in COMPARING:
        with pytest.raises(ValueError, match=message):
            bound(name)(points)
    else:
        with pytest.warns(RuntimeWarning, match=message) as caught:
            bound(name)(points)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("name", [*WITH_POINT, *COMPARING])
def test_a_reference_point_with_nan_is_refused(name):
    with pytest.raises(ValueError, match=r"^ref has NaN"):
        bound(name)(POINTS, ref=[7, nan, 7])


@pytest.mark.parametrize("name", WITH_POINT)
def test_a_reference_point_may_be_a_row_or_a_column(name):
    for ref in ([[7, 8, 9]], [[7], [8], [9]]):
        assert_array_equal(bound(name)(POINTS, ref=ref), bound(name)(POINTS, ref=[7, 8, 9]))


def test_the_sense_may_be_given_by_position():
    assert moocore.Hypervolume([0, 0], True)([(1, 3), (2, 2)]) == 5
    assert moocore.hv_contributions([(1, 3), (2, 2)], [0, 0], True).tolist() == [1, 2]
    assert moocore.hv_contributions([(1, 1), (2, 2)], [0, 0], True, False).tolist() == [0, 3]


@pytest.mark.parametrize("name", [*ALONE, "hv_contributions"])
def test_no_rows_give_an_empty_result(name):
    assert len(bound(name)([])) == len(bound(name)(np.zeros((0, 3)))) == 0


@pytest.mark.parametrize("name", WITH_POINT + WITH_SET)
@pytest.mark.parametrize("ref", [[7, 7], [], None, "seven", np.ones((2, 2))])
def test_a_bad_reference_is_named(name, ref):
    with pytest.raises(ValueError, match=r"^ref "):
        bound(name)(POINTS, ref=ref)


@pytest.mark.parametrize("name", ["pareto_rank", "is_nondominated", *WITH_POINT])
def test_maximising_is_minimising_the_negative(name):
    signs = np.array([1, -1, 1])
    ref = {"ref": 7 * signs} if name in WITH_POINT else {}
    for spelling in ("maximize", "maximise"):
        turned = bound(name)(POINTS * signs, **ref, **{spelling: [False, True, False]})
        assert_array_equal(turned, bound(name)(POINTS))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moocore.pareto_rank(POINTS, maximize=[True, False]), "maximize has shape"),
        (lambda: moocore.pareto_rank(POINTS, maximize="max"), "maximize must be"),
        (lambda: moocore.pareto_rank(POINTS, maximize=[1, -1, 1]), "maximize must be"),
        (lambda: moocore.pareto_rank(POINTS, maximize=True, maximise=False), "two spellings"),
        (lambda: moocore.hv_approx(POINTS, 7, method="exact"), "method must be"),
        (lambda: moocore.hv_approx(POINTS, 7, nsamples=0), "nsamples must be"),
        (lambda: moocore.hv_approx(POINTS, 7, nsamples=2.5), "nsamples must be"),
        (lambda: moocore.epsilon_mult(POINTS - 1, FRONT), "points is not positive in row 0"),
        (lambda: moocore.avg_hausdorff_dist(POINTS, FRONT, p=0), "p must be"),
        (lambda: moocore.RelativeHypervolume(0, FRONT), "ref_set has a hypervolume of 0"),
        (lambda: moocore.normalise(POINTS, [0, inf]), "to_range must be"),
        (lambda: moocore.normalise(POINTS, lower=[0, 0]), "lower has shape"),
        (lambda: moocore.generate_ndset(3, 1, "simplex"), "d must be 2 or more"),
        (lambda: moocore.generate_ndset(0, 2, "simplex"), "n must be"),
        (lambda: moocore.generate_ndset(3, 2, "cube"), "method must be"),
        (lambda: moocore.gamma_spread([(1, inf, 1)], FRONT), "points is infinite in row 0"),
        (lambda: moocore.performance_profile([1, 2]), "problems, solvers"),
        (lambda: moocore.performance_profile([(1, nan)]), "costs has NaN"),
        (lambda: moocore.performance_profile([(1, -1)]), "costs is negative"),
        (lambda: moocore.performance_profile([(1, 2)], [nan]), "taus must be"),
        (lambda: unchecked.ranks(POINTS.T), "C-contiguous"),
        (lambda: unchecked.crowding(POINTS.astype("f4")), "float64"),
        (lambda: unchecked.nondominated_mask(np.zeros((3, 0))), "one column"),
    ],
)
def test_other_mistakes_are_explained(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_filtering_keeps_the_dtype_and_the_labels():
    assert moocore.filter_dominated(POINTS.astype("i2")).dtype == "i2"
    frame = pd.DataFrame(POINTS, index=list("abcde"))
    assert list(moocore.filter_dominated(frame).index) == ["a", "b", "d"]
