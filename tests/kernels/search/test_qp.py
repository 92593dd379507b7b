"""The QP kernel against DAQP and brute force, with HiGHS as the judge of feasibility."""

from itertools import product

import daqp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog
from scipy.sparse import identity

from moocore._kernels.search.qp.alarm import OutOfTime
from moocore._kernels.search.qp.batch import solve_each
from moocore._kernels.search.qp.single import solve

PROBLEMS = 400
KINDS = ["identity", "dense", "low rank"]


def random_hessian(rng, n, kind):
    """The kernel's keyword arguments and the matrix that they stand for."""
    if kind == "identity":
        sigma = 10 ** rng.uniform(-2, 2)
        return {"sigma": sigma}, sigma * np.eye(n)
    if kind in ("dense", "ill-conditioned"):
        rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
        decades = (-2, 2) if kind == "dense" else (-4, 4)
        B = (rotation * 10 ** rng.uniform(*decades, n)) @ rotation.T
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


def by_brute_force(B, g, A, b, equality, lower, upper):
    """The best feasible one of the minima on every face, or None."""
    n, best, least = len(g), None, np.inf
    A, b = np.vstack([A, np.eye(n), -np.eye(n)]), np.concatenate([b, upper, -lower])
    equality = np.concatenate([equality, np.zeros(2 * n, bool)])
    for held in map(np.array, product([False, True], repeat=len(b))):
        if held.sum() <= n and np.linalg.matrix_rank(A[held].T @ A[held]) == held.sum():
            K = np.block([[B, A[held].T], [A[held], np.zeros((held.sum(),) * 2)]])
            d = np.linalg.solve(K, np.concatenate([-g, b[held]]))[:n]
            excess, value = A @ d - b, d @ B @ d / 2 + g @ d
            if np.all(np.where(equality, np.abs(excess), excess) < 1e-9) and value < least:
                best, least = d, value
    return best


@st.composite
def whole_number_programs(draw, sizes, most_rows):
    """Small whole numbers give ties, repeated and empty rows, pinned variables and no solution."""
    n, rows = draw(sizes), draw(st.integers(0, most_rows))

    def numbers(shape, low, high):
        return (
            draw(arrays(np.int8, shape, elements=st.integers(low, high), fill=st.nothing())) * 1.0
        )

    kind, seed = draw(st.sampled_from(KINDS)), draw(st.integers(0, 99))
    hessian, B = random_hessian(np.random.default_rng(seed), n, kind)
    A, b, equality = numbers((rows, n), -2, 2), numbers(rows, -1, 2), numbers(rows, 0, 5) == 5
    constraints = A, b, equality, -numbers(n, 0, 2), numbers(n, 0, 2)
    guess = {"side": numbers(n, -1, 1), "active": numbers(rows, 0, 1)}
    return hessian | guess, B, numbers(n, -9, 9), constraints


def assert_optimal(B, g, constraints, d, multipliers, stationarity=1e-6):
    A, b, equality, lower, upper = constraints
    excess = A @ d - b
    assert np.all(np.where(equality, np.abs(excess), excess) <= 1e-8)
    assert np.all(multipliers[~equality] >= -1e-7)
    assert np.all(np.abs(excess[multipliers != 0]) <= 1e-8)
    pull = B @ d + g + A.T @ multipliers
    assert np.abs(np.clip(d - pull, lower, upper) - d).max() <= stationarity


def crowded_vertex(rng, n):
    """Three rows for each variable, and half of the bounds, pass through one feasible point."""
    A = rng.normal(size=(3 * n, n)) * (rng.random((3 * n, n)) < 0.2)
    A[n : 2 * n] = A[:n] + np.roll(A[:n], 1, axis=0)
    vertex = rng.normal(size=n)
    lower = vertex - (rng.random(n) < 0.5)
    return A, A @ vertex, np.arange(3 * n) % 10 == 0, lower, vertex + 1


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", ["plain", "degenerate", "often infeasible"])
def test_agrees_with_daqp(kind, shape):
    rng = np.random.default_rng([len(kind), len(shape)])
    compared = infeasible = 0
    for _ in range(PROBLEMS):
        n = rng.integers(1, 13) if rng.random() < 0.95 else 40
        hessian, B = random_hessian(rng, n, kind)
        g = 5 * rng.normal(size=n)
        constraints = random_constraints(rng, n, shape)
        guess = rng.integers(-1, 2, n) * (rng.random() < 0.5)
        status, d, multipliers = solve(g, *constraints, side=guess, **hessian)
        expected = by_daqp(B, g, *constraints)
        if status != "solved":
            assert status == "infeasible"
            assert expected is None
            assert shape == "often infeasible"
            infeasible += 1
            continue
        assert_optimal(B, g, constraints, d, multipliers)
        if expected is None:  # DAQP refuses some dependent equalities
            assert is_feasible(*constraints)
        else:
            np.testing.assert_allclose(d, expected, atol=1e-6)
            compared += 1
    assert compared + infeasible > 0.9 * PROBLEMS
    assert (infeasible > PROBLEMS / 10) == (shape == "often infeasible")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", ["plain", "degenerate", "often infeasible"])
