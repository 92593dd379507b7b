"""pymoo's problems, automatic differentiation, and the Jacobian check."""

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from two_bowls import BOX, assert_identical, assert_on_pareto_set, bowls, bowls_jacobian, solve

import moocore


@pytest.fixture
def pymoo():
    return pytest.importorskip("pymoo")


@pytest.mark.parametrize("name", ["bnh", "welded_beam", "dtlz2"])
def test_a_pymoo_problem_as_it_is(pymoo, name):
    from pymoo.problems import get_problem

    problem = get_problem(name)
    result = moocore.minimize(problem, n_points=12, seed=0)
    F, G = problem.evaluate(result.X, return_values_of=["F", "G"])
    assert result.success and len(F) > 6 and (G <= 1e-8).all()
    np.testing.assert_allclose(result.F, F)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_elementwise_pymoo_problem_with_an_equality(pymoo, workers):
    from pymoo.core.problem import ElementwiseProblem

    class OnALine(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"], out["H"] = bowls(x), x[0] - x[1] - 0.5

    problem = OnALine(n_var=2, n_obj=2, n_eq_constr=1, xl=-2, xu=2)
    expected = solve(lambda x: {"F": bowls(x), "H": x[0] - x[1] - 0.5})
    assert_identical(solve(problem, bounds=None, workers=workers), expected)


def test_a_pointwise_constraint_beside_a_pymoo_problem(pymoo):
    from pymoo.problems import get_problem

    limit = NonlinearConstraint(lambda x: x[0], 0.5, np.inf)
    result = solve(get_problem("zdt1", n_var=3), bounds=None, constraints=limit)
    assert result.F[:, 0].min() == pytest.approx(0.5)


def test_a_pymoo_population_is_polished(pymoo):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    problem = get_problem("zdt1", n_var=6)
    rough = minimize(problem, NSGA2(pop_size=12), ("n_gen", 5), seed=1)
    for x0 in (rough.pop, rough, rough.pop[0]):
        F = solve(problem, x0, bounds=None).F
        assert np.median(abs(F[:, 1] - 1 + np.sqrt(F[:, 0]))) < 1e-6
        assert moocore.hypervolume(F, ref=11) > moocore.hypervolume(rough.F, ref=11)


def test_discrete_pymoo_problems_are_refused(pymoo):
    from pymoo.core.problem import Problem

    with pytest.raises(ValueError, match="continuous"):
        moocore.minimize(Problem(n_var=2, n_obj=2, xl=0, xu=5, vtype=int))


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
