"""The shared local solver, against SciPy's SLSQP and answers worked by hand."""

import numpy as np
import pytest
from scipy.optimize import minimize
from two_bowls import BOX, bowls

from moocore._kernels.search.sqp.population import Merit, Population
from moocore._search.goals import Goal
from moocore._search.local import Settings, curvature, dense, descend, restore

MERITS = [Merit.EXACT, Merit.L1, Merit.LOW_ORDER]
TIGHT = Settings(tol=1e-8, polish=1e-8, settle=1e-8, max_iter=300)


class Convex:
    """Two quartic bowls, in a box, a ball and a plane that all cut them off."""

    def __init__(self, n):
        rng = np.random.default_rng(n)
        self.centres, self.curvatures = rng.normal(size=(2, n)), rng.uniform(1, 5, (2, n))
        normal = rng.normal(size=n)
        self.bounds = [(-0.6, 0.6)] * n
        self.constraints = [
            {"type": "ineq", "fun": lambda X: 0.15 * n - (X**2).sum(-1), "jac": lambda X: -2 * X},
            {"type": "eq", "fun": lambda X: X @ normal - 0.1, "jac": lambda X: 0 * X + normal},
        ]
        self.starts = rng.uniform(-0.6, 0.6, (3, n))

    def fun(self, X):
        D = X[..., None, :] - self.centres
        return (self.curvatures * D**2 + 0.1 * D**4).mean(axis=-1)

    def jac(self, X):
        D = X[..., None, :] - self.centres
        return (2 * self.curvatures * D + 0.4 * D**3) / X.shape[-1]

    def open(self, open_run):
        fields = {"jac": self.jac, "bounds": self.bounds, "constraints": self.constraints}
        return open_run(self.fun, self.starts, **fields)

    def slsqp(self, w, caps=None):
        """The objectives where w.f is least, with none above its cap."""
        constraints = list(self.constraints)
        if caps is not None:
            below = {"fun": lambda x: caps - self.fun(x), "jac": lambda x: -self.jac(x)}
            constraints.append({"type": "ineq", **below})
        found = minimize(
            lambda x: w @ self.fun(x),
            self.starts[0],
            jac=lambda x: w @ self.jac(x),
            method="SLSQP",
            bounds=self.bounds,
            constraints=constraints,
            options={"ftol": 1e-15, "maxiter": 500},
        )
        return self.fun(found.x)


@pytest.fixture(params=["dense", "limited"])
def convex(request, open_run, monkeypatch):
    """The problem, its run and its starts, with either model of the Hessian."""
    n = 6 if request.param == "dense" else 40
    monkeypatch.setattr("moocore._search.local.curvature._DENSE_VARIABLES", 20)
    problem = Convex(n)
    run, points = problem.open(open_run)
    assert (curvature.limited_pairs(run) == 0) == (request.param == "dense")
    return problem, run, points


@pytest.mark.parametrize("merit", MERITS)
def test_weighted_sums_agree_with_slsqp(convex, merit):
    problem, run, points = convex
    weights = np.array([[0.9, 0.1], [0.5, 0.5], [0.2, 0.8]])
    descend(run, points, Goal.weighted(weights), TIGHT._replace(merit=merit))
    expected = [problem.slsqp(w / run.evaluator.sizes[:2]) for w in weights]
    np.testing.assert_allclose(points.F, expected, rtol=1e-5)
    assert run.evaluator.feasible(points.V).all()


@pytest.mark.parametrize("merit", MERITS)
def test_capped_sums_agree_with_slsqp(convex, merit):
    problem, run, points = convex
    sizes = run.evaluator.sizes[:2]
    caps = np.array([problem.slsqp(np.array([w, 1 - w])) + 0.01 for w in (0.05, 0.5, 0.95)])
    # A cap ends at any balanced stationary point, so only the exact solution may pass.
    exact = TIGHT._replace(merit=merit, tol=0)
    descend(run, points, Goal.capped(caps / sizes), exact)
    np.testing.assert_allclose(points.F, [problem.slsqp(1 / sizes, cap) for cap in caps], rtol=1e-5)


def test_an_aimed_point_ends_where_its_ray_meets_the_front(convex):
    problem, run, points = convex
    targets = np.array([problem.slsqp(np.array([w, 1 - w])) for w in (0.3, 0.5, 0.7)])
    rays = np.array([[1, 1], [1, 0.2], [0.5, 1]])
    descend(run, points, Goal.aimed(targets / run.evaluator.sizes[:2] - 0.3 * rays, rays), TIGHT)
    np.testing.assert_allclose(points.F, targets, rtol=1e-5)


def test_a_free_objective_may_rise_above_its_cap(convex):
    problem, run, points = convex
    caps = np.tile([1e3, -1e3], (3, 1))
    descend(run, points, Goal.capped(caps, among=slice(0, 1)), TIGHT)
    np.testing.assert_allclose(points.F[:, 0], problem.slsqp(np.array([1.0, 0]))[0], rtol=1e-5)


