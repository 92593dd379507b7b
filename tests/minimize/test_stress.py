import pytest

from bench.stress._checks import run
from bench.stress.disguises import run as run_disguised
from bench.stress.widths import FACTOR, MOST_RATIO, SHAPES, cost, in_box, is_right


@pytest.mark.parametrize("seed", range(60))
def test_a_spoiled_problem_breaks_no_promise(seed):
    problem, _, broken = run(seed)
    assert not broken, str(problem)


@pytest.mark.parametrize("seed", [*range(5), 151])
def test_a_spoiled_problem_breaks_no_promise_of_the_surrogate_method(seed):
    problem, _, broken = run(seed, "surrogate")
    assert not broken, str(problem)


@pytest.mark.parametrize("seed", [117, 144, 848, 2521, 4490])
def test_a_coarse_look_or_a_lax_constraint_breaks_no_promise(seed):
    problem, _, broken = run(seed)
    assert not broken, str(problem)


@pytest.mark.parametrize(
    "seed", [*range(200), 309, 1323, 3032, 4248, 5340, 6797, 9584, 14566, 16033]
)
def test_a_disguised_problem_is_solved_or_not_called_solved(seed):
    problem, verdict = run_disguised(seed)
    assert not verdict.false_success and not verdict.broken, f"{problem} -> {verdict}"
    assert verdict.whole or not verdict.promises_whole, f"{problem} -> {verdict}"


@pytest.mark.parametrize("seed", [*range(30), 75, 137, 1090])
def test_a_disguised_problem_is_solved_by_the_sparse_solver_too(seed):
    problem, verdict = run_disguised(seed, "auto" if seed > 30 else None, sparse=True)
    assert not verdict.false_success and not verdict.broken, f"{problem} -> {verdict}"
    assert verdict.whole or not verdict.promises_whole, f"{problem} -> {verdict}"


@pytest.mark.parametrize("seed", [4300, 4312, 14607])
def test_a_run_that_ends_on_or_beside_a_sentinel_is_no_false_success(seed):
    problem, verdict = run_disguised(seed)
    assert not verdict.false_success, f"{problem} -> {verdict}"


@pytest.mark.parametrize("jacobians", [False, True])
@pytest.mark.parametrize("method", ["auto", "mosqp", "ndsd", "omffm"])
def test_a_box_a_million_times_too_wide_costs_little(method, jacobians):
    snug, wide = (in_box(0, SHAPES[0], method, jacobians, factor) for factor in (1, FACTOR))
    assert is_right(wide)
    assert cost(wide) <= MOST_RATIO * cost(snug)


def test_a_box_far_too_wide_costs_little_in_thirty_variables_too():
    snug, wide = (in_box(3, SHAPES[3], "auto", True, factor) for factor in (1, FACTOR))
    assert is_right(wide) and cost(wide) <= MOST_RATIO * cost(snug)


@pytest.mark.parametrize(
    ("seed", "method"),
    [
        *((seed, "auto") for seed in [*range(40), 1256, 1475, 1937]),
        *((seed, "surrogate") for seed in range(10, 16)),
    ],
)
def test_a_spoiled_problem_with_discrete_variables_breaks_no_promise(seed, method):
    problem, _, broken = run(seed, method, discrete=True)
    assert not broken, str(problem)
