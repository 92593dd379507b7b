"""Skipped without pymoo; .ci/pymoo-check runs these in an environment that has it."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from two_bowls import assert_identical, bowls, solve

import moocore

pytest.importorskip("pymoo")


@pytest.mark.parametrize("name", ["bnh", "welded_beam", "dtlz2"])
def test_a_pymoo_problem_as_it_is(name):
    from pymoo.problems import get_problem

    problem = get_problem(name)
    result = moocore.minimize(problem, n_points=12, seed=0)
    F, G = problem.evaluate(result.X, return_values_of=["F", "G"])
    assert result.success and len(F) > 6 and (G <= 1e-8).all()
    np.testing.assert_allclose(result.F, F)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_elementwise_pymoo_problem_with_an_equality(workers):
    from pymoo.core.problem import ElementwiseProblem

    class OnALine(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"], out["H"] = bowls(x), x[0] - x[1] - 0.5

    problem = OnALine(n_var=2, n_obj=2, n_eq_constr=1, xl=-2, xu=2)
    expected = solve(lambda x: {"F": bowls(x), "H": x[0] - x[1] - 0.5})
    assert_identical(solve(problem, bounds=None, workers=workers), expected)


def test_a_pointwise_constraint_beside_a_pymoo_problem():
    from pymoo.problems import get_problem

    limit = NonlinearConstraint(lambda x: x[0], 0.5, np.inf)
    result = solve(get_problem("zdt1", n_var=3), bounds=None, constraints=limit)
    assert result.F[:, 0].min() == pytest.approx(0.5)


def test_a_pymoo_population_is_polished():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize
    from pymoo.problems import get_problem

    problem = get_problem("zdt1", n_var=6)
    rough = minimize(problem, NSGA2(pop_size=12), ("n_gen", 5), seed=1)
    for x0 in (rough.pop, rough, rough.pop[0]):
        F = solve(problem, x0, bounds=None).F
        assert np.median(abs(F[:, 1] - 1 + np.sqrt(F[:, 0]))) < 1e-6
        assert moocore.hypervolume(F, ref=11) > moocore.hypervolume(rough.F, ref=11)


def test_discrete_pymoo_problems_are_refused():
    from pymoo.core.problem import Problem

    with pytest.raises(ValueError, match="continuous"):
        moocore.minimize(Problem(n_var=2, n_obj=2, xl=0, xu=5, vtype=int))
