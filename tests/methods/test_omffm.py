import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.spatial.distance import pdist

import moocore
from bench import problems
from moocore._methods.omffm import walk
from moocore._methods.omffm.budget import Budget
from moocore._methods.omffm.settings import Options
from moocore._methods.omffm.trigger import Trigger

PAPER = {"variant": "paper"}


def omffm(fun, x0=None, **arguments):
    return moocore.minimize(fun, x0, **{"method": "omffm", "seed": 0, "n_points": 12, **arguments})


def ripples(y, centre, period):
    return (y - centre) ** 2 + 1 - np.cos(2 * np.pi * (y - centre) / period)


def rippled(X, period=0.137, zdt_like=True):
    """The global Pareto set has every variable but the first at 0.37."""
    g = ripples(X[:, 1:], 0.37, period).sum(axis=1)
    return np.column_stack([X[:, 0] + (0 if zdt_like else g), 1 - X[:, 0] + g])


def share_on_global_set(result):
    return (np.abs(result.X[:, 1:] - 0.37).max(axis=1) < 1e-4).sum() / 12


@pytest.mark.parametrize(
    "name",
    [
        *("DTLZ1", "DTLZ3", "ZDT4"),
        problems.rippled("DTLZ1", 3, seed=101, period=0.07).name,
        problems.rippled("DTLZ3", 2, seed=102, period=0.2).name,
        problems.rippled("ZDT4", 2, seed=103).name,
    ],
)
def test_it_reaches_the_global_front(name):
    """`python -m bench.methods.escapes` does this for ten seeds and many more copies."""
    problem = problems.problem(name)
    result = omffm(problem, n_points=40)
    assert len(result.X) == 40
    assert np.median(problems.distance_function(problem, result.X)) < 1e-4


@pytest.mark.parametrize("name", ["Lovison3", "Lovison4", "EX005", "MOP3"])
def test_the_payoff_table_finds_both_ends(name):
    front = problems.reference_front(name)
    misses = omffm(problems.problem(name)).F.min(axis=0) - front.min(axis=0)
    assert (misses < 1e-3 * np.ptp(front, axis=0)).all()


def test_both_fronts_are_on_the_result_in_the_users_signs():
    common = {"bounds": [(0, 1)] * 6, "vectorized": True, "maximize": True}
    result = omffm(lambda X: -rippled(X), **common)
    np.testing.assert_allclose(result.F.sum(axis=1), -1, atol=1e-8)
    assert moocore.is_nondominated(result.local_front, maximize=True).all()
    assert result.local_front.sum(axis=1).max() < -1.01
    assert "global" not in result.message
    local = omffm(lambda X: -rippled(X), options={"max_escapes": 0}, **common)
    assert local.nfev < result.nfev / 2 and local.F.sum(axis=1).min() < -1.01
    assert omffm(rippled, method="ndsd", **common).local_front is None


@pytest.mark.parametrize(
    ("period", "zdt_like", "options", "escapes"),
    [
        (0.1, False, PAPER, True),  # the step happens to be the period
        (0.137, False, PAPER, False),
        (0.1, True, PAPER, False),  # the first objective never falls
        (0.137, False, {}, True),
        (0.137, True, {}, True),
    ],
)
def test_the_printed_rules_escape_only_by_coincidence(period, zdt_like, options, escapes):
    result = omffm(
        rippled, args=(period, zdt_like), bounds=[(0, 1)] * 8, vectorized=True, options=options
    )
    assert share_on_global_set(result) >= 0.9 if escapes else share_on_global_set(result) <= 0.25


@pytest.mark.parametrize("options", [PAPER, {"valleys": 0, "trials": 100}])
def test_a_wide_basin_needs_no_refining(options):
    def wells(X):
        depth = (X[:, 1:] ** 2 - 1) ** 2 + 0.3 * X[:, 1:]
        return (X[:, :1] - [-1, 1]) ** 2 + depth

    x0 = np.column_stack([np.linspace(-1, 1, 24), np.ones(24)])
    result = omffm(wells, x0, bounds=[(-2, 2)] * 2, vectorized=True, n_points=24, options=options)
    assert len(result.X) >= 20 and (result.X[:, 1] < -1).all()


def test_an_inequality_that_bars_the_best_basin_leaves_the_next():
    barred = NonlinearConstraint(lambda X: (X[:, 1] - 0.35) ** 2, 0.15**2, np.inf)
    result = omffm(rippled, bounds=[(0, 1)] * 4, constraints=barred, vectorized=True)
    assert result.success and len(result.X) >= 10
    np.testing.assert_allclose(np.median(result.X[:, 1:], axis=0), [0.507, 0.37, 0.37], atol=1e-3)


@pytest.mark.parametrize(
    "tie",
    [
        LinearConstraint([0, 1, -1, 0], 0, 0),
        NonlinearConstraint(lambda X: X[:, 1] ** 3 - X[:, 2] ** 3, 0, 0),
    ],
)
def test_it_escapes_along_an_equality(tie):
    result = omffm(rippled, bounds=[(0.1, 1)] * 4, constraints=tie, vectorized=True)
    assert share_on_global_set(result) >= 0.8 and result.violation.max() < 1e-8


def test_it_escapes_past_failed_points():
    def fun(X):
        return np.where(np.abs(X[:, 1:2] - 0.58) < 0.1, np.nan, rippled(X))

    result = omffm(fun, bounds=[(0, 1)] * 4, vectorized=True)
    assert result.nfail > 0 and share_on_global_set(result) >= 0.7


