"""pymoo's integer, binary and mixed variables."""

import numpy as np
import pytest
from lattices import every_point, front_of
from scipy.optimize import NonlinearConstraint

import moocore

pytest.importorskip("pymoo")


def mixed_problem(options=(1, 2.5, 4), elementwise=True):
    from pymoo.core.problem import Problem
    from pymoo.core.variable import Binary, Choice, Integer, Real

    def values(x):
        assert [type(x[name]) for name in "onr"] == [bool, int, float] and x["c"] in options
        assert type(x["c"]) is type(options[options.index(x["c"])])
        rest = (x["r"] - 0.1 * x["n"]) ** 2 + (x["c"] - 2.5) ** 2 + (not x["o"])
        return [x["n"] + rest, 5 - x["n"] + rest]

    class Mixed(Problem):
        def _evaluate(self, x, out):
            out["F"] = values(x) if elementwise else np.array([values(row) for row in x])

    kinds = {"o": Binary(), "n": Integer(bounds=(0, 5)), "c": Choice(options=list(options))}
    return Mixed(vars=kinds | {"r": Real(bounds=(-1, 1))}, n_obj=2, elementwise=elementwise)


def test_integers_arrive_as_integers():
    from pymoo.core.problem import Problem

    class Indexed(Problem):
        def _evaluate(self, X, out):
            sizes = np.array([3.0, 1, 4, 1.5, 9])[X]
            out["F"] = np.column_stack([sizes.sum(axis=1), 1 / sizes @ [1, 2]])

    problem = Indexed(n_var=2, n_obj=2, xl=0, xu=4, vtype=int)
    expected = front_of(problem.evaluate(every_point(range(5), range(5)).astype(int)))
    np.testing.assert_array_equal(moocore.minimize(problem).F, expected)


def test_a_binary_knapsack_is_solved_exactly():
    from pymoo.problems.single.knapsack import create_random_knapsack_problem

    problem = create_random_knapsack_problem(16, variant="multi")
    problem.n_obj = 2  # pymoo leaves it at 1
    F, G = problem.evaluate(every_point(*[[0, 1]] * 16).astype(bool))
    np.testing.assert_array_equal(moocore.minimize(problem, seed=0).F, front_of(F[G[:, 0] <= 0]))


@pytest.mark.parametrize("elementwise", [True, False])
def test_mixed_variables_keep_their_names_and_types(elementwise):
    result = moocore.minimize(mixed_problem(elementwise=elementwise), seed=0)
    assert result.success and result.variable_names == ("o", "n", "c", "r")
    np.testing.assert_allclose(result.X, [[1, n, 2.5, 0.1 * n] for n in range(6)], atol=1e-5)


def test_a_mixed_population_is_a_start_and_a_constraint_may_stand_beside():
    from pymoo.core.mixed import MixedVariableSampling

    problem, few = mixed_problem(elementwise=False), NonlinearConstraint(lambda x: x[1], 0, 2)
    population = MixedVariableSampling().do(problem, 3, random_state=np.random.default_rng(0))
    first = moocore.minimize(problem, population, max_evals=1, options={"surrogate": False})
    np.testing.assert_allclose(first.X[0], [population[0].X[name] for name in "oncr"])
    assert moocore.minimize(problem, constraints=few, seed=0).X[:, 1].tolist() == [0, 1, 2]


def test_options_that_are_not_numbers_are_refused():
    with pytest.raises(ValueError, match="variable 'c' are not all numbers"):
        moocore.minimize(mixed_problem(("steel", "oak")))
