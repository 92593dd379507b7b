"""The default method against known fronts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls

import moocore
from bench import problems
from bench.problems._fronts import normalised


def share_of_even(F, problem, n_points=100):
    """Hypervolume over that of evenly spaced points on the true front."""
    front = problems.reference_front(problem)
    even = problems.even_subset(front, n_points)
    return problems.normalised_hypervolume(F, front) / problems.normalised_hypervolume(even, front)


def widest_hole(F, problem):
    front = problems.reference_front(problem)
    offsets = normalised(front, front)[:, None] - normalised(F, front)
    return np.linalg.norm(offsets, axis=2).min(axis=1).max()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "name",
    [
        "ZDT1+shift1+units1",
        "ZDT2",
        "WeldedBeam+units2",
        "TwoBarTruss",
        "SRN+rotate3",
        "Quadratic(n_var=10,condition=1000,seed=101)",
        "ValleyDTLZ2(n_var=8,n_obj=2,condition=100)+tilt102",
    ],
)
def test_a_connected_curve_is_whole_even_and_cheap(name, seed):
    problem = problems.problem(name)
    result = moocore.minimize(problem, seed=seed)
    assert result.success
    assert len(result.F) == 100
    assert share_of_even(result.F, problem) > 0.999
    assert problems.gap_ratio(result.F, problems.reference_front(problem)) <= 1.5
    assert result.nfev + result.njev < 3000


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "hole"), [("ZDT3", 0.03), ("TNK", 0.04), ("OSY", 0.03)])
def test_every_piece_is_found(name, hole, seed):
    problem = problems.problem(name)
    assert widest_hole(moocore.minimize(problem, seed=seed).F, problem) < hole


@pytest.mark.parametrize("seed", range(8))
def test_the_pieces_of_a_curve_are_found_to_their_ends(seed):
    problem = problems.without_jacobians(problems.problem("P4(n_var=10)+tilt32"))
    assert widest_hole(moocore.minimize(problem, seed=seed).F, problem) < 0.03


@pytest.mark.parametrize("seed", [5, 13, 18])
def test_a_gap_that_shrinks_from_both_sides_is_crossed_again(seed):
    problem = problems.without_jacobians(problems.problem("TNK"))
    assert widest_hole(moocore.minimize(problem, seed=seed).F, problem) < 0.04


@pytest.mark.parametrize(
    ("name", "seed"), [("P4", 11), ("P4", 15), ("P4", 17), ("P5", 3), ("ZDT3+shift28+units28", 11)]
)
def test_no_small_piece_is_missed_and_no_true_gap_is_doubted(name, seed):
    problem = problems.without_jacobians(problems.problem(name))
    result = moocore.minimize(problem, seed=seed)
    assert result.success and widest_hole(result.F, problem) < 0.03


def test_patches_are_filled_to_their_edges():
    problem = problems.without_jacobians(problems.problem("DTLZ7(n_var=8)"))
    fronts = (moocore.minimize(problem, seed=seed).F for seed in range(9))
    assert np.median([widest_hole(F, problem) for F in fronts]) < 0.15


@pytest.mark.parametrize("seed", [1, 5])
def test_a_steep_strip_along_the_rim_is_not_cut_off(seed):
    F = moocore.minimize(problems.problem("FDS"), n_points=400, seed=seed).F
    assert problems.surface_distance("FDS", F) < 0.018


@pytest.mark.parametrize("seed", range(3))
def test_all_four_patches_of_dtlz7_are_filled(seed):
    F = moocore.minimize(problems.problem("DTLZ7(n_var=8)"), seed=seed).F
    assert np.bincount((F[:, :2] > 0.5) @ [1, 2], minlength=4).min() >= 10


@pytest.mark.parametrize(
    "name",
    [
        "DTLZ2(n_var=6)+shift4",
        "DTLZ2(n_var=8,n_obj=5)",
        "DTLZ5(n_var=6)+units5",
        "Quadratic(n_var=6,n_obj=3,condition=30,seed=103)",
        "CollinearQuadratic(n_var=6,n_obj=4,condition=10,seed=104)",
    ],
)
def test_surfaces_and_degenerate_fronts_are_covered(name):
    problem = problems.problem(name)
    result = moocore.minimize(problem, seed=0)
    assert result.success
    assert len(result.F) >= 97
    assert share_of_even(result.F, problem) > 0.99


@pytest.mark.parametrize("seed", [300, 301, 304])
def test_the_inside_is_found_when_nearly_every_point_maps_to_the_rim(seed):
    problem = problems.problem("DTLZ4")
    F = moocore.minimize(problem, seed=seed).F
    assert np.count_nonzero(F.min(axis=1) > 0.05) >= 50
    assert share_of_even(F, problem) > 0.97  # the rim alone has 0.87


def test_the_rim_is_reached_where_the_pareto_set_winds():
    problem = problems.problem("UF8")
    shares = [share_of_even(moocore.minimize(problem, seed=s).F, problem) for s in (3, 19, 22)]
    assert np.mean(shares) > 0.985


@pytest.mark.parametrize(
    ("shape", "n_obj"), [("DTLZ1", 2), ("DTLZ3", 2), ("ZDT4", 2), ("DTLZ1", 3), ("ZDT4", 3)]
)
def test_ripples_are_escaped_without_jacobians(shape, n_obj):
    case = problems.rippled(shape, n_obj, seed=105)
    result = moocore.minimize(problems.without_jacobians(case.problem), seed=0, max_evals=25_000)
    assert np.median(case.distance_function(result.X)) < 1e-4
    assert share_of_even(result.F, case.problem) > 0.99


def test_turned_ripples_are_escaped_by_hopping():
    problem = problems.problem("ZDT4(n_var=4)+tilt106")
    assert share_of_even(moocore.minimize(problem, seed=0).F, problem) > 0.99


@pytest.mark.parametrize("seed", [11, 19, 20])
def test_a_small_basin_just_beyond_an_end_is_found(seed):
    F = moocore.minimize(problems.problem("MOP5"), seed=seed).F
    assert F[:, 0].min() < 1e-3  # the nearest local minimum is 1.23


def test_the_global_search_can_be_turned_off():
    smooth, rippled = problems.problem("ZDT1"), problems.rippled("DTLZ3", 2, seed=105)
    local = {"seed": 0, "options": {"global_search": False}}
    result = moocore.minimize(smooth, **local)
    assert share_of_even(result.F, smooth) > 0.999
    assert result.nfev < moocore.minimize(smooth, seed=0).nfev - 100
    trapped = moocore.minimize(rippled.problem, **local)
    assert np.median(rippled.distance_function(trapped.X)) > 1


def test_many_variables_take_few_calls():
    problem = moocore.problems.get("JOS1", n_var=1500)
    result = moocore.minimize(problem, seed=0)
    assert result.success
    assert np.ptp(result.X, axis=1).max() < 1e-3
    assert result.nfev + result.njev < 1500


@pytest.mark.parametrize(("budget", "share"), [(400, 0.97), (1000, 0.995)])
@pytest.mark.parametrize("options", [None, {"surrogate": False}], ids=["default", "descents"])
def test_a_small_budget_is_spread_over_the_whole_front(budget, share, options):
    problem = problems.problem("Quadratic(n_var=5,condition=10,seed=1)")
    result = moocore.minimize(
        problems.without_jacobians(problem), seed=0, max_evals=budget, options=options
    )
    assert (result.status, result.success) == ("max_evals", False)
    assert result.nfev <= budget
    assert share_of_even(result.F, problem) > share


@pytest.mark.parametrize(
    "spoil",
    [
        lambda fun, X, rng: fun(X.astype(np.float32)).astype(np.float32),
        lambda fun, X, rng: fun(X) + 1e-2 * rng.standard_normal((len(X), 2)),
        lambda fun, X, rng: np.round(fun(X), 2),
        lambda fun, X, rng: fun(np.round(20 * X) / 20),
    ],
    ids=["float32", "noise", "rounded", "plateaus"],
)
def test_misleading_gradients_still_give_the_front(spoil):
    problem, rng = (
        problems.problem("Quadratic(n_var=5,condition=10,seed=1)"),
        np.random.default_rng(0),
    )
    result = moocore.minimize(
        lambda X: spoil(problem.fun, X, rng),
        bounds=problem.bounds,
        vectorized=True,
        seed=0,
        max_evals=25_000,
    )
    assert share_of_even(problem.fun(result.X), problem) > 0.99


def test_kinks_give_the_front_of_the_triangle_inequality():
    a, b = np.linspace(-1, 1, 5), np.linspace(0.5, -2, 5)
    result = moocore.minimize(
        lambda x: [np.abs(x - a).sum(), np.abs(x - b).sum()], bounds=[(-3, 3)] * 5, seed=0
    )
    np.testing.assert_allclose(result.F.sum(axis=1), np.abs(a - b).sum(), rtol=1e-2)
    assert result.F.min(axis=0).max() < 1e-2


def test_a_constraint_without_slope_is_met_by_derivative_free_moves():
    result = moocore.minimize(
        lambda x: [x @ x, (x - 1) @ (x - 1)],
        bounds=[(-2, 2)] * 2,
        constraints={"type": "ineq", "fun": lambda x: float(np.abs(x - 0.6).max() < 0.3) - 0.5},
        seed=0,
    )
    assert np.abs(result.X - 0.6).max() < 0.3
    np.testing.assert_allclose(result.F.min(axis=0), [0.18, 0.02], atol=0.05)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(2, 4), st.integers(1, 60))
def test_points_lie_among_the_centres_of_spheres(seed, n, m, n_points):
    rng = np.random.default_rng(seed)
    centres, units = rng.uniform(-1, 1, (m, n)), 10 ** rng.uniform(-6, 6, m)
    result = moocore.minimize(
        lambda X: units * ((X[:, None] - centres) ** 2).sum(axis=2),
        jac=lambda X: 2 * units[:, None] * (X[:, None] - centres),
        bounds=[(-2, 2)] * n,
        vectorized=True,
        n_points=n_points,
        seed=seed,
    )
    assert 0.8 * n_points <= len(result.X) <= n_points
    hull = np.vstack([centres.T, np.ones(m)])
    assert max(nnls(hull, np.append(x, 1))[1] for x in result.X[result.converged]) < 1e-4
