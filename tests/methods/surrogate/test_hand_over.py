"""When "auto" takes models, and when it hands over to descents."""

import numpy as np
import pytest
from dear import box, loss, pair, spied
from two_bowls import NO_MODELS, assert_identical

import moocore


def auto(fun=pair, max_evals=60, **arguments):
    return spied(fun, max_evals, method="auto", **arguments)


def test_a_small_budget_goes_to_the_models():
    options = {"batch_size": 5}
    (result, X), (_, modelled) = auto(options=options), spied(options=options)
    np.testing.assert_array_equal(X, modelled)
    assert result.method == "auto" and result.status == "max_evals"
    assert loss(result.F) < 0.012 < loss(auto(options=NO_MODELS)[0].F) / 5


@pytest.mark.parametrize(
    "arguments",
    [
        {"max_evals": None},
        {"max_evals": 3 * 4 * 60, "n_points": 10},
        {"max_evals": 2500, "bounds": box(8)},
        {"bounds": box(51)},
        {"jac": "3-point"},
        {"jac": lambda x: np.array([x - 1, x + 1]) / 6},
    ],
)
def test_descents_alone_do_the_rest(arguments):
    assert_identical(auto(**arguments)[0], auto(**arguments, options=NO_MODELS)[0])


@pytest.mark.parametrize(
    ("n", "n_points", "budget"), [(3, 10, 719), (8, 100, 2499), (50, 100, 2499)]
)
def test_just_below_the_boundary_models_begin(n, n_points, budget):
    arguments = {"bounds": box(n), "n_points": n_points, "callback": lambda _: True}
    np.testing.assert_array_equal(
        auto(max_evals=budget, **arguments)[1], spied(max_evals=budget, **arguments)[1]
    )


def test_models_that_prove_right_hand_over_in_time_to_converge():
    result, X = auto(max_evals=400, bounds=box(2), n_points=10)
    np.testing.assert_array_equal(X[:22], spied(max_evals=22, bounds=box(2))[1])
    assert result.success and result.converged.all() and "Models" not in result.message
    np.testing.assert_allclose(result.X[:, 0], result.X[:, 1], atol=1e-5)


def test_descents_that_are_cut_short_lose_none_of_the_models_front():
    options = {"batch_size": 50}
    result, _ = auto(max_evals=425, options=options)
    assert "Models" not in result.message and result.status == "max_evals"
    assert loss(result.F) <= loss(spied(max_evals=300, options=options)[0].F) + 2e-4


def test_noise_keeps_the_models_in_charge():
    rng = np.random.default_rng(0)
    arguments = {"n_points": 10, "options": {"batch_size": 60}}
    result, _ = auto(lambda x: pair(x) + 0.01 * rng.normal(size=2), 420, **arguments)
    assert "Models chose" in result.message and np.isinf(result.stationarity).all()


def test_a_journal_begun_by_descents_goes_on_with_them(tmp_path):
    path = tmp_path / "run.journal"
    first, _ = auto(journal=path, options=NO_MODELS)
    again, _ = auto(journal=path, seed=None)
    assert_identical(again, first)
    assert len(moocore.read_journal(path)["X"]) == first.nfev
    with moocore.Optimizer(bounds=box(3), max_evals=60, journal=path) as optimizer:
        assert len(optimizer.ask()) == 0


def test_a_journal_begun_by_models_serves_a_run_without_a_budget(tmp_path):
    path, arguments = tmp_path / "run.journal", {"bounds": box(2), "n_points": 10}
    auto(max_evals=22, journal=path, **arguments)
    result, _ = auto(max_evals=None, journal=path, **arguments)
    assert result.success and len(moocore.read_journal(path)["X"]) == result.nfev
    assert_identical(auto(max_evals=None, journal=path, **arguments)[0], result)


def test_such_a_run_ends_though_nothing_is_feasible(tmp_path):
    def hopeless(x):
        return {"F": pair(x), "G": [1 + x @ x]}

    arguments = {"journal": tmp_path / "run.journal", "options": {"batch_size": 100}}
    auto(hopeless, 22, **arguments)
    assert auto(hopeless, None, **arguments)[0].status == "infeasible"
