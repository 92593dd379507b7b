"""Automatic differentiation, and the Jacobian check."""

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from two_bowls import BOX, assert_identical, assert_on_pareto_set, bowls, bowls_jacobian, solve

import moocore


def test_an_autograd_jacobian():
    def fun(x):
        return anp.array([anp.sum(x**2), anp.sum((x - 1) ** 2)])

    assert_identical(solve(fun, jac=autograd.jacobian(fun)), solve(jac=bowls_jacobian))


@pytest.mark.parametrize("double", [False, True])
def test_a_jax_jacobian(double):
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", double)

    def fun(x):
        return {"F": jax.numpy.array([(x**2).sum(), ((x - 1) ** 2).sum()]), "G": x[0] - 0.9}

    jac = jax.jacfwd(fun)
    moocore.check_jacobian(jax.jit(fun), jac=jax.jit(jac), bounds=BOX)
    for wrap, vectorized in ((lambda f: f, False), (jax.vmap, True)):
        result = solve(jax.jit(wrap(fun)), jac=jax.jit(wrap(jac)), vectorized=vectorized)
        assert result.success and result.X[:, 0].max() <= 0.9 + 1e-7
        assert_on_pareto_set(result.X[result.X[:, 0] < 0.89], atol=1e-3)


def test_the_check_passes_every_library_jacobian():
    for name in moocore.problems.names():
        assert moocore.check_jacobian(moocore.problems.get(name)) is None


def test_the_check_passes_single_precision_and_points_on_bounds():
    def single(x):
        return (bowls(x) + 100).astype(np.float32)

    assert moocore.check_jacobian(single, jac=bowls_jacobian, bounds=BOX) is None
    assert moocore.check_jacobian(bowls, [2, -2], jac=bowls_jacobian, bounds=BOX) is None


def spoiled(x):
    return bowls_jacobian(x) * [[1, 1], [1.01, 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"jac": spoiled},
            r"entry \[1, 0\] of the Jacobian of F, the slope of f2 in x1, is -1.01,",
        ),
        ({"fun": lambda x: (bowls(x), spoiled(x)), "jac": True}, r"differences give -1 at"),
        ({"jac": spoiled, "vectorized": True}, r"entry \[1, 0\].*in all: 1\."),
        (
            {"constraints": NonlinearConstraint(bowls, 0, 9, jac=spoiled)},
            r"entry \[1, 0\] of the Jacobian of constraints\[0\].* is -1.01,.*in all: 1\.",
        ),
        (
            {"fun": moocore.Problem(bowls, jac=spoiled, maximize=True, variable_names=["a", "b"])},
            "f2 in a, is -1.01",
        ),
        ({}, "no Jacobian to check"),
        ({"fun": lambda x: np.nan, "jac": spoiled}, "no finite values"),
    ],
)
def test_the_check_names_the_wrong_entry(arguments, message):
    with pytest.raises(ValueError, match=message):
        moocore.check_jacobian(**{"fun": bowls, "x0": [0.5, 0.2]} | arguments)
