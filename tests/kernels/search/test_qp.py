"""The QP kernel against DAQP, with SciPy's LP solver as the judge of feasibility."""

import daqp
import numpy as np
import pytest
from scipy.optimize import linprog

from moocore._kernels.search.qp.single import solve

PROBLEMS = 400


def random_hessian(rng, n, kind):
    """The kernel's keyword arguments and the matrix that they stand for."""
    if kind == "identity":
        sigma = 10 ** rng.uniform(-2, 2)
        return {"sigma": sigma}, sigma * np.eye(n)
    if kind == "dense":
        rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
        B = (rotation * 10 ** rng.uniform(-2, 2, n)) @ rotation.T
        B = (B + B.T) / 2
        return {"dense": B}, B
    up, down = rng.normal(size=(2, 2, n))
    down *= 0.9 / np.linalg.norm(down, 2)
    return {"low_rank": np.vstack([up, down])}, np.eye(n) + up.T @ up - down.T @ down


def random_constraints(rng, n, shape):
    rows = rng.integers(0, 2 * n + 3)
    A = rng.normal(size=(rows, n))
    inside = rng.normal(size=n)
    slack = rng.exponential(size=rows)
    below, above = rng.exponential(size=(2, n))
    equality = (rng.random(rows) < 0.15) & (np.arange(rows) < n)
    if shape == "degenerate":
        A = np.round(A)
        inside = np.round(inside)
        for row in np.flatnonzero(rng.random(rows) < 0.4)[1:]:
            A[row] = rng.integers(-2, 3, 2) @ A[rng.integers(0, row, 2)]
        slack *= rng.random(rows) < 0.4
        below *= rng.random(n) < 0.6
        above *= rng.random(n) < 0.8
    if shape == "often infeasible":
        slack -= 2 * rng.random()
    lower = np.where(rng.random(n) < 0.8, inside - below, -np.inf)
    upper = np.where(rng.random(n) < 0.8, inside + above, np.inf)
    return A, A @ inside + slack * ~equality, equality, lower, upper


def by_daqp(B, g, A, b, equality, lower, upper):
    sense = np.concatenate([np.zeros(len(g)), 5 * equality]).astype(np.intc)
    high = np.concatenate([upper, b]).clip(max=1e30)
    low = np.concatenate([lower, np.where(equality, b, -np.inf)]).clip(min=-1e30)
    d, _, flag, _ = daqp.solve(B, g, A, high, low, sense, primal_tol=1e-10)
    return d if flag == 1 else None


def is_feasible(A, b, equality, lower, upper):
    bounds = np.column_stack([lower, upper])
    answer = linprog(np.zeros(len(lower)), A, b, A[equality], b[equality], bounds)
    return answer.status == 0


@pytest.mark.parametrize("kind", ["identity", "dense", "low rank"])
@pytest.mark.parametrize("shape", ["plain", "degenerate", "often infeasible"])
def test_agrees_with_daqp(kind, shape):
    rng = np.random.default_rng([len(kind), len(shape)])
    compared = infeasible = 0
    for _ in range(PROBLEMS):
        n = rng.integers(1, 13) if rng.random() < 0.95 else 40
        hessian, B = random_hessian(rng, n, kind)
        g = 5 * rng.normal(size=n)
        A, b, equality, lower, upper = constraints = random_constraints(rng, n, shape)
        guess = rng.integers(-1, 2, n) * (rng.random() < 0.5)
        status, d, multipliers = solve(g, *constraints, side=guess, **hessian)
        expected = by_daqp(B, g, *constraints)
        if status != "solved":
            assert status == "infeasible"
            assert expected is None
            assert shape == "often infeasible"
            infeasible += 1
            continue
        excess = A @ d - b
        assert np.all(np.where(equality, np.abs(excess), excess) <= 1e-8)
        assert np.all(multipliers[~equality] >= -1e-7)
        pull = B @ d + g + A.T @ multipliers
        assert np.abs(np.clip(d - pull, lower, upper) - d).max() <= 1e-6
        if expected is None:  # DAQP refuses some dependent equalities
            assert is_feasible(*constraints)
        else:
            np.testing.assert_allclose(d, expected, atol=1e-6)
            compared += 1
    assert compared + infeasible > 0.9 * PROBLEMS
    assert (infeasible > PROBLEMS / 10) == (shape == "often infeasible")


def test_a_large_diagonal_problem_is_the_projection_on_the_simplex():
    n = 20_000
    point = np.random.default_rng(0).normal(size=n)
    status, d, _ = solve(-point, np.ones((1, n)), [1.0], [True], np.zeros(n), np.full(n, np.inf))
    ordered = np.sort(point)[::-1]
    shift = ((np.cumsum(ordered) - 1) / np.arange(1, n + 1)).max()
    assert status == "solved"
    np.testing.assert_allclose(d, np.maximum(point - shift, 0), atol=1e-12)


def test_a_zero_row_is_harmless_or_infeasible():
    arguments = {"g": [1.0], "A": [[0.0]], "equality": [False], "lower": [-5], "upper": [5]}
    assert solve(b=[0.0], **arguments)[:2] == ("solved", -1.0)
    assert solve(b=[-1.0], **arguments)[0] == "infeasible"


def test_mismatched_shapes_are_refused():
    with pytest.raises(ValueError, match="do not match"):
        solve([1.0, 2.0], [[1.0]], [0.0], [False], [0, 0], [1, 1])
