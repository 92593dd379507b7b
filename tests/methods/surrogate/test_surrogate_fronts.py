"""Fronts from a few evaluations, on problems as people write them."""

import numpy as np
import pytest
from dear import ALONG, FRONT, box, loss, pair, spied
from scipy.optimize import LinearConstraint, NonlinearConstraint

import moocore
from moocore._search import surrogate

NORMALS = np.random.default_rng(0).normal(size=(300, 3))


def penalised(x):
    return pair(x) + 1e6 * max(0, x[0] - x[1] - 0.3)


WRITINGS = {
    "plain": {},
    "tiny range on a large offset": {"fun": lambda x: 1e6 + 1e-3 * pair(x)},
    "huge values": {"fun": lambda x: 1e120 * pair(x)},
    "many decades": {"fun": lambda x: np.expm1(pair(x)), "bounds": box(3, 12)},
    "loose bounds and x0": {"bounds": box(3, 1e6), "x0": [3, 2, -1]},
    "no bounds, far from x0": {"fun": lambda x: pair(x - 20), "bounds": None, "x0": [0.0] * 3},
    "small units": {"fun": lambda x: pair(x / [1e-7, 1]), "bounds": None, "x0": [2e-7, -1]},
    "a penalty": {"fun": penalised},
    "a penalty value": {"fun": lambda x: [1e10, 0] if x[0] > 1.5 else pair(x)},
    "failures outside a ball": {"fun": lambda x: np.nan if x @ x > 4 else pair(x)},
    "300 constraints": {
        "fun": lambda x: {
            "F": pair(x),
            "G": np.tanh((NORMALS @ x - abs(NORMALS.sum(1))) / 4 - 0.01),
        }
    },
}


@pytest.mark.parametrize("name", WRITINGS)
def test_seventy_evaluations_come_near_the_true_front(name):
    result, _ = spied(max_evals=70, **WRITINGS[name])
    X = result.X / [1e-7, 1] if name == "small units" else result.X - 20 * ("far" in name)
    assert loss(np.array([pair(x) for x in X])) < 0.015
    assert result.F.max() < 1e9 or name == "huge values"


def test_local_views_close_in_on_a_front_in_a_millionth_of_the_box():
    assert loss(spied(bounds=box(2, 1e6), max_evals=110)[0].F) < 0.02


def test_the_front_follows_the_edge_of_failure():
    result, _ = spied(lambda x: np.nan if x[0] > 0 else pair(x), bounds=box(2), max_evals=80)
    edge = [pair(np.array([min(t, 0), t])) for t in 2 * ALONG - 1]
    assert loss(result.F, np.array(edge)) < 0.025 and result.nfail < 45


def test_an_active_dear_constraint_is_never_violated_by_a_returned_point():
    disc = NonlinearConstraint(lambda x: ((x - 1) ** 2).sum(), -np.inf, 1)
    result, _ = spied(lambda x: x, bounds=[(-0.5, 1.5)] * 2, constraints=disc)
    arc = 1 - np.column_stack([np.cos(ALONG * np.pi / 2), np.sin(ALONG * np.pi / 2)])
    assert disc.fun(result.X[0]) > 0.95 and max(map(disc.fun, result.X)) <= 1 + 1e-9
    assert loss(result.F, arc) < 0.015


@pytest.mark.parametrize(("unit", "seed"), [(1, 0), (1e8, 4)])
def test_a_dear_equality_is_met_to_nine_digits(unit, seed):
    def fun(x):
        return {"F": x[:2], "H": [unit * (((x - 1) ** 2).sum() - 1)]}

    result, _ = spied(fun, 80, bounds=[(-0.5, 1.5)] * 3, seed=seed)
    arc = 1 - np.column_stack([np.cos(ALONG * np.pi / 2), np.sin(ALONG * np.pi / 2)])
    assert np.abs(((result.X - 1) ** 2).sum(axis=1) - 1).max() < 2e-9
    assert loss(result.F, arc) < 0.04


def test_a_loose_box_does_not_loosen_an_equality():
    def fun(x):
        return {"F": pair(x), "H": [x[0] ** 2 - x[1] ** 2 + x[0] - x[1]]}

    result, _ = spied(fun, 100, bounds=box(2, 3e3))
    excess = np.array([fun(x)["H"] for x in result.X])
    assert result.feasible and np.abs(excess).max() < 1e-6


def test_noisy_points_are_chosen_by_what_the_models_make_of_them(monkeypatch):
    rng, seen = np.random.default_rng(1), []

    def best_rows(run, F, smooth, plain=surrogate.best_rows):
        seen.extend([F, smooth])
        return plain(run, F, smooth)

    monkeypatch.setattr(surrogate, "best_rows", best_rows)
    result, X = spied(lambda x: pair(x) + 0.02 * rng.normal(size=2), 100)
    measured, smooth = np.abs(np.array(seen) - [pair(x) for x in X]).mean(axis=(1, 2))
    assert smooth < 0.7 * measured and loss(np.array([pair(x) for x in result.X])) < 0.025


def test_steps_and_ripples_are_told_from_noise():
    problem = moocore.problems.get("TNK")
    result = moocore.minimize(problem, method="surrogate", max_evals=100, seed=0)
    assert loss(result.F, problem.pareto_front(500)) < 0.03


@pytest.mark.parametrize("m", [1, 3, 6])
def test_any_number_of_objectives(m):
    corners = np.eye(6)[:m]
    result, _ = spied(lambda x: ((x - corners) ** 2).sum(axis=1), 60, bounds=[(-1, 1.5)] * 6)
    off_simplex = np.abs(result.X.sum(axis=1) - 1) + np.abs(result.X[:, m:]).sum(axis=1)
    assert np.median(off_simplex) < 0.1 and len(result.X) >= (1 if m == 1 else 25)


def test_thirty_variables():
    assert loss(spied(bounds=box(30), max_evals=100)[0].F) < 0.1


def test_linear_constraints_cost_no_evaluations():
    lines = [LinearConstraint([[1, -1, 0], [0, 1, -1]], 0, 0)]
    assert loss(spied(constraints=lines, max_evals=40)[0].F) < 0.012


def test_objective_limits_draw_the_points_inside():
    result, X = spied(objective_limits=[0.3, None])
    assert result.F[:, 0].max() <= 0.3 and loss(result.F, FRONT[FRONT[:, 0] <= 0.3]) < 0.015
    assert np.mean([pair(x)[0] <= 0.3 for x in X[-20:]]) > 0.8
