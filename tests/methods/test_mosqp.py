"""MOSQP reaches the known fronts, whatever the units, and its options take effect."""

import os
from functools import cache

import numpy as np
import pytest

import moocore
from bench import problems

PLAIN, COPY = "", "+shift{0}+units{0}"
FORMS = [(PLAIN, True), (COPY, True), (PLAIN, False), (COPY, False)]  # with Jacobians or without
# Five seeds take turns over the forms, unless every pair is asked for.
RUNS = [(seed, *FORMS[seed % 4]) for seed in range(5)]
if os.environ.get("MOOCORE_ALL_SEEDS") == "1":
    RUNS = [(seed, *form) for seed in range(5) for form in FORMS]


@cache
def library_front(name):
    return problems.reference_front(name)


@cache
def best_volume(name):
    return problems.normalised_hypervolume(
        problems.even_subset(library_front(name)), library_front(name)
    )


@pytest.mark.parametrize(("seed", "copy", "jacobians"), RUNS)
@pytest.mark.parametrize("name", problems.MOSQP_PROBLEMS)
def test_the_front_is_feasible_stationary_and_full(name, seed, copy, jacobians):
    problem = problems.problem(name + copy.format(seed))
    given = problem if jacobians else problems.without_jacobians(problem)
    result = moocore.minimize(given, method="mosqp", seed=seed)

    sample = np.random.default_rng(0).uniform(*problem.bounds.T, (200, problem.n_var))
    for constraint in problem.constraints:
        sizes = np.abs(constraint["fun"](sample)).mean(axis=0)
        assert (constraint["fun"](result.X) >= -1e-8 * sizes).all()
    assert len(result.X) <= 100
    assert (result.njev > 0) == jacobians
    if jacobians:
        assert np.mean(result.stationarity <= 1e-6) >= 0.95
    F = problem.fun(result.X) / getattr(problem._definition, "objective_units", 1)
    share = problems.normalised_hypervolume(F, library_front(name)) / best_volume(name)
    assert share >= 0.97


@pytest.mark.parametrize("method", ["mosqp", "mosqp-l1"])
def test_the_front_is_refilled_when_every_start_slides_to_a_corner(method):
    result = moocore.minimize(problems.problem("DTLZ2(n_var=200)+shift1"), method=method, seed=0)
    share = problems.normalised_hypervolume(result.F, library_front("DTLZ2")) / best_volume("DTLZ2")
    assert share >= 0.97


def solve_tnk(method="mosqp", **options):
    problem = moocore.problems.get("TNK")
    return moocore.minimize(problem, method=method, n_points=20, seed=0, options=options)


def test_the_baseline_reaches_the_front_by_another_path():
    baseline = solve_tnk("mosqp-l1")
    assert baseline.success
    assert moocore.igd_plus(baseline.F, library_front("TNK")) < 0.03
    assert baseline.nfev != solve_tnk().nfev


@pytest.mark.parametrize(
    "option",
    {
        **{"passes": 2, "spread_rounds": 1, "max_iter": 5},
        **{"k": 0.8, "b": 10, "eps": 0.5, "pi": 20, "M": 50, "A": 0.1, "sigma": 0.4},
    }.items(),
    ids=lambda option: option[0],
)
def test_each_option_changes_the_path_but_not_the_front(option):
    result = solve_tnk(**dict([option]))
    assert not np.array_equal(result.X, solve_tnk().X)
    assert moocore.igd_plus(result.F, library_front("TNK")) < 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 1}, r"options\['k'\] must be a number in \(0, 1\)"),
        ({"k": 0.2, "b": 5}, "must exceed 1 / options"),
        ({"eps": 0}, r"options\['eps'\]"),
        ({"M": 1}, r"options\['M'\]"),
        ({"A": float("nan")}, r"options\['A'\]"),
        ({"passes": 0}, r"options\['passes'\] must be an integer of at least 1"),
        ({"epsilon": 0.1}, "unknown option 'epsilon' for method 'mosqp'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        solve_tnk(**options)