def test_larger_problems_agree_with_daqp_from_any_guess(kind, shape):
    rng = np.random.default_rng([len(kind), len(shape), 1])
    for _ in range(25):
        n = rng.integers(30, 90)
        hessian, B = random_hessian(rng, n, kind)
        g, constraints = 5 * rng.normal(size=n), random_constraints(rng, n, shape)
        side = rng.integers(-1, 2, n) * (rng.random(n) < rng.random())
        active = rng.random(len(constraints[1])) < rng.random()
        status, d, multipliers = solve(g, *constraints, side=side, active=active, **hessian)
        assert status == ("solved" if is_feasible(*constraints) else "infeasible")
        if status == "solved":
            assert_optimal(B, g, constraints, d, multipliers)
            if (expected := by_daqp(B, g, *constraints)) is not None:
                np.testing.assert_allclose(d, expected, atol=1e-6)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(whole_number_programs(st.integers(1, 3), 4))
def test_tiny_degenerate_programs_agree_with_brute_force(program):
    options, B, g, constraints = program
    status, d, _ = solve(g, *constraints, **options)
    expected = by_brute_force(B, g, *constraints)
    assert status == ("infeasible" if expected is None else "solved")
    if expected is not None:
        np.testing.assert_allclose(d, expected, atol=1e-7)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(whole_number_programs(st.integers(4, 12), 16))
def test_degenerate_programs_are_solved_just_when_highs_finds_them_feasible(program):
    options, B, g, constraints = program
    status, d, multipliers = solve(g, *constraints, **options)
    assert status == ("solved" if is_feasible(*constraints) else "infeasible")
    if status == "solved":
        assert_optimal(B, g, constraints, d, multipliers)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 30), st.integers(1, 24))
def test_pairs_stand_for_the_matrix_that_bfgs_makes_of_them(seed, n, count):
    rng = np.random.default_rng(seed)
    S = rng.normal(size=(count, n))
    Y = S * rng.uniform(0.5, 5, S.shape)
    B = 3 * np.eye(n)
    for s, y in zip(S, Y, strict=True):
        B = B - np.outer(B @ s, B @ s) / (s @ B @ s) + np.outer(y, y) / (s @ y)
    g, free = 5 * rng.normal(size=n), np.full(n, np.inf)
    constraints = *random_constraints(rng, n, "degenerate")[:3], -free, free
    pairs = np.stack([S, Y], axis=1).reshape(-1, n)
    status, d, multipliers = solve(g, *constraints, sigma=3, pairs=pairs)
    assert status == "solved"
    assert_optimal(B, g, constraints, d, multipliers)


@pytest.mark.parametrize("kind", [*KINDS, "ill-conditioned"])
def test_a_crowded_vertex_takes_few_updates_and_fewer_rebuilds(kind):
    rng, counts = np.random.default_rng(len(kind)), {}
    for _ in range(150):
        n = rng.integers(20, 60)
        hessian, B = random_hessian(rng, n, kind)
        g, constraints = 5 * rng.normal(size=n), crowded_vertex(rng, n)
        status, d, multipliers = solve(g, *constraints, counts=counts, **hessian)
        assert status == "solved"
        assert_optimal(B, g, constraints, d, multipliers, max(1e-6, 1e-14 * np.linalg.cond(B)))
        assert counts["rebuilds"] <= 20
        assert counts["updates"] <= 10 * n


