"""Mixed problems, against fronts that are known in closed form."""

import numpy as np
import pytest
from lattices import MIXED, Watched, bowls, bowls_front, bowls_jacobian, solve
from scipy.optimize import LinearConstraint, NonlinearConstraint

import moocore
from bench.mixed import _designs as designs
from bench.mixed._references import best_volume, enumerated
from bench.problems import gap_ratio, normalised, normalised_hypervolume

FRONT = bowls_front()
WIDE = {"bounds": [(-99, 99)] * 3}


def bent_bowls(X):
    """The same front, but long differences are not exact."""
    return bowls(X + [0, 0.1, 0.1] * X**3)


def assert_whole_front(result):
    assert result.success and len(result.F) == 100 and set(result.X[:, 0]) == {0, 1, 2, 3}
    assert moocore.igd_plus(normalised(FRONT, FRONT), normalised(result.F, FRONT)) < 2e-4
    assert moocore.igd(normalised(result.F, FRONT), normalised(FRONT, FRONT)) < 0.006


@pytest.mark.parametrize("jac", [None, "3-point", "cs", bowls_jacobian])
def test_pieces_cross_and_are_evenly_covered(jac):
    fun = Watched(bowls)
    result = solve(fun, jac=jac, **MIXED)
    assert_whole_front(result)
    assert gap_ratio(result.F, FRONT) < 1.3 and "in their continuous variables" in result.message
    np.testing.assert_allclose(result.X[:, 1], result.X[:, 2], atol=1e-5)
    assert not (fun.X[:, 0].real % 1).any() and not fun.X[:, 0].imag.any()
    assert result.nfev == len(fun.X) < 5000 and not fun.has_repeats


@pytest.mark.parametrize(
    ("fun", "arguments"),
    [
        (bent_bowls, {"bounds": [(-1e8, 1e8)] * 3}),
        (bowls, {"bounds": None, "x0": [40.3, -20, 5]}),
        (lambda X: bent_bowls(X / [1, 1e6, 1e-6]), {"bounds": None, "x0": [0, 0, 0]}),
        (lambda X: np.where(X[:, 1:2] < -0.5, [1e10, -1], bowls(X)), {}),
        (lambda X: np.where(abs(X - 1.5).max(1)[:, None] > 2, 1e10, bowls(X)), WIDE),
        (lambda X: np.where(abs(X - 1.5).max(1)[:, None] > 2, np.nan, bowls(X)), WIDE),
        (lambda X: bowls(X).astype(np.float32), {}),
    ],
    ids=["loose", "free", "units", "one penalty", "mostly penalty", "mostly NaN", "float32"],
)
def test_as_people_write_them(fun, arguments):
    assert_whole_front(solve(fun, **MIXED | arguments))


def test_an_objective_of_the_discrete_variables_alone_does_not_make_a_point_stationary():
    def fun(X):
        k, a, b = X.T
        return np.column_stack([k, 1 / k + (a - np.sin(k)) ** 2 + 10 * (b - a) ** 2])

    arguments = MIXED | {"bounds": [(1, 20), (-3, 3), (-3, 3)]}
    result = solve(fun, **arguments)
    assert result.success and result.X[:, 0].tolist() == [*range(1, 21)]
    np.testing.assert_allclose(result.F[:, 1], 1 / result.F[:, 0], atol=1e-9)
    early = solve(fun, callback=lambda so_far: np.isfinite(so_far.stationarity).any(), **arguments)
    assert not (early.converged & (early.F[:, 1] > 1 / early.F[:, 0] + 1e-6)).any()


@pytest.mark.parametrize("seed", range(4))
def test_a_piece_is_followed_to_where_the_next_cuts_it_off(seed):
    def fun(X):
        on, t = X.T
        return np.column_stack([t * (1 - on / 2) + on / 2, (1 - t) * (1 - 0.9 * on)])

    F = solve(
        fun, bounds=[(0, 1)] * 2, integrality=[1, 0], seed=seed, options={"global_search": False}
    ).F
    upper, lower = F[F[:, 1] > 0.3], F[F[:, 1] < 0.3]
    assert 0.485 < upper[-1, 0] < 0.5 and lower[0] == pytest.approx([0.5, 0.1], abs=1e-6)
    assert len(F) == 100 and np.diff(upper[:, 0]).max() < 1.2 * np.diff(upper[:, 0]).mean()


@pytest.mark.parametrize(
    "problem",
    [designs.scallops(), designs.commitment(5, seed=20), designs.half_lattice(2, 2, seed=21)],
    ids=["scallops", "commitment", "coupled"],
)
def test_many_pieces_have_nearly_the_best_hypervolume(problem):
    result, front = solve(problem.fun, **problem.arguments), enumerated(problem)
    assert result.success and (problem.values(result.X)[1] < 1e-6).all()
    assert normalised_hypervolume(result.F, front) > 0.997 * best_volume(front)


def test_concave_arcs_in_three_objectives():
    problem = designs.ribs()
    result = solve(problem.fun, n_points=40, **problem.arguments)
    assert result.success and set(result.X[:, 0]) == {*range(8)}
    np.testing.assert_allclose((result.F**2).sum(axis=1), 1, atol=1e-8)


def test_ripples_in_the_continuous_variables_are_seen_and_crossed():
    problem = moocore.problems.get("ZDT4", n_var=5)
    result = solve(problem.fun, bounds=problem.bounds, integrality=[0, 1, 1, 0, 0], seed=5)
    assert abs(result.X[:, 1:]).max() < 1e-4 and "Other basins were seen" in result.message


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_constraints_see_only_legal_values_too(method):
    fun, curve = Watched(bowls), Watched(lambda X: X[:, 1:2] ** 2 + X[:, 2:] - X[:, :1])
    constraints = [
        NonlinearConstraint(curve, 1, 1, finite_diff_jac_sparsity=[[1, 1, 1]]),
        LinearConstraint([1, 0, 0], 1, 2),
    ]
    budget = 80 if method == "surrogate" else None
    result = solve(fun, constraints=constraints, method=method, max_evals=budget, **MIXED)
    assert set(fun.X[:, 0]) == set(curve.X[:, 0]) == set(result.X[:, 0]) == {1, 2}
    np.testing.assert_allclose(curve.fun(result.X), 1, atol=1e-7)
    assert not fun.has_repeats


def test_limits_hold_exactly_with_maximised_objectives():
    result = solve(lambda X: -bowls(X), maximize=True, objective_limits=[-10, -12], **MIXED)
    assert result.success and (result.F >= [-10, -12]).all()
    np.testing.assert_allclose(result.F.min(axis=0), [-10, -12], atol=1e-6)


def test_a_failure_is_counted_once():
    fun = Watched(lambda X: np.where(X[:, :1] == 2, np.nan, bowls(X)))
    assert solve(fun, **MIXED).nfail == np.count_nonzero(fun.X[:, 0] == 2) > 0


def test_dear_evaluations_begin_with_models_and_go_on_with_descents():
    short = solve(bowls, max_evals=60, **MIXED)
    assert normalised_hypervolume(short.F, FRONT) > 0.98 * best_volume(FRONT)
    fun = Watched(bowls)
    longer = solve(fun, max_evals=700, n_points=10, **MIXED)
    assert longer.converged.any() and not fun.has_repeats
