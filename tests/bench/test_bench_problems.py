"""The benchmark suite's copies keep their fronts, and its measures are right."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import moocore
from bench import problems

CASES = problems.cases() + problems.rippled_cases()
MADE = [case for case in CASES if case.group in ("copies", "rippled")]


def name_of(case):
    return case.name


def test_a_third_of_the_copies_are_held_out():
    assert len({case.name for case in CASES}) == len(CASES)
    assert 3 * sum(case.held_out for case in CASES) == len(MADE)


def test_the_table_has_62_rows_of_which_57_can_be_built():
    built = {row: problems.problem(name) for row, name in problems.OMFFM_TABLE.items() if name}
    assert (len(problems.OMFFM_TABLE), len(built)) == (62, 57)
    sizes = {row: (built[row].n_obj, built[row].n_var) for row in ("DTLZ5", "DTLZ6", "P6d")}
    assert sizes == {"DTLZ5": (3, 12), "DTLZ6": (3, 22), "P6d": (3, 150)}


@pytest.mark.parametrize("case", MADE, ids=name_of)
def test_copies_have_exact_jacobians(case):
    problem = case.problem
    X = np.random.default_rng(0).uniform(*problem.bounds.T, (5, problem.n_var))
    width = np.ptp(problem.bounds, axis=1)
    for part in [{"fun": problem.fun, "jac": problem.jac}, *problem.constraints]:
        expected = np.stack([part["fun"](X + 1e-30j * h).imag for h in np.diag(width)], 2) * 1e30
        size = np.abs(expected).max(axis=2, keepdims=True)
        assert_allclose(part["jac"](X) * width / size, expected / size, rtol=0, atol=1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "BNH+rotate1+shift2+units3",
        "ValleyDTLZ2(n_var=2,n_obj=2)+tilt1+units2",
        "ValleyZDT3(n_var=2)+tilt3",
        "RippledZDT4(n_var=2,seed=1,period=0.2)+shift1",
        "Quadratic(n_var=2,condition=10)+shift1",
        *("PNR", "Lovison4", "MOP3+rotate1", "Shekel", "SLCDT1B"),
    ],
)
def test_a_fine_grid_comes_close_to_the_reference_front_and_does_not_pass_it(name):
    problem, front = problems.problem(name), problems.reference_front(name)
    X = np.stack(np.meshgrid(*np.linspace(*problem.bounds.T, 400).T), 2).reshape(-1, 2)
    for constraint in problem.constraints:
        X = X[(constraint["fun"](X) >= 0).all(axis=1)]
    F = moocore.filter_dominated(problem.fun(X))
    ratio = problems.normalised_hypervolume(F, front) / problems.normalised_hypervolume(
        front, front
    )
    assert 0.97 < ratio < 1.001


@pytest.mark.parametrize("shape", ["DTLZ1", "DTLZ3", "ZDT4"])
@pytest.mark.parametrize("period", [0.07, 0.2])
def test_ripples_have_the_period_asked_for_and_an_optimum_inside_the_box(shape, period):
    case = problems.rippled(shape, 3, seed=5, period=period)
    lower, upper = case.problem.bounds.T
    share, best = np.linspace(0, 1, 1001), lower.copy()
    for j in range(2, case.problem.n_var):
        X = np.tile(best, (len(share), 1))
        X[:, j] = lower[j] + share * (upper[j] - lower[j])
        g = case.distance_function(X)
        minima = share[1:-1][(g[1:-1] < g[:-2]) & (g[1:-1] < g[2:])]
        assert_allclose(np.diff(minima), period, rtol=0.05)
        best = X[g.argmin()]
    assert case.set_distance(best) < 2e-3


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("ZDT1(n_var=3)", [0.5, 0.3, 0.4], 0.5),
        ("ZDT3(n_var=2)", [0.1, 0], 0.1 - 0.0830015),
        ("DTLZ2(n_var=4)", [0.1, 0.9, 0.8, 0.1], 0.5),
        ("BK1", [1, 4], 3 / np.sqrt(2) / 15),
    ],
)
def test_distance_to_the_pareto_set(name, x, expected):
    assert_allclose(problems.set_distance(problems.problem(name), x), expected, atol=1e-5)


def test_normalised_hypervolume_of_a_straight_front_in_any_units():
    t = np.linspace(0, 1, 2001)
    front = np.column_stack([1e5 * t - 7, 1e-4 * (1 - t)])
    assert problems.normalised_hypervolume(front, front) == pytest.approx(0.71 / 1.21, abs=1e-3)
    assert problems.normalised_hypervolume([], front) == 0
    assert_allclose(problems.even_subset(front, 5), front[::500])
