"""Measured Hessians and what the local solver does with them, against formulas."""

import numpy as np
import pytest

from moocore._search.goals import Goal
from moocore._search.local import Aids, Settings, descend
from moocore._search.local.atlas import Atlas
from moocore._search.local.curvature import memory_of
from moocore._search.local.second_differences import hessian_cost, hessians

N = 8
TIGHT = Settings(tol=1e-7, polish=1e-7, settle=1e-7, max_iter=200)


class Bowls:
    """Two quadratics of condition 1,000, each turned its own way, in the box from -4 to 4."""

    def __init__(self):
        rng = np.random.default_rng(0)
        turns = np.linalg.qr(rng.normal(size=(2, N, N)))[0]
        self.H = turns * np.geomspace(1e-3, 1, N) @ turns.transpose(0, 2, 1)
        self.centres, self.starts = rng.uniform(-1, 1, (2, N)), rng.uniform(-1, 1, (3, N))

    def fun(self, X):
        return (self.jac(X) * (X[:, None] - self.centres)).sum(axis=2) / 2

    def jac(self, X):
        return np.einsum("kij,pkj->pki", self.H, X[:, None] - self.centres)

    def open(self, open_run, given=True):
        jac = self.jac if given else None
        return open_run(self.fun, self.starts, jac=jac, bounds=[(-4, 4)] * N)

    def least(self, w):
        return np.linalg.solve(
            np.tensordot(w, self.H, 1), w @ np.einsum("kij,kj->ki", self.H, self.centres)
        )


def measured(run, points):
    """In the user's units."""
    scale = run.evaluator.variables.scale
    H = hessians(run, points, run.jacobians(points.Z, points.V))
    return H.reshape(len(points), -1, len(scale), len(scale)) / np.outer(scale, scale)


@pytest.mark.parametrize("given", [False, True])
def test_hessians_are_right_on_a_corner_of_the_box_and_cost_what_is_said(open_run, given):
    def fun(X):
        assert (abs(X) <= 1).all()
        x, y = X.T
        return {"F": np.column_stack([np.exp(x) * y, x * x]), "G": (y**3 - 9)[:, None]}

    def jac(X):
        x, y = X.T
        F = [[np.exp(x) * y, np.exp(x)], [2 * x, 0 * x]]
        return {"F": np.moveaxis(F, 2, 0), "G": np.moveaxis([[0 * x, 3 * y * y]], 2, 0)}

    run, points = open_run(fun, [[1, -1]], jac=jac if given else None, bounds=[(-1, 1)] * 2)
    before = run.evaluator.nfev + run.jacobian_cost
    expected = [[[-np.e, np.e], [np.e, 0]], [[2, 0], [0, 0]], [[0, 0], [0, -6]]]
    np.testing.assert_allclose(measured(run, points)[0], expected, atol=2e-3)
    assert run.evaluator.nfev - before == hessian_cost(run)


@pytest.mark.parametrize("rough", [np.sqrt, lambda x: np.where(x > 3e-5, x, 0 * x + (x > 1e-5))])
def test_a_pole_or_a_jump_gives_no_hessian(open_run, rough):
    def fun(X):
        return np.column_stack([rough(X[:, 0]), X[:, 1] ** 2])

    run, points = open_run(fun, [[0, 0.5], [0.5, 0.5]], bounds=[(0, 1)] * 2)
    H = measured(run, points)
    assert np.isnan(H[0]).all() and np.isfinite(H[1]).all()


@pytest.mark.parametrize("given", [False, True])
def test_once_measured_a_quadratic_takes_one_step_for_any_weights(open_run, given):
    problem = Bowls()
    run, points = problem.open(open_run, given)
    aids, sizes = Aids(Atlas(run)), run.evaluator.sizes
    settings = TIGHT._replace(tol=1e-5, polish=1e-5)
    descend(run, points, Goal.weighted(np.ones((3, 2))), settings, aids=aids)
    weights, before = np.array([[1, 0.02], [1, 0.5], [0.02, 1]]), run.nit
    descend(run, points, Goal.weighted(weights, 1.0), settings, aids=aids)
    assert run.nit - before <= 2  # BFGS takes over 20
    expected = [problem.least(w / sizes) for w in weights]
    np.testing.assert_allclose(run.evaluator.variables.to_user(points.Z), expected, atol=1e-3)


