"""Skipped without pymoo; .ci/pymoo-check runs these in an environment that has it."""

from multiprocessing.pool import ThreadPool

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from two_bowls import BOX, NO_MODELS, assert_identical, bowls, bowls_jacobian, solve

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


def ball(x):
    return np.sum(x * x, axis=-1, keepdims=True) - 1


def line(x):
    return x[..., :1] - x[..., 1:] - 0.2


def values(x):
    return {"F": bowls(x), "G": ball(x), "H": line(x)}


def slopes(x):
    G, H = 2 * x[..., None, :], np.broadcast_to([1.0, -1.0], (*x.shape[:-1], 1, 2))
    return {"F": bowls_jacobian(x), "G": G, "H": H}


def set_slopes(x, out):
    out["dF"], out["dG"], out["dH"] = slopes(x).values()


def always(self, x, out):
    out.update(values(x))
    set_slopes(x, out)


def on_request(self, x, out):
    out.update(values(x))
    if "dF" in out:
        set_slopes(x, out)


def objectives_only(self, x, out):
    out.update(values(x), dF=bowls_jacobian(x))


def by_computed_keys(self, x, out):
    out.update(values(x), **{"d" + key: value for key, value in slopes(x).items()})


def never(self, x, out):
    out.update(values(x))


def made(evaluate, **settings):
    """A problem with this `_evaluate`, which counts its points in `calls`."""
    from pymoo.core.problem import Problem

    class Counted(Problem):
        calls = 0

        def _evaluate(self, x, out):
            self.calls += len(np.atleast_2d(x))
            evaluate(self, x, out)

    return Counted(n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=-2, xu=2, **settings)


def assert_on_the_segment(result):
    assert result.success and len(result.X) > 4
    assert abs(line(result.X)).max() < 1e-7 and abs(ball(result.X).max()) < 1e-6


@pytest.mark.parametrize(
    ("evaluate", "elementwise", "jac"),
    [
        (always, False, None),
        (always, True, None),
        (on_request, False, None),
        (by_computed_keys, False, True),
    ],
)
def test_gradients_come_from_the_call_that_gives_the_values(evaluate, elementwise, jac):
    problem = made(evaluate, elementwise=elementwise)
    result = solve(problem, bounds=None, jac=jac)
    paired = solve(lambda x: (values(x), slopes(x)), jac=True, vectorized=not elementwise)
    assert_identical(result, paired)
    assert_on_the_segment(result)
    assert problem.calls == result.nfev == result.njev < solve(values).nfev


@pytest.mark.parametrize(
    ("evaluate", "elementwise"), [(objectives_only, False), (on_request, True)]
)
def test_differences_stand_in_for_gradients_that_are_not_set(evaluate, elementwise):
    problem = made(evaluate, elementwise=elementwise)
    result = solve(problem, bounds=None)
    assert_on_the_segment(result)
    assert problem.calls == result.nfev and result.njev > 0 and result.nfail == 0


@pytest.mark.parametrize(("evaluate", "jac"), [(never, None), (always, "3-point"), (always, False)])
def test_no_call_is_spent_on_gradients_that_are_absent_or_unwanted(evaluate, jac):
    problem = made(evaluate)
    result = solve(problem, bounds=None, jac=jac)
    assert_identical(result, solve(values, vectorized=True, jac=jac))
    assert problem.calls == result.nfev and result.njev == 0


def test_a_subclass_that_changes_the_values_does_not_inherit_the_gradients():
    class Tilted(type(made(always))):
        def _evaluate(self, x, out):
            super()._evaluate(x, out)
            out["F"] = out["F"] + x

    result = solve(Tilted(n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1), bounds=BOX)
    assert result.success and result.njev == 0


def test_check_jacobian_checks_the_gradients_of_a_pymoo_problem():
    def wrong(self, x, out):
        always(self, x, out)
        out["dG"] = out["dG"] * [1, 2]

    moocore.check_jacobian(made(always))
    with pytest.raises(ValueError, match=r"entry \[0, 1\] of the Jacobian of G"):
        moocore.check_jacobian(made(wrong))


