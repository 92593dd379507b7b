import itertools
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from two_bowls import BOX, Spy, bowls, every_method, solve

import moocore

BAD_ARGUMENTS = [
    ({"fun": 3}, "fun must be a function"),
    ({"bounds": None}, "number of variables"),
    ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\].*crossed"),
    ({"bounds": [(0, np.nan)] * 2}, r"bounds\[0\].*NaN"),
    ({"bounds": [(np.inf, np.inf)]}, r"bounds\[0\].*no finite value"),
    ({"bounds": (0, 1)}, "bounds must be"),
    ({"bounds": []}, "bounds must hold"),
    ({"bounds": [("a", "b")]}, "bounds must be"),
    ({"x0": [0, 0, 0]}, "bounds has 2 variables but x0 has 3"),
    ({"x0": [[0, 0], [0, np.nan]]}, "x0 has NaN or inf in row 1"),
    ({"x0": [[0, 0], [0]]}, "x0 must be a rectangular"),
    ({"x0": np.zeros((1, 1, 2))}, "x0 must be one point"),
    ({"x0": [1j, 0]}, "x0 must be.*real"),
    ({"method": "nsga2"}, "unknown method 'nsga2'; choose one of auto"),
    ({"options": {"max_itre": 3}}, "unknown option 'max_itre'"),
    ({"options": [1]}, "options must be a dict"),
    ({"options": {"on_error": True}}, "on_error.*'raise' or 'skip'"),
    ({"jac": "4-point"}, "jac must be"),
    ({"jac": np.eye(2)}, "jac must be"),
    ({"n_points": 0}, "n_points must be"),
    ({"n_points": 2.5}, "n_points must be"),
    ({"max_evals": -1}, "max_evals must be"),
    ({"max_evals": "9"}, "max_evals must be"),
    ({"max_time": 0}, "max_time must be positive"),
    ({"tol": np.nan}, "tol must be positive"),
    ({"seed": -1}, "seed must be"),
    ({"maximize": "yes"}, "maximize must be"),
    ({"vectorized": "no"}, "vectorized must be"),
    ({"callback": 1}, "callback must be callable"),
    ({"workers": 0}, "workers must be at least 1"),
    ({"workers": map}, "workers must be a count"),
    ({"workers": True}, "workers must be a count"),
    ({"progress": "yes"}, "progress must be"),
    ({"journal": True}, "journal must be a path"),
    ({"constraints": bowls}, r"constraints\[0\] must be"),
    ({"constraints": {"type": "le", "fun": bowls}}, r"constraints\[0\]\['type'\]"),
    ({"constraints": {"type": "eq"}}, r"constraints\[0\] needs a callable"),
    ({"constraints": {"type": "eq", "func": bowls}}, "unknown key 'func'"),
    ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "has 3 columns"),
    ({"constraints": LinearConstraint([1, np.nan], 0, 1)}, "finite matrix"),
    ({"constraints": NonlinearConstraint(bowls, 1, 0)}, "crossed limits"),
    ({"constraints": NonlinearConstraint(bowls, np.nan, 0)}, "NaN limit"),
    ({"fun": moocore.Problem(bowls, variable_names=["a"])}, "variable_names has 1 names for 2"),
    ({"fun": moocore.Problem(bowls, objective_names="ab")}, "objective_names must be a list"),
]


@pytest.mark.parametrize(("arguments", "message"), BAD_ARGUMENTS)
def test_bad_arguments_are_named_before_any_evaluation(arguments, message):
    fun = Spy()
    with pytest.raises((TypeError, ValueError), match=message):
        solve(**{"fun": fun} | arguments)
    assert not fun.points


BAD_RETURNS = [
    ({"fun": lambda x: None}, "value of fun must hold real numbers, not None"),
    ({"fun": lambda x: ["a", "b"]}, "value of fun must hold real numbers"),
    ({"fun": lambda x: x * 1j}, "value of fun must hold real numbers"),
    ({"fun": lambda x: []}, "no objective values"),
    ({"fun": lambda x: np.eye(2)}, "flat list of numbers"),
    ({"fun": lambda x: (bowls(x), np.eye(2))}, "value of fun must be a rectangular"),
    ({"fun": lambda x: {"f": x}}, "needs the key 'F'"),
    ({"fun": lambda x: {"F": x, "K": x}}, "needs the key 'F'"),
    ({"fun": lambda X: [X[:, 0], X[:, 1]], "vectorized": True}, "one row per point"),
    ({"jac": True}, "must return a pair"),
    ({"jac": lambda x: x}, r"expected \(2, 2\)"),
    ({"fun": lambda x: bowls(x.real), "jac": "cs"}, "'cs' cannot be used"),
    ({"maximize": [True] * 3}, "maximize has 3 entries but fun returns 2"),
    ({"constraints": NonlinearConstraint(bowls, [0] * 3, 9)}, "2 values but 3 limits"),
    ({"fun": moocore.Problem(bowls, objective_names=["a"])}, "objective_names has 1 names"),
]


@pytest.mark.parametrize(("arguments", "message"), BAD_RETURNS)
@pytest.mark.parametrize("on_error", ["raise", "skip"])
def test_bad_return_values_are_named(arguments, message, on_error):
    with pytest.raises(ValueError, match=message):
        solve(**arguments, options={"on_error": on_error})


@every_method
@pytest.mark.parametrize("vectorized", [False, True])
def test_a_shape_that_changes(method, vectorized):
    calls = itertools.count()

    def fun(x):
        return bowls(x) if next(calls) < 2 else bowls(x)[..., [0, 1, 1]]

    with pytest.raises(ValueError, match=r"3,?\) but had shape .*2,?\) before") as caught:
        solve(fun, vectorized=vectorized, method=method)
    assert len(caught.value.partial_result.X)


def test_a_result_without_points_is_no_start():
    with pytest.raises(ValueError, match="x0 is a result without points"):
        solve(x0=solve(lambda x: np.nan))


@every_method
def test_a_size_that_cannot_fit_is_refused_at_once(method):
    fun = Spy()
    with pytest.raises(MemoryError, match=r"need about .* GB, and the limit here is .* GB"):
        solve(fun, n_points=10**13, method=method)
    assert not fun.points


def test_too_many_constraints_are_refused_before_any_jacobian(monkeypatch):
    monkeypatch.setattr("moocore._minimize.memory.memory_limit", lambda: 2e8)
    fun = Spy(lambda x: {"F": bowls(x), "G": np.zeros(3000)})
    with pytest.raises(MemoryError, match=r"limit here is 0\.2 GB"):
        solve(fun, bounds=BOX * 1000)
    assert len(fun.points) <= 100


def test_a_plain_run_imports_no_heavy_library_and_prints_nothing():
    script = (
        "import sys, moocore\n"
        "moocore.minimize(lambda x: [x[0], 1 / int(x[0] > 0.5)], bounds=[(0, 1)], n_points=5,\n"
        "                 options={'on_error': 'skip'})\n"
        "heavy = {'scipy', 'joblib', 'dask', 'tqdm', 'pandas', 'matplotlib', 'cloudpickle'}\n"
        "assert not heavy & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
