"""Ask and tell, journals and workers give `minimize`'s run when variables are discrete."""

import numpy as np
import pytest
from asking import finish, finish_restarting, finish_shuffled
from lattices import MIXED, PLAIN, Watched, bowls, solve
from two_bowls import assert_identical

import moocore

WHOLE = {"bounds": [(-20, 20)] * 3, "integrality": True, "choices": {2: [0.5, 1, 2.5, 7]}}
RUNS = {
    "mixed": MIXED | {"n_points": 8, "max_evals": 400, "options": PLAIN},
    "whole": WHOLE | {"max_evals": 300, "options": PLAIN},
    "enumerated": WHOLE | {"bounds": [(0, 5)] * 3},
    "models": WHOLE | {"max_evals": 30},
    "surrogate": MIXED | {"method": "surrogate", "max_evals": 30},
}


@pytest.mark.parametrize("name", RUNS)
def test_any_order_of_telling_gives_the_same_run(name):
    fun = Watched(bowls)
    result = finish_shuffled(moocore.Optimizer(seed=0, **RUNS[name]), fun)
    assert_identical(result, solve(bowls, **RUNS[name]))
    assert result.nfev == len(fun.X) and not fun.has_repeats


@pytest.mark.parametrize("name", ["mixed", "whole"])
def test_a_result_between_pieces_has_the_values_of_its_points(name):
    def fun(X):  # every point is on the front, and so shows
        return np.sin(X @ [[1.1], [2.3], [0.7]]) * [1, -1]

    with moocore.Optimizer(seed=0, **RUNS[name] | {"n_points": 400}) as asker:
        while len(X := asker.ask()):
            asker.tell(X[-1:], fun(X[-1:]))
            result = asker.result()
            np.testing.assert_allclose(result.F, fun(result.X), atol=1e-12)


@pytest.mark.parametrize("name", ["whole", "models"])
def test_a_new_optimizer_carries_on(name, tmp_path):
    arguments = RUNS[name] | {"max_evals": min(RUNS[name]["max_evals"], 100), "seed": 0}
    result = finish_restarting(
        lambda: moocore.Optimizer(journal=tmp_path / "j", **arguments), bowls
    )
    assert_identical(result, finish(moocore.Optimizer(**arguments), bowls))


def test_a_journal_that_began_with_models_is_not_misled_by_chance_points(tmp_path):
    arguments = {"bounds": [(0, 9)] * 2 + [(0, 1)], "integrality": True, "max_evals": 60}
    first, fun = solve(bowls, journal=tmp_path / "j", **arguments), Watched(bowls)
    assert_identical(solve(fun, journal=tmp_path / "j", **arguments), first)
    assert sum(map(len, fun.batches)) <= 1  # the check of a changed function


def test_a_journal_of_other_legal_values_is_refused(tmp_path):
    solve(bowls, bounds=MIXED["bounds"], max_evals=5, journal=tmp_path / "j")
    with pytest.raises(ValueError, match="integrality or choices"):
        solve(bowls, journal=tmp_path / "j", **MIXED)


def test_workers_and_a_callback_change_nothing():
    expected = solve(bowls, **RUNS["mixed"])
    assert_identical(solve(bowls, workers=2, **RUNS["mixed"]), expected)
    watched = solve(bowls, callback=lambda _: False, **RUNS["mixed"])
    np.testing.assert_array_equal(watched.X, expected.X)
