"""`converged` needs evidence, and a run without it says what is missing and why."""

import re
import time

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint, linprog
from two_bowls import NO_MODELS, bowls

import moocore
from bench import workloads
from moocore._methods import CONVERGING

BOX = [(-2, 2)] * 2


@pytest.mark.parametrize("method", ["ndsd", "dsd"])
@pytest.mark.parametrize("start", [[0, 0], [0, np.pi]], ids=["maximum", "saddle"])
def test_a_stationary_start_that_is_no_minimum_is_left(start, method):
    def waves(x):
        return np.array([[1, 1], [2, 1]]) @ np.cos(x)

    result = moocore.minimize(waves, [start], method=method, seed=0)
    assert result.success
    assert_allclose(result.F, [[-2, -3]], atol=1e-8)


@pytest.mark.parametrize("method", CONVERGING)
@pytest.mark.parametrize("offset", [0, 1e4])
def test_objectives_that_agree_give_one_point_and_say_so(offset, method):
    def agreeing(x):
        return offset + np.array([[1, 1], [3, 0.5]]) @ (x - 0.7) ** 2

    result = moocore.minimize(agreeing, bounds=BOX, method=method, n_points=10, seed=0)
    assert result.success and "do not conflict" in result.message
    assert_allclose(result.X, [[0.7, 0.7]], atol=1e-4)


@pytest.mark.parametrize("apart", [1e-3, 1e-6, 1e-9])
def test_a_tiny_conflict_is_a_front(apart):
    result = moocore.minimize(lambda x: bowls(x / apart), bounds=BOX, n_points=20, seed=0)
    assert result.success and len(result.X) == 20
    assert_allclose(result.X[[0, -1]] / apart, [[0, 0], [1, 1]], atol=1e-3)


def test_a_model_that_never_changes_is_no_success():
    result = moocore.minimize(lambda x: [7.0, 7.0], bounds=BOX, seed=0)
    assert result.status == "stalled" and "the same value" in result.message


def test_a_plateau_below_all_that_was_seen_is_no_success():
    def model(x):
        return [999.0] * 2 if x[0] < 0 else 1000 + np.array(bowls(x))

    result = moocore.minimize(model, bounds=BOX, seed=0)
    assert result.status == "stalled" and "is level there" in result.message


def test_a_gap_at_which_the_front_does_not_end_is_named():
    def jumping(x):
        return [x[0] + x[1] ** 2 + (x[0] > 0.5), 1 - x[0] + x[1] ** 2 - (x[0] > 0.5)]

    result = moocore.minimize(jumping, bounds=[(0, 1), (-1, 1)], seed=0)
    low, high = re.search(r"f1 between (\S+) and (\S+),", result.message).groups()
    assert result.status == "stalled"
    assert_allclose([float(low), float(high)], [0.5, 1.5], atol=0.1)


def test_a_gap_in_which_the_model_fails_needs_no_other_reason():
    def holed(x):
        return [np.nan] * 2 if 0.35 < x[0] < 0.65 else [x[0] + x[1] ** 2, 1 - x[0] + x[1] ** 2]

    assert "between" not in moocore.minimize(holed, bounds=[(0, 1), (-1, 1)], seed=0).message


@pytest.mark.parametrize(
    "budget",
    [{"max_time": 0.05}, {"max_evals": 30, "options": NO_MODELS}, {"max_evals": 16}],
    ids=str,
)
def test_a_budget_that_ends_before_anything_is_feasible_is_blamed(budget):
    def slow(x):
        time.sleep(0.004)
        return {"F": bowls(x), "H": x @ x - 1}

    result = moocore.minimize(slow, bounds=BOX, seed=0, **budget)
    assert not result.feasible and "infeasible" not in result.message
    assert f"{result.status} ran out before a feasible point" in result.message
    assert result.status in budget


