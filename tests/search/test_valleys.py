import numpy as np
import pytest

from moocore._search import valleys as module
from moocore._search.valleys import (
    Merit,
    blended_weights,
    combine_moves,
    search_valleys,
)

CENTRE, PERIOD = 0.537, 0.11


def rippled(X):
    Y = X[:, 1:] - CENTRE
    g = (Y**2 + 1 - np.cos(2 * np.pi * Y / PERIOD)).sum(axis=1)
    return np.column_stack([X[:, 0], 1 - X[:, 0] + g])


def scan(run, origins, lines=None, samples=48, refined=16):
    merit = Merit(run.evaluator, origins, blended_weights(run.evaluator, origins))
    if lines is None:  # every coordinate through every origin
        lines = np.indices(origins.Z.shape).reshape(2, -1)
    return merit, search_valleys(run, merit, *lines, samples=samples, refined=refined)


@pytest.mark.parametrize("seed", range(5))
def test_one_scan_and_one_combination_reach_the_lowest_basin(open_run, seed):
    x0 = [[0.3, *(CENTRE + PERIOD * np.array(k))] for k in ([1, -4, 3], [0, 0, -1], [0, 0, 0])]
    run, origins = open_run(rippled, x0, seed, bounds=[(0, 1)] * 4)
    merit, found = scan(run, origins)
    assert (found.counts.reshape(3, 4)[:, 1:] == 10).all()  # nine troughs and the lower end
    np.testing.assert_array_equal(found.floors.V, rippled(found.floors.Z))
    np.testing.assert_array_equal(found.gains, -merit(found.floors.V, found.owners))
    points, owners, gains = combine_moves(run, merit, found.only(found.lines % 4 > 0))
    assert owners.tolist() == [0, 1]
    assert (gains > 0).all()
    np.testing.assert_allclose(points.Z[:, 1:], CENTRE, atol=2e-4)
    assert (points.Z[:, 0] == 0.3).all()


def test_the_scan_is_one_batch_and_keeps_to_its_cost(open_run):
    batches = []
    run, origins = open_run(
        lambda X: batches.append(len(X)) or rippled(X), np.full((2, 3), 0.4), bounds=[(0, 1)] * 3
    )
    batches.clear()
    scan(run, origins, samples=30, refined=2)
    assert batches[0] == 6 * 29
    assert len(batches) <= 5
    assert max(batches[1:]) <= 6 * 2


def test_large_scans_are_split_without_changing_the_answer(open_run, monkeypatch):
    results = []
    for floats in (1 << 21, 300):
        monkeypatch.setattr(module, "_BATCH_FLOATS", floats)
        run, origins = open_run(rippled, [[0.2, 0.3, 0.9], [0.6, 0.1, 0.5]], bounds=[(0, 1)] * 3)
        results.append(scan(run, origins)[1])
    np.testing.assert_array_equal(results[0].lines, results[1].lines)
    np.testing.assert_array_equal(results[0].floors.Z, results[1].floors.Z)


def test_an_oblique_line_ends_exactly_on_the_box(open_run):
    run, origins = open_run(lambda X: -X, [[0.3, 0.1], [0.0, 1.0]], bounds=[(0, 1)] * 2)
    directions = np.array([[0.7, 0.3], [1.0, 1.0], [0.0, 0.0]])
    _, found = scan(run, origins, (np.array([0, 1, 0]), directions))
    assert found.counts.tolist() == [1, 0, 0]
    assert found.floors.Z[0, 0] == 1
    assert found.floors.Z[0, 1] == pytest.approx(0.4)


def test_level_and_convex_lines_offer_nothing(open_run):
    def fun(X):
        rounding = np.cos(40 * X[:, 1]) ** 2 + np.sin(40 * X[:, 1]) ** 2
        return ((X[:, 0] - 0.4) ** 2 + rounding)[:, None]

    run, origins = open_run(fun, [[0.4, 0.7]], bounds=[(0, 1)] * 2)
    merit, found = scan(run, origins)
    assert found.counts.tolist() == [1, 1]
    assert len(found.floors) == len(combine_moves(run, merit, found)[0]) == 0


@pytest.mark.parametrize("obstacle", ["failure", "constraint"])
def test_a_barred_basin_is_passed_over(open_run, obstacle):
    def fun(X):
        room = np.abs(X[:, 1] - CENTRE) - PERIOD / 2
        if obstacle == "failure":
            return np.where(room[:, None] < 0, np.nan, rippled(X))
        return {"F": rippled(X), "G": -room}

    run, origins = open_run(fun, [[0.3, CENTRE + 3 * PERIOD]], bounds=[(0, 1)] * 2)
    merit, found = scan(run, origins, (np.array([0]), np.array([1])))
    assert found.floors.finite.all()
    best = combine_moves(run, merit, found)[0]
    assert abs(best.Z[0, 1] - CENTRE) == pytest.approx(PERIOD, abs=1e-3)


def test_an_unbounded_variable_is_scanned_across_the_sample_box(open_run):
    run, origins = open_run(rippled, [[0.3, CENTRE + 2 * PERIOD]], bounds=[(0, 1), (None, None)])
    merit, found = scan(run, origins, (np.array([0]), np.array([1])), samples=90, refined=30)
    assert combine_moves(run, merit, found)[0].Z[0, 1] == pytest.approx(CENTRE, abs=1e-3)


@pytest.mark.parametrize(("power", "error", "most"), [(0.1, 1e-14, 80), (2, 1e-9, 20)])
def test_deep_steps_reach_the_floor_of_the_origins_own_valley(open_run, power, error, most):
    def fun(X):
        return np.abs(X - CENTRE) ** power * [1, 2]

    run, origin = open_run(fun, [[CENTRE + 1e-3]], bounds=[(0, 1)])
    merit, zero = Merit(run.evaluator, origin, np.ones((1, 2))), np.zeros(1, np.intp)
    before = run.evaluator.nfev
    floors = search_valleys(run, merit, zero, zero, samples=9, refined=2, deep=70).floors
    assert abs(floors.Z.item() - CENTRE) < error and run.evaluator.nfev - before <= 8 + most


def test_an_origin_that_is_its_own_floor_keeps_its_values(open_run):
    run, origin = open_run(lambda X: abs(X - CENTRE) * [1, 2], [[CENTRE]], bounds=[(0, 1)])
    merit, zero = Merit(run.evaluator, origin, np.ones((1, 2))), np.zeros(1, np.intp)
    floors = search_valleys(run, merit, zero, zero, samples=9, refined=2, deep=5).floors
    assert floors.V.tolist() == [[0, 0]]
