"""Every option of a published method either changes the run, or is said to be unused."""

import dataclasses
import warnings
from functools import partial

import pytest

import moocore
from bench import problems
from moocore._methods import find_method

MOSQP = {
    **{"passes": 2, "spread_rounds": 1, "max_iter": 3, "k": 0.8, "b": 10, "eps": 0.5, "pi": 0.01},
    **{"M": 50, "A": 0.1, "sigma": 0.4, "c": 1.0, "d_tol": 0.01, "g_tol": 5.0},
}
DSD = {"max_iter": 2, "sigma": 0.7, "shrink": 0.2, "tau_min": 5.0, "theta_tol": 0.01}
OMFFM = {
    **{"mu": 0.9, "mu_hat": 0.1, "eps": 0.5, "beta": 0.3, "kappa": 1.0, "trials": 1},
    **{"samples": 9, "valleys": 1, "max_steps": 1, "max_escapes": 0, "max_iter": 2},
}
OTHER_VALUES = {
    "mosqp": (["OSY"], MOSQP | {"spread": "penalised"}),
    "mosqp-l1": (["OSY", "BNH"], MOSQP | {"spread": "feasible"}),
    "ndsd": (["Quadratic(condition=100)"], DSD | {"eta": 0.0}),
    "dsd": (["Quadratic(condition=100)"], DSD),
    "omffm": (["MOP3"], OMFFM),
}


def calls(method, options):
    """Every point evaluated, and the warnings."""
    seen = []

    def fun(problem, X):
        seen.append(X.tobytes())
        return problem.fun(X)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for problem in map(problems.problem, OTHER_VALUES[method][0]):
            logged = dataclasses.replace(problem, fun=partial(fun, problem))
            moocore.minimize(logged, method=method, n_points=8, seed=0, options=options)
    return seen, caught


@pytest.mark.parametrize("variant", [{}, {"variant": "paper"}], ids=["default", "paper"])
@pytest.mark.parametrize("method", OTHER_VALUES)
def test_an_option_changes_the_run_or_else_draws_a_warning(method, variant):
    values = OTHER_VALUES[method][1]
    fields = dataclasses.fields(find_method(method).options)
    assert {field.name for field in fields} == {"variant", *values}
    usual, caught = calls(method, variant)
    assert not caught
    for name, value in values.items():
        seen, caught = calls(method, variant | {name: value})
        assert (seen == usual) == bool(caught), name
        for warning in caught:
            assert warning.filename == __file__ and repr(name) in str(warning.message)
