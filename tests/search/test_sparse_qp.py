"""Sparse quadratic programs, against DAQP and HiGHS."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from sparse_programs import Quadratic, loaded, quadratic

from moocore._kernels.search.sparse.exchanges import attempt, exchange, guess
from moocore._kernels.search.sparse.interior import Path, Progress
from moocore._kernels.search.sparse.pivots import Homotopy

quickly = settings(max_examples=25, derandomize=True, deadline=None)
seeds = given(seed=st.integers(0, 2**32))
curvatures = pytest.mark.parametrize("curvature", ["convex", "none"])
shapes = pytest.mark.parametrize("shape", ["generic", "degenerate"])


def from_zero(qp):
    return qp.solve(0.0, np.zeros(qp.program.size))


def assert_solves(problem, v, tolerance=1e-8):
    x = v[: len(problem.g)]
    assert (problem.lower - 1e-15 <= x).all() and (x <= problem.upper + 1e-15).all()
    assert problem.violations(x).max() < tolerance
    assert problem.value(x) == pytest.approx(problem.least(), abs=10 * tolerance)


@curvatures
@shapes
@quickly
@seeds
@example(seed=22)
@example(seed=59170)
def test_a_cold_start_and_its_neighbours_are_solved(curvature, shape, seed):
    problem, rng = quadratic(seed, curvature, shape), np.random.default_rng(seed)
    qp = loaded(problem)
    answer = from_zero(qp)
    for _ in range(3):
        assert_solves(problem, answer.v)
        problem = problem.nearby(rng)
        answer = loaded(problem, qp).solve(0.0, 0 * answer.v, answer.v)
        assert not answer.capped


@curvatures
@quickly
@seeds
def test_an_infeasible_program_ends_at_its_least_violation(curvature, seed):
    problem = quadratic(seed, curvature, "infeasible")
    answer = from_zero(loaded(problem))
    assert answer.capped
    violation = problem.violations(answer.v[: len(problem.g)]).sum()
    assert violation == pytest.approx(problem.least_violation(), abs=1e-3)


@shapes
@quickly
@seeds
def test_a_nonconvex_program_ends_at_a_stationary_point_of_the_damped_one(shape, seed):
    problem = quadratic(seed, "mixed", shape)
    qp, n = loaded(problem), len(problem.g)
    x, y = np.split(from_zero(qp).v, [n])
    force = problem.g + problem.H @ x + qp.program.damping * x + y @ problem.A
    assert problem.violations(x).max() < 1e-8
    assert abs(np.clip(x - force, problem.lower, problem.upper) - x).max() < 1e-6
    assert abs(y * (problem.A @ x - problem.b)).max() < 1e-6 and (y[~problem.equal] >= 0).all()


@curvatures
@shapes
@quickly
@seeds
def test_the_central_path_alone_comes_close(curvature, shape, seed):
    problem = quadratic(seed, curvature, shape)
    program = loaded(problem).program
    program.start_at(np.zeros(program.size))
    assert Path(program, 0.3).follow(1e-10) != Progress.FAILED
    assert_solves(problem, program.answer()[0], 1e-6)


@curvatures
def test_pivots_alone_nearly_always_lead_from_one_solution_to_the_next(curvature):
    reached = 0
    for seed in range(40):
        problem = quadratic(seed, curvature)
        qp = loaded(problem)
        last, problem = from_zero(qp).v, problem.nearby(np.random.default_rng(seed))
        program = loaded(problem, qp).program
        program.start_at(last)
        homotopy = Homotopy(program)
        homotopy.mark()
        if homotopy.follow(500, False):
            assert_solves(problem, program.answer()[0])
            reached += 1
    assert reached >= 39


def test_exchanges_alone_settle_a_membrane_on_an_obstacle():
    n, ones = 30, np.ones(30)
    H = (2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)) / n
    obstacle = np.sin(np.arange(n)) / 4 - 0.5
    problem = Quadratic(H, ones / n / 10, ones[None], np.ones(1), np.zeros(1, bool), obstacle, ones)
    program = loaded(problem).program
    program.start_at(np.zeros(program.size))
    guess(program)
    counts = [attempt(program)[0]]
    for _ in range(10):
        exchange(program)
        counts.append(attempt(program)[0])
    assert counts[0] > 10 and counts[-1] == 0
    assert_solves(problem, program.answer()[0])


def test_a_solved_working_set_takes_one_factorisation_and_new_constants_none():
    problem = quadratic(0)
    qp = loaded(problem)
    v = from_zero(qp).v
    before = qp.program.factorisations
    loaded(problem, qp).solve(0.0, 0 * v, v)
    again = qp.solve_again(np.r_[problem.g, -problem.b - 1e-7 * ~problem.equal])
    assert qp.program.factorisations == before + 1
    assert 0 < abs(again.v - v).max() < 1e-4


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_numbers_that_are_not_finite_give_no_answer_and_spoil_no_later_one(bad):
    problem = quadratic(1)
    qp, spoiled = loaded(problem), quadratic(1)
    spoiled.H[0, 0] = bad
    assert from_zero(loaded(spoiled, qp)) is None
    assert_solves(problem, from_zero(loaded(problem, qp)).v)