def test_newton_steps_reach_a_concave_front(open_run):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(N - 1, N - 1)))[0]

    def fun(X):  # a quarter of the unit circle, where every other variable is half of the first
        misses = (X[:, 1:] - X[:, :1] / 2) @ turn * np.geomspace(0.3, 3, N - 1)
        radii = 1 + (misses**2).sum(axis=1, keepdims=True)
        return radii * np.column_stack([np.cos(X[:, 0]), np.sin(X[:, 0])])

    rounds = []
    for measuring in False, True:
        starts = np.array([[0.7], [0.8], [0.9]]) * ([1] + [0.52] * (N - 1))
        run, points = open_run(fun, starts, bounds=[(0, 1.5)] * N)
        goal = Goal.aimed(points.F / run.evaluator.sizes)
        settings = TIGHT._replace(tol=1e-6, polish=1e-6, settle=1e-6)
        descend(run, points, goal, settings, aids=Aids(Atlas(run) if measuring else None))
        np.testing.assert_allclose(np.hypot(*points.F.T), 1, atol=1e-9)
        rounds.append(run.nit)
    assert rounds[1] < 0.6 * rounds[0]


def test_nothing_is_measured_that_the_budget_cannot_bear(open_run):
    batches, problem = [], Bowls()

    def fun(X):
        batches.append(len(X))
        return problem.fun(X)

    run, points = open_run(fun, problem.starts, bounds=[(-4, 4)] * N)
    batches.clear()
    run.evaluator.max_evals = run.evaluator.nfev + 4 * hessian_cost(run)
    descend(run, points, Goal.weighted(np.ones((3, 2))), TIGHT, spare=0, aids=Aids(Atlas(run)))
    assert max(batches) == 3 * N


def test_the_step_that_is_not_taken_leads_far_nearer_to_the_solution(open_run):
    problem = Bowls()
    run, points = problem.open(open_run)
    box, sizes, ahead = run.evaluator.variables, run.evaluator.sizes, np.zeros((3, N))
    exact = box.from_user(problem.least(1 / sizes)[None])
    points = run.evaluator.points(exact + 1e-5 * problem.starts)
    B = np.tensordot(1 / sizes, problem.H, 1) * np.outer(box.scale, box.scale)
    goal, memory = Goal.weighted(np.ones((3, 2))), memory_of(np.tile(B, (3, 1, 1)))
    before = points.Z.copy()
    descend(run, points, goal, Settings(1e-2, 1e-2), memory, aids=Aids(ahead=ahead))
    assert (before == points.Z).all()
    assert abs(points.Z + ahead - exact).max() < 1e-10


def test_a_point_with_no_curvature_still_goes_to_its_cap(open_run):
    run, points = open_run(lambda X: np.hstack([X, 1 - X]), [[0.9]], bounds=[(0, 1)])
    caps = np.array([[0.0, 0.7]]) / run.evaluator.sizes
    goal = Goal.aimed_within(caps, np.array([[False, True]]), 1.0)
    descend(run, points, goal, TIGHT, memory_of(np.full((1, 1, 1), 1e-9)))
    np.testing.assert_allclose(points.F, [[0.3, 0.7]])


def test_a_minor_objective_does_not_draw_a_variable_off_its_bound(open_run):
    def fun(X):
        return np.column_stack([X[:, 0], 1 - np.sqrt(X[:, 0]) + (X[:, 1] - 0.3) ** 2])

    ends = []
    for minor in 0.0, 0.05:
        run, points = open_run(fun, [[0, 0.9]], bounds=[(0, 1)] * 2)
        descend(run, points, Goal.weighted(np.array([[1, 0.03]])), TIGHT._replace(minor=minor))
        ends.append(run.evaluator.variables.to_user(points.Z)[0])
    assert ends[0][0] > 1e-5 and ends[1][0] == 0
    assert ends[1][1] == pytest.approx(0.3, abs=1e-4)


def test_a_point_that_is_level_with_its_aim_has_landed(open_run):
    problem, rounds = Bowls(), []
    for landed in 0.0, 0.02:
        run, points = problem.open(open_run)
        aim = problem.fun(problem.least(np.ones(2))[None]) / run.evaluator.sizes
        descend(run, points, Goal.aimed(aim.repeat(3, 0)), TIGHT._replace(landed=landed))
        assert (points.F / run.evaluator.sizes - aim).max() < 0.02
        rounds.append(run.nit)
    assert rounds[1] < rounds[0] / 2