def test_rounding_at_crowded_vertices_is_never_taken_for_infeasibility():
    """It takes an exchange that pivots on noise, which is rare, so there are many trials."""
    rng = np.random.default_rng(0)
    for _ in range(3000):
        n = rng.integers(12, 26)
        hessian, B = random_hessian(rng, n, "ill-conditioned")
        g, constraints = 5 * rng.normal(size=n), crowded_vertex(rng, n)
        status, d, multipliers = solve(g, *constraints, **hessian)
        assert status == "solved"
        assert_optimal(B, g, constraints, d, multipliers, stationarity=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("wrong", ["bound missed", "bound added", "row missed", "row added"])
def test_a_nearly_right_guess_is_mended_by_updates(kind, wrong):
    rng, n, counts = np.random.default_rng(len(kind)), 200, {}
    hessian, B = random_hessian(rng, n, kind)
    g, A, box = np.diag(B) * rng.normal(size=n) / 3, rng.normal(size=(70, n)), np.full(n, 0.5)
    b, equality = rng.normal(size=70), np.arange(70) < 30
    constraints = A, b, equality, -box, box
    _, best, multipliers = solve(g, *constraints, **hessian)
    side, active = np.sign(best) * (np.abs(best) == box), multipliers != 0
    pull = B @ best + g + A.T @ multipliers
    if wrong == "bound missed":
        side[np.where(side, np.abs(pull), np.inf).argmin()] = 0
    elif wrong == "bound added":
        nearest = np.where(side, 0, np.abs(best)).argmax()
        side[nearest] = np.sign(best[nearest])
    elif wrong == "row missed":
        active[np.where(active & ~equality, multipliers, np.inf).argmin()] = False
    else:
        active[np.where(active, np.inf, b - A @ best).argmin()] = True
    _, d, found = solve(g, *constraints, side=side, active=active, counts=counts, **hessian)
    assert_optimal(B, g, constraints, d, found)
    assert counts["rebuilds"] == 1
    assert counts["updates"] <= 10


def test_rows_far_from_active_change_neither_the_answer_nor_the_work():
    rng, n, alone, among = np.random.default_rng(0), 60, {}, {}
    g, (A, b, equality, *box) = 5 * rng.normal(size=n), crowded_vertex(rng, n)
    expected = solve(g, A, b, equality, *box, counts=alone)[1]
    far = rng.normal(size=(2000, n)), np.full(2000, 1e4), np.zeros(2000, bool)
    rows = map(np.concatenate, zip((A, b, equality), far, strict=True))
    np.testing.assert_array_equal(solve(g, *rows, *box, counts=among)[1], expected)
    assert among == alone


@pytest.mark.parametrize("seed", range(4))
def test_thousands_of_bounds_enter_in_crowds(seed):
    rng, n, counts = np.random.default_rng(seed), 5000, {}
    g, start = rng.normal(size=n), rng.random(n)
    A = np.vstack([np.ones(n), np.arange(n) % 10 == np.arange(10)[:, None]])
    b = np.array([1] + [0.2] * 10) - A @ start
    constraints = A, b, np.arange(11) == 0, -start, 1 - start
    status, d, multipliers = solve(g, *constraints, sigma=1e-3, counts=counts)
    assert status == "solved"
    assert_optimal(1e-3 * identity(n), g, constraints, d, multipliers)
    assert counts["updates"] + counts["rebuilds"] < n / 3


def test_a_deadline_that_has_passed_ends_a_long_solve():
    rng, n = np.random.default_rng(0), 300
    with pytest.raises(OutOfTime):
        solve(rng.normal(size=n), *crowded_vertex(rng, n), deadline=0)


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
    with pytest.raises(ValueError, match="guess"):
        solve([1.0], [[1.0]], [0.0], [False], [0], [1], active=[True, True])
    with pytest.raises(ValueError, match="no bounds"):
        solve([1.0], [[1.0]], [0.0], [False], [0], [np.inf], pairs=[[1.0], [1.0]])


@pytest.mark.parametrize("kind", ["identity", "dense"])
@pytest.mark.parametrize("rows", [0, 7])
def test_a_batch_solves_each_problem_that_highs_finds_feasible(kind, rows):
    rng, count, n = np.random.default_rng(0), 60, 4
    G, A, b = (rng.normal(size=(count, *shape)) for shape in ([n], [rows, n], [rows]))
    lower, upper = -rng.exponential(size=(count, n)), np.full((count, n), np.inf)
    B = np.array([random_hessian(rng, n, "dense")[1] if kind == "dense" else np.eye(n) for _ in G])
    given = B if kind == "dense" else None
    D, multipliers, solved, infeasible = solve_each(G, A, b, lower, upper, given, np.inf)
    assert (solved != infeasible).all() and solved.any() and infeasible.any() == bool(rows)
    for p in range(count):
        constraints = A[p], b[p], np.zeros(rows, bool), lower[p], upper[p]
        assert solved[p] == is_feasible(*constraints)
        if solved[p]:
            assert_optimal(B[p], G[p], constraints, D[p], multipliers[p])
    with pytest.raises(ValueError, match="a row for each problem"):
        solve_each(G, A, b[1:], lower, upper, given, np.inf)
