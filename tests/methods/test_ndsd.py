import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import moocore
from bench.methods.plain_ndsd import plain_default
from bench.problems import problem as named_problem
from bench.problems import set_distance
from moocore._methods.ndsd import MonotoneOptions, Options, iterates

METHODS, VARIANTS = ["ndsd", "dsd"], ["scaled", "paper"]
JOS1_ROWS = [(10, 0, 1), (30, 0, 1), (50, 0, 1), (50, -10, 10), (100, -50, 50), (100, -100, 100)]


def uniform(low, high, *shape):
    return np.random.default_rng(0).uniform(low, high, shape)


def assert_on_jos1_set(result):
    assert result.success and result.converged.all()
    assert np.ptp(result.X, axis=1).max() < 1e-8
    assert result.X.min() > -1e-8 and result.X.max() < 2 + 1e-8


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("n", "low", "high"), JOS1_ROWS)
def test_two_iterations_on_every_jos1_row(n, low, high, method, variant):
    jos1 = moocore.problems.get("JOS1", n_var=n)
    for bounds in (None, [(low, high)] * n):
        result = moocore.minimize(
            jos1.fun,
            uniform(low, high, 100, n),
            jac=jos1.jac,
            bounds=bounds,
            vectorized=True,
            method=method,
            seed=0,
            options={"variant": variant},
        )
        assert result.nit == 2
        measured = len(result.X) * (variant == "paper")  # by the verdict, in its own scales
        assert 300 <= result.njev - measured < 360  # a few more check the answer
        assert_on_jos1_set(result)


def test_the_units_of_the_objectives_cost_no_iterations():
    jos1, units = moocore.problems.get("JOS1"), np.array([1e-12, 1e9])
    result = moocore.minimize(
        lambda x: units * jos1.fun(x),
        uniform(-100, 100, 1, 30),
        jac=lambda x: units[:, None] * jos1.jac(x),
        method="dsd",
        seed=0,
    )
    assert result.nit == 2
    assert_on_jos1_set(result)


def history_of(open_run, name, options):
    problem = named_problem(name)
    x0 = uniform(*problem.bounds.T, 20, problem.n_var)
    run, starts = open_run(problem.fun, x0, jac=problem.jac, bounds=problem.bounds)
    return list(iterates(run, starts, options))


def rises(history):
    return np.concatenate([b.points.F - a.points.F[a.continuing] for a, b in pairwise(history)])


@pytest.mark.parametrize("name", ["SP1", "PNR", "FDS", "Quadratic(condition=100)"])
def test_f_stays_below_c_and_c_never_rises(open_run, name):
    history = history_of(open_run, name, Options(max_iter=60))
    assert len(history) > 4
    for old, new in pairwise(history):
        assert (new.points.F <= new.C).all()
        assert (old.C[old.continuing] + 1e-15 * np.abs(new.C) >= new.C).all()


def test_only_the_nonmonotone_search_accepts_an_uphill_step(open_run):
    name = "Quadratic(condition=100)"
    uphill = rises(history_of(open_run, name, Options(max_iter=60)))
    assert (uphill > 1e-3).all(axis=1).any()
    assert rises(history_of(open_run, name, MonotoneOptions(max_iter=60))).max() <= 0


@pytest.mark.parametrize("name", ["SP1", "PNR"])
def test_the_default_variant_follows_its_plain_version(open_run, name):
    problem = moocore.problems.get(name)
    for x0 in uniform(-1, 1, 5, 2):  # where the scaled variables are the user's
        run, start = open_run(problem.fun, [x0], jac=problem.jac)
        ours = [iterate.points.Z[0] for iterate in iterates(run, start, Options())]
        plain = plain_default(problem.fun, problem.jac, x0, run.evaluator.sizes)
        np.testing.assert_allclose(ours, plain, atol=1e-7)


def test_rows_are_started_from_exactly_and_one_point_is_joined_by_a_sample():
    bk1, seen = moocore.problems.get("BK1"), []

    def jac(X):
        seen.append(X.copy())
        return bk1.jac(X)

    x0 = uniform(-5, 10, 3, 2)
    common = {"jac": jac, "bounds": bk1.bounds, "vectorized": True, "method": "ndsd", "seed": 0}
    moocore.minimize(bk1.fun, x0, **common)
    np.testing.assert_array_equal(seen[0], x0)
    seen.clear()
    moocore.minimize(bk1.fun, x0[0], n_points=30, **common)
    assert len(seen[0]) == 30 and (seen[0][0] == x0[0]).all()


@pytest.mark.parametrize("name", ["ZDT1", "SD", "SP1", "Quadratic(n_obj=4,condition=10)+units1"])
@pytest.mark.parametrize("differences", [False, True])
def test_it_reaches_the_pareto_set(name, differences):
    problem = named_problem(name)
    jac = "2-point" if differences else None
    result = moocore.minimize(problem, jac=jac, method="ndsd", n_points=20, seed=0)
    assert result.success
    assert np.median(set_distance(problem, result.X)) < 1e-4


def test_it_backs_away_from_failures():
    def fun(x):
        return [np.nan] * 2 if x[0] > 0.8 else [x @ x, (x - 1) @ (x - 1)]

    result = moocore.minimize(fun, bounds=[(-2, 2)] * 2, method="ndsd", n_points=20, seed=0)
    assert result.nfail > 0 and result.converged.sum() > 5
    assert np.ptp(result.X[result.converged], axis=1).max() < 1e-4


def test_a_small_budget_is_spent_on_fewer_starts():
    jos1 = moocore.problems.get("JOS1", n_var=10)
    result = moocore.minimize(jos1, jac="2-point", method="ndsd", max_evals=600, seed=0)
    assert result.success and result.nfev <= 600 and len(result.X) > 1


@pytest.mark.parametrize("method", ["ndsd", "omffm"])
def test_a_jacobian_that_comes_with_the_values_changes_nothing(method):
    sp1 = moocore.problems.get("SP1")
    common = {"bounds": sp1.bounds, "vectorized": True, "method": method, "n_points": 5, "seed": 0}
    paired = moocore.minimize(lambda X: (sp1.fun(X), sp1.jac(X)), jac=True, **common)
    np.testing.assert_array_equal(paired.X, moocore.minimize(sp1.fun, jac=sp1.jac, **common).X)


def test_running_out_of_iterations_is_no_success():
    problem = named_problem("Quadratic(condition=1000)")
    result = moocore.minimize(problem, method="ndsd", seed=0, options={"max_iter": 3})
    assert (result.nit, result.success) == (3, False)


@pytest.mark.parametrize("method", METHODS)
def test_general_constraints_are_sent_to_mosqp(method):
    common = {"bounds": [(0, 1)] * 2, "method": method}
    with pytest.raises(ValueError, match="mosqp"):
        moocore.minimize(lambda x: x, constraints=LinearConstraint([1, 1], 1), **common)
    with pytest.raises(ValueError, match="mosqp"):
        moocore.minimize(lambda x: {"F": x, "G": [x[0] - x[1]]}, **common)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_ten_thousand_variables_fit_in_300_mb():
    script = """
import moocore, numpy as np
x0 = np.random.default_rng(0).uniform(-100, 100, (100, 10_000))
result = moocore.minimize(moocore.problems.get("JOS1", n_var=10_000), x0, method="ndsd", seed=0)
assert result.success and result.nit == 2 and np.ptp(result.X, axis=1).max() < 1e-6
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    kibibytes = int(subprocess.check_output([sys.executable, "-c", script]))
    assert kibibytes * 1024 < 300e6
