import numpy as np
import pytest

from moocore._kernels.common.rows import filled, join_rows, take_rows


def arrays(rng, count):
    """Rows of many sizes and types, some of them strided."""
    table = rng.random((count, 6))
    small = rng.integers(-9, 9, (count, 3), dtype=np.int8)
    cube = rng.random((count, 2, 3))
    return table, table[:, 0], table[:, :2], table[:, :0], np.asfortranarray(table), small, cube


def assert_same(found, expected):
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs, strict=True)
        assert ours.flags.c_contiguous and ours.flags.owndata


@pytest.mark.parametrize("count", [0, 1, 40])
def test_rows_are_taken_as_numpy_takes_them(count):
    rng = np.random.default_rng(count)
    given = arrays(rng, count)
    indices = rng.integers(-count, max(count, 1), 2 * count)
    for rows in (rng.random(count) < 0.5, indices, indices[::2], indices.astype(np.int32)):
        assert_same(take_rows(rows, *given), [array[rows] for array in given])


def test_rows_are_joined_as_numpy_joins_them():
    rng = np.random.default_rng(0)
    groups = [arrays(rng, count) for count in (3, 0, 7)]
    joined, rows = [*map(np.concatenate, zip(*groups, strict=True))], np.array([0, 2, 3, 3, 9])
    assert_same(join_rows(groups), joined)
    assert_same(join_rows(groups, rows), [array[rows] for array in joined])


@pytest.mark.parametrize("value", [2.5, 2, np.arange(3.0), np.arange(4.0)[:, None]])
def test_a_value_is_broadcast_as_numpy_does_it(value):
    assert_same([filled(value, (4, 3))], [np.full((4, 3), value, float)])


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (IndexError, lambda: take_rows(np.array([3]), np.ones(3))),
        (IndexError, lambda: take_rows(np.array([-4]), np.ones(3))),
        (IndexError, lambda: take_rows(np.ones(4, bool), np.ones(3))),
        (TypeError, lambda: take_rows(np.ones(1), np.ones(3))),
        (TypeError, lambda: take_rows(np.array([0]), np.array([None]))),
        (IndexError, lambda: join_rows([[np.ones(2)]] * 2, np.array([3, 0]))),
        (ValueError, lambda: join_rows([])),
        (ValueError, lambda: join_rows([[np.ones((1, 2))], [np.ones((1, 3))]])),
        (ValueError, lambda: join_rows([[np.ones(2)], [np.ones(2, np.int8)]])),
        (ValueError, lambda: filled(np.ones(2), (3,))),
    ],
)
def test_what_does_not_fit_is_refused(error, call):
    with pytest.raises(error):
        call()
