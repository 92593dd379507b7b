from copy import deepcopy

import numpy as np
import pytest

from moocore._kernels.evaluation.log import Log


def test_a_log_holds_what_was_added_since_it_was_cleared():
    rng, log = np.random.default_rng(0), Log()
    for counts in ([3, 0, 900, 1, 5000], [7], [9000, 9000]):
        batches = [(rng.random((9, k + 2)).T, rng.random((k, 2))) for k in counts]
        log.clear()
        assert [log.add(Z, V) for Z, V in batches] == [11 * k for k in counts]
        assert len(log) == sum(counts)
        Z, V = log.views()
        np.testing.assert_array_equal(Z, np.concatenate([Z[:-2] for Z, _ in batches]))
        np.testing.assert_array_equal(V, np.concatenate([V for _, V in batches]))


def test_a_deep_copy_has_its_own_room():
    log = Log()
    log.add(np.ones((1, 2)), np.ones((1, 1)))
    twin = deepcopy(log)
    twin.clear()
    twin.add(np.zeros((1, 2)), np.zeros((1, 1)))
    assert log.views()[0].tolist() == [[1, 1]]


@pytest.mark.parametrize("shapes", [[(1, 2), (2, 1)], [(1, 3), (1, 1)], [(1, 2), (1, 2)]])
def test_rows_that_do_not_fit_are_refused(shapes):
    log = Log()
    log.add(np.ones((1, 2)), np.ones((1, 1)))
    with pytest.raises(ValueError):
        log.add(*map(np.ones, shapes))
