import numpy as np
import pytest
from numpy.testing import assert_allclose
from two_bowls import FEW, Spy, bowls

import moocore
from bench import workloads
from moocore._methods import CONVERGING

BOX = [(-2, 2)] * 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", CONVERGING)
def test_every_point_is_inside_and_no_point_is_evaluated_for_the_limits_alone(method, seed):
    calls = []

    def counted(x):
        calls.append(x)
        return bowls(x)

    result = moocore.minimize(
        counted, bounds=BOX, objective_limits=[1.2, 1], method=method, n_points=20, seed=seed
    )
    assert result.success and len(result.X) >= 15 and len(calls) == result.nfev
    assert (result.F <= [1.2, 1]).all()
    assert np.ptp(result.X, axis=1).max() < 1e-4


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_the_limits_hold_on_a_small_budget(method):
    fun = Spy()
    result = moocore.minimize(
        fun, bounds=BOX, objective_limits=[1.2, 1], method=method, max_evals=FEW, seed=0
    )
    assert result.feasible and len(result.X) >= 5 and len(fun.points) == result.nfev == FEW
    assert (result.F <= [1.2, 1]).all()


def test_all_the_points_go_to_the_part_that_is_wanted():
    result = moocore.minimize(bowls, bounds=BOX, objective_limits=[0.5, None], seed=0)
    assert len(result.X) == 100
    assert_allclose(result.F[[0, -1]], [[0, 2], [0.5, 0.5]], atol=1e-3)
    assert result.constraint_names == ("objective_limits[0]",)
    assert result.active[:, 0].nonzero()[0].tolist() == [99]


def test_the_limit_of_a_maximised_objective_is_its_least_and_may_go_by_name():
    problem = moocore.Problem(
        lambda x: np.multiply(bowls(x), [1, -1]),
        bounds=BOX,
        maximize=[False, True],
        objective_names=["cost", "gain"],
        objective_limits={"gain": -0.5},
    )
    assert -0.5 <= moocore.minimize(problem, seed=0).F[:, 1].min() < -0.499


def test_no_point_is_spent_on_the_flat_tail_of_a_ridge_path():
    workload = workloads.logistic(30)
    whole = moocore.minimize(**workload.arguments, seed=0)
    limit = whole.F[:, 1].max() / 100
    result = moocore.minimize(**workload.arguments, objective_limits=[None, limit], seed=0)
    assert (whole.F[:, 1] > limit).mean() > 0.4
    assert result.success and len(result.F) == 100
    assert 0.9 * limit < result.F[:, 1].max() <= limit


def test_limits_that_nothing_meets_are_named():
    result = moocore.minimize(bowls, bounds=BOX, objective_limits=[0.1, 0.1], seed=0)
    assert result.status == "infeasible" and "objective_limits too strict" in result.message


@pytest.mark.parametrize(
    "limits", [1.0, "12", [1], [1, 2, 3], [np.nan, 1], [True, 1], [-np.inf, 1], {"cost": 1}]
)
def test_bad_limits_are_refused_by_name(limits):
    with pytest.raises((TypeError, ValueError), match="objective_limits"):
        moocore.minimize(bowls, bounds=BOX, objective_limits=limits)
