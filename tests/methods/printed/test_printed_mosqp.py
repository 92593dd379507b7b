"""The "paper" variant of both MOSQPs against a transcription that shares no code with it."""

from collections import Counter
from itertools import product

import numpy as np
import printed_mosqp
import pytest
from printed_mosqp import Model, Parameters
from recording import Log, assert_same_set, solve_logged
from scipy.optimize import LinearConstraint

import moocore
from moocore._methods.mosqp import printed

PENALTIES = {"mosqp": "low-order", "mosqp-l1": "l1"}
SPREADS = {"feasible": printed_mosqp.feasible_spread, "penalised": printed_mosqp.l1_spread}
PAPER = {"variant": "paper"}


def model_of(problem, calls=None):
    def g(x):
        return np.concatenate([[], *(-each["fun"](x) for each in problem.constraints)])

    def dg(x):
        return np.vstack(
            [np.zeros((0, len(x))), *(-each["jac"](x) for each in problem.constraints)]
        )

    calls = calls or problem
    return Model(calls.fun, calls.jac, g, dg, *problem.bounds.T)


def feasible_starts(problem, count):
    X = np.random.default_rng(1).uniform(*problem.bounds.T, (500, problem.n_var))
    return X[[np.all(model_of(problem).g(x) < 0) for x in X]][:count]


def ours_logged(monkeypatch, problem, x0, method, options):
    log = Log(problem.fun, problem.jac)
    stated = {"bounds": problem.bounds, "constraints": problem.constraints}
    return log, solve_logged(monkeypatch, log, x0, method, options, **stated)


def assert_refines_alike(monkeypatch, name, x0, method, events=None, **options):
    """Returns the points that the line searches tried."""
    problem = moocore.problems.get(name)
    ours, _ = ours_logged(monkeypatch, problem, x0, method, {"spread_rounds": 0, **options})
    theirs = Log(problem.fun, problem.jac)
    model = model_of(problem, theirs)
    printed_mosqp.refine(model, x0, Parameters(**options), PENALTIES[method], events)
    np.testing.assert_allclose(ours.iterates, theirs.iterates, rtol=0, atol=1e-7)
    np.testing.assert_allclose(ours.tried, theirs.tried, rtol=0, atol=1e-6)
    return np.array(theirs.tried)


@pytest.mark.parametrize("method", PENALTIES)
@pytest.mark.parametrize("name", ["BNH", "SRN", "TNK", "SP1", "SD", "PNR"])
def test_every_iterate_and_every_trial_of_a_refinement_matches(monkeypatch, name, method):
    events = Counter()
    for x0 in feasible_starts(moocore.problems.get(name), 5):
        # Rounding decides the steps that are much shorter, and those of a point that is stuck.
        most = 10 if name == "TNK" else 100
        assert_refines_alike(monkeypatch, name, x0, method, events, d_tol=1e-5, max_iter=most)
    assert events["d = 0"] >= 2


@pytest.mark.parametrize(
    ("method", "x0", "event"),
    [
        ("mosqp", (0.7, 0.9), "infeasible QP"),
        ("mosqp-l1", (0.4, 1.0), "infeasible QP"),
        ("mosqp", (0.5, 1.0), "shrank eps"),
        ("mosqp-l1", (0.6, 0.9), "raised pi"),
    ],
)
@pytest.mark.parametrize("pi", [1, 1e-3])
def test_each_rule_for_eps_and_pi_matches(monkeypatch, method, x0, event, pi):
    events = Counter()
    assert_refines_alike(monkeypatch, "TNK", x0, method, events, max_iter=8, d_tol=1e-5, pi=pi)
    assert events[event] or pi != 1


@pytest.mark.parametrize("method", PENALTIES)
def test_pi_rises_until_the_steepest_step_outweighs_the_violation(monkeypatch, method):
    events = Counter()
    assert_refines_alike(monkeypatch, "MOP5", (1.0, -23.0), method, events, max_iter=6, pi=1e-3)
    assert events["infeasible QP"] and events["raised pi"]