@pytest.mark.parametrize(
    ("max_evals", "options"), [(20, None), (20, NO_MODELS), (150, NO_MODELS), (300, NO_MODELS)]
)
def test_a_run_cut_short_says_how_many_points_were_examined(max_evals, options):
    result = moocore.minimize(bowls, bounds=BOX, max_evals=max_evals, seed=0, options=options)
    examined = np.isfinite(result.stationarity).sum()
    assert examined < len(result.X)
    assert f"{examined} of {len(result.X)} points were examined" in result.message


@pytest.mark.parametrize("jacobian", [False, True])
def test_a_kinked_constraint_is_named_and_costs_little(jacobian):
    workload = workloads.portfolio(20)
    arguments = workload.arguments | ({} if jacobian else {"jac": None})
    usual = moocore.minimize(**arguments, seed=0)
    turnover = NonlinearConstraint(lambda w: abs(w - workload.guess).sum(), -np.inf, 0.5)
    arguments["constraints"] = [*arguments["constraints"], turnover]
    result = moocore.minimize(**arguments, seed=0)
    assert result.status == "stalled" and result.nfev <= 10 * usual.nfev
    assert "constraints[2][0] has a kink" in result.message
    assert 'slack variables, as "Kinks" in the guide' in result.message
    assert result.F[:, 1].min() == pytest.approx(best_with_turnover(workload, 0.5), rel=0.01)


@pytest.mark.parametrize("seed", [4, 10])
def test_a_kinked_constraint_leaves_descents_enough_to_reach_the_end(seed):
    workload = workloads.portfolio(20)
    turnover = NonlinearConstraint(lambda w: abs(w - workload.guess).sum(), -np.inf, 0.5)
    constraints = [*workload.arguments["constraints"], turnover]
    result = moocore.minimize(**workload.arguments | {"constraints": constraints}, seed=seed)
    assert result.F[:, 1].min() == pytest.approx(best_with_turnover(workload, 0.5), rel=0.01)


@pytest.mark.parametrize("method", ["auto", "dsd", "mosqp"])
def test_a_point_stopped_by_failures_is_kept_but_is_no_success_in_a_loose_box(method):
    def cut_off(x):
        u = 1e7 * x[0]
        return [1 + u**2 + 2 * x[1] ** 2 if u + x[1] >= 1 else np.nan]

    bounds = [(-1e-7, None), (-3, 3)]
    for seed in range(4):
        result = moocore.minimize(
            cut_off, [2e-7, 1], bounds=bounds, method=method, n_points=1, seed=seed
        )
        assert result.status == "stalled" and result.F[0, 0] < 3.1  # from 7


def best_with_turnover(workload, most):
    """By HiGHS, in the purchases and the sales."""
    market, held = workload.data, workload.guess
    net = np.hstack([np.eye(len(held)), -np.eye(len(held))])
    sectors = workload.arguments["constraints"][1]
    rows = np.vstack([sectors.A @ net, -net, abs(net).sum(axis=0)])
    limits = np.concatenate([sectors.ub - sectors.A @ held, held, [most]])
    trade = linprog(-market.returns @ net, rows, limits, [net.sum(axis=0)], [0])
    return trade.fun - market.returns @ held


def noisy(x, rng=np.random.default_rng(0)):  # noqa: B008
    return bowls(x) + np.array([0, 1e-3]) * rng.normal()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"fun": lambda x: bowls(x) + 3 * abs(x[0] - x[1] - 0.3)}, "f. has a kink"),
        ({"fun": noisy, "tol": 1e-7}, "f2 is noisy"),
        ({"fun": bowls, "jac": lambda x: [2 * x, [2 * x[0] - 2, 1]]}, "Jacobian of f2 disagrees"),
        ({"fun": lambda x: bowls(x) if x[0] > x[1] + 0.5 else [np.nan] * 2}, "fails close by"),
    ],
    ids=["kink", "noise", "jacobian", "failure"],
)
def test_a_stalled_run_names_its_cause(arguments, cause):
    result = moocore.minimize(**arguments, bounds=BOX, n_points=20, seed=0)
    assert result.status == "stalled"
    assert re.search(cause, result.message), result.message