@pytest.mark.parametrize("options", [{}, PAPER])
def test_hard_cases_of_two_spheres(options):
    def spheres(x):
        return x @ x, (x - 1) @ (x - 1)

    box = {"bounds": [(-2, 2)] * 2, "n_points": 5, "options": options}
    unbounded = omffm(spheres, [3.0, -1.0], n_points=5, options=options)
    assert unbounded.success and np.ptp(unbounded.X, axis=1).max() < 1e-4
    infeasible = omffm(spheres, constraints=LinearConstraint([1, 1], 5), **box)
    assert infeasible.status == "infeasible" and infeasible.X.tolist() == [[2, 2]]
    for agreeing in (lambda x: [x @ x], lambda x: [x @ x, 2 * x @ x]):
        np.testing.assert_allclose(omffm(agreeing, **box).X, [[0, 0]], atol=1e-4)
    for budget in (1, 40, 300):
        stopped = omffm(spheres, max_evals=budget, **box)
        assert stopped.status == "max_evals" and stopped.nfev <= budget and len(stopped.X)
    np.testing.assert_array_equal(omffm(spheres, **box).X, omffm(spheres, **box).X)


@pytest.mark.parametrize("seed", range(3))
def test_an_escape_is_passed_on_so_that_few_points_search_twice(seed, monkeypatch):
    escapes = []

    def counted(self, *lines, escapes_of=walk.Walk.escapes):
        found = escapes_of(self, *lines)
        escapes.append(len(found[0]))
        return found

    monkeypatch.setattr(walk.Walk, "escapes", counted)
    result = omffm(rippled, bounds=[(0, 1)] * 8, vectorized=True, n_points=60, seed=seed)
    assert share_on_global_set(result) * 12 == 60
    assert sum(escapes) < 20


def test_a_basin_that_only_the_middle_of_the_front_has_is_found_and_passed_along():
    """Each point takes a few of the 24 coordinates, and the ends have nothing to tell."""

    def fun(X):
        pit = np.exp(-(((X[:, 17] - 0.8) / 0.04) ** 2)) * np.sin(np.pi * X[:, 0]) ** 2
        g = 0.1 * ((X[:, 1:] - 0.3) ** 2).sum(axis=1) - 0.15 * pit
        return np.column_stack([X[:, 0], 1 - X[:, 0] + g])

    result = omffm(fun, bounds=[(0, 1)] * 24, vectorized=True, n_points=40)
    middle = np.abs(result.X[:, 0] - 0.5) < 0.3
    assert middle.sum() > 15 and (np.abs(result.X[middle, 17] - 0.8) < 0.01).all()


def test_phi_turns_a_walker_into_a_basin_that_lies_on_none_of_its_lines(open_run):
    """Along x2 from the solution lies a dip that is better in f1 alone. Its slope in x3 turns the
    walker towards a pit that is better in both. Without phi, it would go straight on."""

    def fun(X):
        x, y, z = X.T

        def bump(y0, z0, width):
            return np.exp(-((y - y0) ** 2 + (z - z0) ** 2) / width**2)

        bowl, lane = (y - 0.1) ** 2 + (z - 0.1) ** 2, np.exp(-(((y - 0.6) / 0.05) ** 2))
        pit = 3 * bump(0.9, 0.25, 0.05)
        return np.column_stack([x + bowl - lane * (0.6 + 1.5 * z) - pit, 1 - x + bowl - pit])

    def escaped(**options):
        run, origins = open_run(fun, [[0.5, 0.1, 0.1]], bounds=[(0, 1)] * 3)
        options = Options(**options)
        walker = walk.Walk(run, options, Budget(run), Trigger(run.evaluator, slice(0, 2)), origins)
        found, _ = walker.escapes(np.eye(3), np.ones(3, bool))
        return run.evaluator.variables.to_user(found.Z)

    np.testing.assert_allclose(escaped()[:, 1:], [[0.9, 0.25]], atol=0.05)
    assert len(escaped(max_steps=1)) == 0


@pytest.mark.parametrize("name", ["ZDT3", "DTLZ7", "Deb513", "TNK", "DTLZ5"])
def test_points_that_end_dominated_are_replaced(name):
    problem, front = problems.problem(name), problems.reference_front(name)
    result = omffm(problem, n_points=40)
    ideal, ranges = front.min(axis=0), np.ptp(front, axis=0)
    U = (result.F - ideal) / ranges
    assert result.success and len(U) == 40 and pdist(U).min() > 1e-4
    assert moocore.igd_plus(U, (front - ideal) / ranges) < 0.05


def test_many_variables_take_no_more_calls_than_few():
    few, many = (
        omffm(problems.problem(f"ZDT1(n_var={n})+shift1"), n_points=30) for n in (100, 500)
    )
    assert few.success and many.success and len(many.X) == 30
    assert many.nfev < 1.2 * few.nfev


@pytest.mark.parametrize(
    ("name", "budget", "converged"),
    [("ZDT1", 25_000, 90), ("ZDT4", 25_000, 15), ("MOP3", 3000, 30)],
)
def test_a_budget_buys_a_whole_front_and_as_many_solved_points_as_it_can(name, budget, converged):
    problem = problems.without_jacobians(problems.problem(f"{name}+shift1"))
    result, front = omffm(problem, n_points=100, max_evals=budget), problems.reference_front(name)
    assert result.status == "max_evals" and result.nfev <= budget
    assert result.converged.sum() >= converged and len(result.X) >= 70
    best = problems.normalised_hypervolume(front, front)
    assert problems.normalised_hypervolume(result.F, front) > 0.98 * best


@pytest.mark.parametrize("name", ["ZDT1", "ZDT4", "TNK"])
def test_an_ample_budget_is_no_shortage(name):
    problem = problems.without_jacobians(problems.problem(name))
    assert omffm(problem, max_evals=int(1.5 * omffm(problem).nfev)).success
