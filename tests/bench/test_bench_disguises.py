"""The disguised problems are what they claim to be, and their judge is accurate."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint, minimize

from bench.problems._library import sampling
from bench.stress.disguises import disguised, judge

SEEDS = range(30)


def claiming_success(problem, U):
    result = SimpleNamespace(status="converged", success=True, method="auto", nfev=0, njev=0)
    result.X, result.converged = problem.box.from_unit(U), np.ones(len(U), bool)
    return judge(problem, result)


def behind_by_slsqp(problem, u):
    convex, reached = problem.easy.problem, problem.values(u[None])

    def margins(z):
        F = problem.warped(convex.objectives.values(z[None, :-1]))
        gains = (reached - F)[0] / problem.ranges
        return np.r_[gains - z[-1], -convex.limits().values(z[None, :-1])[0]]

    constraints = [{"type": "ineq", "fun": margins}]
    if len(convex.equalities):
        constraints.append({"type": "eq", "fun": lambda z: convex.equalities @ (z[:-1] - u)})
    start = np.append(u, 0)
    return -minimize(lambda z: -z[-1], start, constraints=constraints, tol=1e-12).fun


@pytest.mark.parametrize("seed", SEEDS)
def test_the_distance_behind_agrees_with_slsqp(seed):
    problem = disguised(seed)
    middle = problem.easy.U[len(problem.easy.U) // 4]
    u = middle + 0.1 * (problem.easy.problem.inside - middle)
    expected, behind = behind_by_slsqp(problem, u), claiming_success(problem, u[None]).behind
    assert behind <= expected + 1e-7
    if expected > 1e-3:
        assert behind == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_true_front_passes_and_half_of_it_does_not(seed):
    problem = disguised(seed)
    U, front = problem.easy.U, problem.front
    assert_allclose(problem.values(U), front)  # no wall touches it
    ends = front.argmin(axis=0)
    assert claiming_success(problem, U[np.r_[ends, sampling.farthest_points(front, 20)]]).whole
    if len(U) > 1:
        half = front[:, 0] > problem.ideal[0] + problem.ranges[0] / 2
        assert claiming_success(problem, U[half]).false_success


@pytest.mark.parametrize("seed", SEEDS)
def test_given_jacobians_agree_with_differences(seed):
    problem = disguised(seed)
    given = [c for c in problem.arguments["constraints"] if isinstance(c, NonlinearConstraint)]
    pairs = [(c.fun, c.jac) for c in given] + [(problem.arguments["fun"], problem.arguments["jac"])]
    u, steps = problem.easy.U[0] + 0.05, 1e-5 * np.eye(len(problem.lb))
    x, ahead, back = (problem.box.from_unit(u + step) for step in (0 * steps[:1], steps, -steps))
    for fun, jac in pairs:
        if callable(jac):
            rises = (fun(ahead) - fun(back)).T
            sizes = abs(rises).max(axis=1, keepdims=True)
            assert_allclose(jac(x)[0] * np.diag(ahead - back) / sizes, rises / sizes, atol=1e-4)