@pytest.mark.parametrize("way", ["automatic", "elementwise", "complex", "bounds"])
def test_wrappers_that_give_gradients(way):
    import pymoo.gradient.toolbox as anp
    from pymoo.constraints.from_bounds import ConstraintsFromBounds
    from pymoo.gradient import automatic
    from pymoo.gradient.grad_complex import ComplexNumberGradient

    def traced(self, x, out):
        out["F"] = anp.stack([anp.sum(x * x, axis=-1), anp.sum((x - 1) ** 2, axis=-1)], axis=-1)
        out["G"], out["H"] = anp.sum(x * x, axis=-1, keepdims=True) - 1, line(x)

    wrap, inner = {
        "automatic": (automatic.AutomaticDifferentiation, made(traced)),
        "elementwise": (
            automatic.ElementwiseAutomaticDifferentiation,
            made(traced, elementwise=True),
        ),
        "complex": (ComplexNumberGradient, made(never)),
        "bounds": (ConstraintsFromBounds, made(on_request)),
    }[way]
    result = solve(wrap(inner), bounds=None)
    assert_on_the_segment(result)
    assert result.njev == result.nfev < solve(values).nfev


def violation(X):
    """As pymoo sums it, with its margin for equalities."""
    return np.maximum(ball(X), 0) + np.maximum(abs(line(X)) - 1e-4, 0)


@pytest.mark.parametrize("elementwise", [False, True])
def test_constraints_as_an_objective(elementwise):
    from pymoo.constraints.as_obj import ConstraintsAsObjective

    problem = ConstraintsAsObjective(made(always, elementwise=elementwise))
    result = solve(problem, bounds=None, max_evals=1500)
    np.testing.assert_allclose(result.F, np.c_[violation(result.X), bowls(result.X)], atol=1e-12)
    assert result.F.min(axis=0).max() < 1e-3 and result.constraint_names == ()
    assert result.njev == 0  # the inner dF is not the gradient of these objectives
    with pytest.raises(ValueError, match="leave jac out"):
        solve(problem, bounds=None, jac=True)


@pytest.mark.parametrize("elementwise", [False, True])
def test_constraints_as_a_penalty_on_several_objectives(elementwise):
    from pymoo.constraints.as_penalty import ConstraintsAsPenalty

    problem = ConstraintsAsPenalty(made(always, elementwise=elementwise), penalty=0.5)
    result = solve(problem, bounds=None, max_evals=1500)
    np.testing.assert_allclose(result.F, bowls(result.X) + 0.5 * violation(result.X), atol=1e-12)
    assert len(result.X) > 4 and result.F[:, 0].min() < 0.021 and result.njev == 0


def test_constraints_as_a_penalty_on_one_objective():
    from pymoo.constraints.as_penalty import ConstraintsAsPenalty
    from pymoo.core.problem import Problem

    class Pulled(Problem):
        def _evaluate(self, x, out):
            out["F"], out["dF"], out["G"] = x**2, 2 * x, 1 - x

    problem = ConstraintsAsPenalty(Pulled(n_var=1, n_ieq_constr=1, xl=-2, xu=2), penalty=0.5)
    np.testing.assert_allclose(solve(problem, bounds=None).X, [[0.25]], atol=1e-5)


@pytest.mark.parametrize("way", ["plain", "excluded", "wrapped"])
def test_workers_take_the_place_of_a_starmap_runner(way):
    from pymoo.constraints.as_obj import ConstraintsAsObjective
    from pymoo.parallelization.starmap import StarmapParallelization

    def evaluate(self, x, out):
        out.update(F=bowls(x), G=x @ x - 1, H=x[0] - x[1] - 0.2, dF=bowls_jacobian(x))

    with ThreadPool(2) as pool:
        runner, excluded = StarmapParallelization(pool.starmap), ["elementwise_runner"]
        problem = made(evaluate, elementwise=True, elementwise_runner=runner)
        problem.exclude_from_serialization = excluded if way == "excluded" else None
        problem = ConstraintsAsObjective(problem) if way == "wrapped" else problem
        common = {"bounds": None, "max_evals": 200, "options": NO_MODELS}
        assert_identical(solve(problem, workers=2, **common), solve(problem, **common))
        assert runner.starmap == pool.starmap


@pytest.mark.parametrize("first_jac", [None, False])
def test_a_journal_resumes_with_the_gradients_it_began_with_or_without(tmp_path, first_jac):
    problem, common = made(always), {"bounds": None, "journal": tmp_path / "run.journal"}
    first = solve(problem, jac=first_jac, **common)
    assert_identical(solve(problem, **common), first)
    assert problem.calls <= first.nfev + 1 and bool(first.njev) == (first_jac is None)
