"""The population and the aims that the moves of the global search share."""

from itertools import islice

import numpy as np

from moocore._methods.auto.search.archive import Archive

SQUARE = [(0, 1)] * 2


def line(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])


def archive_after(open_run, Z, **fields):
    archive = Archive(*open_run(line, [[0.5, 0.9]], bounds=SQUARE, **fields))
    archive.evaluate(Z)
    archive.update()
    return archive


def along(height, count=65):
    return np.column_stack([np.linspace(0, 1, count), np.full(count, height)])


def test_points_of_equal_sums_are_all_members_and_copies_are_not(open_run):
    members = archive_after(open_run, np.vstack([along(0), along(0)])).members
    assert np.count_nonzero(members.Z[:, 1] == 0) == 65


def test_members_come_from_behind_the_front_and_from_beyond_a_constraint(open_run):
    above = {"type": "ineq", "fun": lambda X: X[:, 1] - 0.25}
    Z = np.vstack([along(height) for height in (0, 0.25, 0.5, 0.75)])
    archive = archive_after(open_run, Z, constraints=above)
    heights, counts = np.unique(archive.members.Z[:, 1], return_counts=True)
    assert heights.tolist() == [0, 0.25, 0.5] and counts.tolist() == [30, 65, 5]
    assert (archive.points.Z[:, 1] == 0.25).all()


def test_aims_go_round_the_middle_and_each_end(open_run):
    aims = list(islice(archive_after(open_run, along(0)).aims(2), 8))
    assert [w.min() > w.max() / 3 for w, _ in aims] == [True, True, False, False] * 2
    assert [origin.F.tolist() for _, origin in aims[2:4]] == [[[0, 1]], [[1, 0]]]