def test_an_aimed_objective_falls_as_far_as_the_cap_on_the_other_allows(convex):
    problem, run, points = convex
    targets = np.array([problem.slsqp(np.array([w, 1 - w])) for w in (0.3, 0.5, 0.7)])
    capped = np.array([[True, False], [False, True], [True, False]])
    a = targets / run.evaluator.sizes[:2] + 0.3 * ~capped
    descend(run, points, Goal.aimed_within(a, capped, 0.5), TIGHT)
    np.testing.assert_allclose(points.F, targets, rtol=1e-5)


def test_a_goal_s_value_and_caps_follow_each_objective_s_role():
    a, f = np.array([[1.0, 2.0]]), np.array([[4.0, 3.0]])
    goals = [
        Goal.weighted(a),
        Goal.capped(a),
        Goal.capped(a, among=slice(1, 2)),
        Goal.aimed(a, np.array([2.0, 0.25])),
        Goal.aimed_within(a, np.array([[True, False]]), 0.5),
    ]
    goal, rows = Goal.join(goals), f.repeat(len(goals), axis=0)
    np.testing.assert_allclose(goal.value(rows), [10, 7, 3, 4, 1], atol=1e-3)
    assert goal.above_caps(rows, 2.0).tolist() == [False, True, False, False, True]
    assert [goal[np.array([row])].aims for row in range(5)] == [False, False, False, True, True]


@pytest.mark.parametrize("cured", [True, False])
def test_the_run_takes_to_central_differences_only_if_they_cure_a_stall(open_run, cured):
    run, points = open_run(bowls, np.linspace([-1, 1], [1, -1.5], 8), bounds=BOX)
    evaluator, honest = run.evaluator, run.evaluator.jacobians

    def misleading(Z, V, *, central):
        return honest(Z, V, central=central) * (1 if central and cured else -1)

    def cost(jacobians, **scheme):
        before = evaluator.nfev
        jacobians(points.Z[:1], points.V[:1], **scheme)
        return evaluator.nfev - before

    evaluator.jacobians = misleading
    descend(run, points, Goal.weighted(np.ones((8, 2))), Settings(1e-6, 1e-6))
    assert (points.stationarity <= 1e-6).all() == run.findings.stiff == cured
    assert cost(run.jacobians) == run.jacobian_cost == (4 if cured else 2)
    assert cost(honest, central=False) == 2
    points = run.set_frame(evaluator.variables.linear, points)
    assert cost(run.jacobians) == 2


def test_restoring_moves_only_the_infeasible_and_by_the_shortest_way(open_run):
    disc = {"type": "ineq", "fun": lambda X: 1 - (X**2).sum(axis=1), "jac": lambda X: -2 * X}
    run, points = open_run(
        lambda X: X, [[0.3, 0.4], [3, 4]], bounds=[(-5, 5)] * 2, constraints=disc
    )
    restore(run, points)
    np.testing.assert_allclose(points.F, [[0.3, 0.4], [0.6, 0.8]], atol=1e-7)


@pytest.mark.parametrize("merit", MERITS)
def test_an_infeasible_qp_is_left_and_the_solution_still_found(open_run, monkeypatch, merit):
    """Near the centre of the excluded disc, its linearisation excludes the whole box."""
    populations = []

    def recorded(*arguments):
        populations.append(Population(*arguments))
        return populations[-1]

    monkeypatch.setattr(dense, "Population", recorded)
    centre = np.array([0.3, 0.4])
    run, points = open_run(
        lambda X: np.tile(((X - centre) ** 2).sum(axis=1, keepdims=True), 2),
        [[0.05, 0.02]],
        jac=lambda X: np.stack([2 * (X - centre)] * 2, axis=1),
        bounds=[(-2, 2)] * 2,
        constraints={"type": "ineq", "fun": lambda X: (X**2).sum(1) - 1, "jac": lambda X: 2 * X},
    )
    descend(run, points, Goal.weighted(np.ones((1, 2))), TIGHT._replace(merit=merit))
    assert populations[0].inconsistent >= 1
    np.testing.assert_allclose(run.evaluator.variables.to_user(points.Z), [[0.6, 0.8]], atol=1e-6)


@pytest.mark.parametrize("box", [5, 1.2])
def test_a_ray_through_a_nearly_level_front_takes_few_refused_steps(open_run, box):
    """One multiplier is about a thousandth of the other. The smaller box cuts the solution off."""
    rng, n = np.random.default_rng(0), 200
    curvatures, centre = 10 ** rng.uniform(-4, 0, n), rng.normal(size=n)

    def fun(X):
        return np.column_stack([(curvatures * (X - centre) ** 2).sum(1), (X**2).sum(1)])

    def jac(X):
        return 2 * np.stack([curvatures * (X - centre), X], axis=1)

    best = np.clip(curvatures * centre / (curvatures + 2e-4), -box, box)[None]
    start = np.clip(best + 0.2 * rng.normal(size=n), -box, box)
    run, points = open_run(fun, start, jac=jac, bounds=[(-box, box)] * n)
    goal, before = Goal.aimed(fun(best) / run.evaluator.sizes), run.evaluator.nfev
    descend(run, points, goal, TIGHT._replace(tol=1e-7, polish=1e-7, max_iter=2000))
    np.testing.assert_allclose(points.F, fun(best), rtol=1e-4)
    assert run.evaluator.nfev - before < 600
