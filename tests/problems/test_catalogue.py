"""Finding problems by name, and what bad requests are told."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import moocore
from moocore import problems


@pytest.mark.parametrize("name", problems.names() + problems.names(discrete=True))
def test_every_problem_is_described_and_can_be_sent_to_a_worker(name):
    problem = problems.get(name)
    assert isinstance(problem, moocore.Problem)
    assert problem.name == name
    assert problem.source
    assert (problem.bounds[:, 0] < problem.bounds[:, 1]).all()
    x = problem.bounds.mean(axis=1)
    assert (pickle.loads(pickle.dumps(problem)).fun(x) == problem.fun(x)).all()


@pytest.mark.parametrize(
    ("spelling", "name"), [("welded beam", "WeldedBeam"), ("zdt-1", "ZDT1"), ("CEC09_8", "UF8")]
)
def test_other_spellings(spelling, name):
    assert problems.get(spelling).name == name


def test_the_library_loads_on_first_use():
    script = "import sys, moocore; print('moocore.problems' in sys.modules, moocore.problems.get)"
    assert subprocess.check_output([sys.executable, "-c", script]).startswith(b"False <function")


def test_changing_one_problem_does_not_change_the_next():
    problems.get("BNH").bounds[:] = 0
    assert problems.get("BNH").bounds.tolist() == [[0, 5], [0, 3]]


@pytest.mark.parametrize("name", ["AL1", "AL2", "LP1", "LR1", "GE5"])
def test_problems_without_a_definition_say_so(name):
    assert name not in problems.names()
    with pytest.raises(ValueError, match=f"{name} is unavailable"):
        problems.get(name)


@pytest.mark.parametrize(
    ("name", "sizes", "error", "message"),
    [
        ("WeldBeam", {}, ValueError, "Did you mean WeldedBeam"),
        (1, {}, TypeError, "name must be a string"),
        ("ZDT1", {"n_var": 1}, ValueError, "n_var must be at least 2"),
        ("ZDT1", {"n_var": 2.5}, TypeError, "n_var must be an integer"),
        ("ZDT1", {"n_obj": 3}, ValueError, "ZDT1 has n_obj=2"),
        ("ZDT1", {"n": 3}, TypeError, "the sizes are n_var and n_obj"),
        ("DTLZ2", {"n_var": 3, "n_obj": 4}, ValueError, "n_var must be at least 4"),
    ],
)
def test_bad_requests(name, sizes, error, message):
    with pytest.raises(error, match=message):
        problems.get(name, **sizes)


@pytest.mark.parametrize("shape", [(), (3,), (2, 3), (1, 1, 2)])
def test_points_of_the_wrong_shape(shape):
    with pytest.raises(ValueError, match=r"x must have shape \(2,\) or \(N, 2\)"):
        problems.get("BNH").fun(np.zeros(shape))


def test_a_front_needs_at_least_one_point():
    with pytest.raises(ValueError, match="n_points must be at least 1"):
        problems.get("BNH").pareto_front(0)


@pytest.mark.parametrize("name", problems.names(discrete=True))
def test_discrete_problems_are_listed_apart_since_not_every_method_takes_them(name):
    assert name not in problems.names()
    with pytest.raises(ValueError, match="needs continuous variables"):
        moocore.minimize(problems.get(name), method="mosqp")


def test_published_designs_of_the_discrete_problems():
    assert problems.get("GearTrain").fun([16, 19, 43, 49]) == pytest.approx(
        [2.7009e-12, 49], 1e-4, 0
    )
    cost, volume = problems.get("PressureVessel").fun([0.8125, 0.4375, 42.098446, 176.636596])
    assert (cost, volume) == pytest.approx((6059.714, -1296000), rel=1e-6)