@pytest.mark.parametrize(
    "option",
    {
        **{"k": 0.8, "b": 10, "eps": 0.5, "pi": 20, "M": 50, "A": 0.2, "sigma": 0.45},
        **{"max_iter": 2, "d_tol": 1e-2, "g_tol": 0.05},
    }.items(),
    ids=lambda option: option[0],
)
def test_each_option_means_what_it_does_in_the_paper(monkeypatch, option):
    changed = False
    cases = [("TNK", (0.7, 0.9), 1e-3), ("TNK", (0.5, 1.0), 1), ("TNK", (0.8, 0.9), 1)]
    for name, x0, pi in cases:
        brief = {"max_iter": 10, "d_tol": 1e-5, "pi": pi}
        usual = assert_refines_alike(monkeypatch, name, x0, "mosqp", **brief)
        tried = assert_refines_alike(monkeypatch, name, x0, "mosqp", **brief | dict([option]))
        changed |= not np.array_equal(tried, usual)
    assert changed


@pytest.mark.parametrize(
    # TNK's penalised spread ties on a bound, where rounding decides which point is dominated.
    ("name", "spread"),
    [*product(["BNH", "SRN", "SD", "MOP5"], SPREADS), ("TNK", "feasible")],
)
@pytest.mark.parametrize("options", [{}, {"spread_rounds": 1, "A": 0.3, "sigma": 0.4, "pi": 0.01}])
def test_the_spread_matches_and_the_threshold_thins_it(monkeypatch, name, spread, options):
    problem, handed = moocore.problems.get(name), []
    x0, c = feasible_starts(problem, 6), 0.05
    theirs = SPREADS[spread](model_of(problem), x0, Parameters(**options))
    theirs = theirs[printed_mosqp.uncrowded(problem.fun(theirs), c)]

    def restore(run, points, restore=printed.restore):
        handed.append(run.evaluator.variables.to_user(points.Z))
        restore(run, points)

    monkeypatch.setattr(printed, "restore", restore)
    ours_logged(monkeypatch, problem, x0, "mosqp", {"spread": spread, "c": c, **options})
    np.testing.assert_allclose(handed[-1], theirs, atol=1e-7)
    if spread == "feasible" and not options:
        assert not moocore.is_nondominated(problem.fun(theirs)).all()


@pytest.mark.parametrize(("method", "c"), [("mosqp", 1e-4), ("mosqp", 0.08), ("mosqp-l1", 0.08)])
@pytest.mark.parametrize(("name", "keep"), [("SP1", 50), ("SP1", 6), ("SD", 8), ("PNR", 50)])
def test_the_whole_front_matches(name, keep, method, c):
    problem = moocore.problems.get(name)
    x0 = feasible_starts(problem, 6)
    theirs = printed_mosqp.front(model_of(problem), x0, Parameters(c=c), PENALTIES[method], keep)
    result = moocore.minimize(
        problem, x0, method=method, n_points=keep, options=PAPER | {"c": c}, seed=0
    )
    assert result.success and len(theirs) > 3
    assert_same_set(result.X, theirs, 1e-5)


@pytest.mark.parametrize("method", PENALTIES)
def test_infeasible_starts_are_made_feasible_first(method):
    problem = moocore.problems.get("TNK")
    x0 = [[0.1, 0.2], [3, 3], [2, 0.1]]
    result = moocore.minimize(problem, x0, method=method, options=PAPER, seed=0)
    assert result.converged.any() and result.violation.max() < 1e-8


def test_what_the_paper_cannot_do_is_refused():
    problem, common = moocore.problems.get("SP1"), {"method": "mosqp", "seed": 0}
    with pytest.raises(ValueError, match="no equality constraints"):
        moocore.minimize(
            problem, constraints=LinearConstraint([1, 1], 1, 1), options=PAPER, **common
        )
    with pytest.raises(MemoryError, match="spread_rounds"):
        moocore.minimize(problem, options=PAPER | {"spread_rounds": 10**9}, **common)
