"""|x|^2 and |x - 1|^2 on [-2, 2]^2, whose Pareto set is (t, t) for t in [0, 1]."""

import dataclasses
import os

import numpy as np
import pytest

import moocore
from moocore._methods import CONVERGING, NAMES

BOX = [(-2.0, 2.0)] * 2
NO_MODELS = {"surrogate": False}  # the options that keep "auto" to descents on a small budget
FEW = 25  # evaluations: a first sample, and three rounds of models
every_method = pytest.mark.parametrize("method", NAMES)
converging_methods = pytest.mark.parametrize("method", CONVERGING)
# For small budgets. `solve` takes "descents" for "auto" with NO_MODELS.
every_path = pytest.mark.parametrize("method", [*NAMES, "descents"])
# Quicker, for budgets on which "auto" would only repeat "surrogate".
each_alone = pytest.mark.parametrize("method", [*(n for n in NAMES if n != "auto"), "descents"])


def bowls(x):
    return np.add.reduce(np.square(np.array([x, x - 1])), axis=-1).T


def bowls_jacobian(x):
    return 2 * np.array([x, x - 1]).swapaxes(0, -2)


def budget(method, usual=None):
    """Models are slow beside these functions, and "surrogate" spends all that it is given."""
    return min(usual or FEW, FEW) if method == "surrogate" else usual


def solve(fun=bowls, x0=None, **arguments):
    """A small seeded run. Skips the test if the method takes no general constraints."""
    arguments = {"bounds": BOX, "n_points": 8, "seed": 0} | arguments
    arguments.setdefault("max_evals", budget(arguments.get("method")))
    if arguments.get("method") == "descents":
        arguments |= {"method": "auto", "options": NO_MODELS | arguments.get("options", {})}
    os.environ.pop("PYTEST_CURRENT_TEST", None)  # a changed environment would restart the pool
    try:
        return moocore.minimize(fun, x0, **arguments)
    except ValueError as error:
        if "no other constraints" in str(error):
            pytest.skip(str(error))
        raise


def assert_on_pareto_set(X, atol=1e-4):
    assert len(X) > 1
    np.testing.assert_allclose(X[:, 0], X[:, 1], atol=atol)
    assert X.min() >= -atol and X.max() <= 1 + atol


def assert_ended(result):
    """With success, or for "surrogate" at the end of its budget and with no claim of it."""
    if result.method == "surrogate":
        assert result.status == "max_evals" and result.feasible
        assert not result.success and not result.converged.any()
    else:
        assert result.success


def assert_solved(result):
    """A few rounds of models leave some points well off the Pareto set."""
    assert_ended(result)
    if result.method == "surrogate":
        near = abs(result.X - result.X.mean(axis=1, keepdims=True).clip(0, 1)).max(axis=1) < 0.02
        assert near.mean() >= 0.5 and np.ptp(result.X[near, 0]) > 0.3
    else:
        assert_on_pareto_set(result.X)


def assert_identical(first, second):
    for field in dataclasses.fields(moocore.Result):
        a, b = getattr(first, field.name), getattr(second, field.name)
        assert type(a) is type(b), field.name
        np.testing.assert_array_equal(a, b, err_msg=field.name, strict=True)


class Spy:
    """Keeps the points at which a function is called, and raises `error` after `limit` of them."""

    def __init__(self, function=bowls, limit=np.inf, error=None):
        self.function, self.limit, self.error = function, limit, error
        self.points = []

    def __call__(self, x, *args):
        if len(self.points) >= self.limit:
            raise self.error
        self.points.extend(np.atleast_2d(x).copy())
        return self.function(x, *args)

    @property
    def X(self):
        return np.array(self.points)
