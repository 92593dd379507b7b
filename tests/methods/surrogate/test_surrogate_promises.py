"""What holds however good the models are."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from dear import box, loss, pair, spied
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import LinearConstraint
from two_bowls import assert_identical

from moocore._search.surrogate import models, proposals, tuning


def test_it_returns_evaluated_points_and_claims_no_stationarity():
    rng, told = np.random.default_rng(0), {}

    def noisy(x):
        return told.setdefault(x.tobytes(), pair(x) + 0.01 * rng.normal(size=2))

    result, X = spied(noisy, 45, n_points=10)
    assert result.nfev == len(X) == len(told) == 45 and result.njev == 0 and len(result.X) <= 10
    np.testing.assert_array_equal(result.F, [told[x.tobytes()] for x in result.X])
    assert result.status == "max_evals" and not result.success and not result.converged.any()
    assert np.isinf(result.stationarity).all() and "no gradient was measured" in result.message


def test_the_ends_are_among_few_returned_points():
    result, X = spied(max_evals=40, n_points=4)
    best = np.min([pair(x) for x in X], axis=0)
    assert len(result.X) == 4 and (result.F.min(axis=0) <= best + 1e-3).all()


@pytest.mark.parametrize("size", [1, 7, 40])
def test_batch_size_is_how_many_points_are_asked_for(size):
    counts = []

    def batches(X):
        counts.append(len(X))
        return [pair(x) for x in X]

    budget = 16 + 2 * size + 3
    spied(batches, budget, vectorized=True, options={"batch_size": size})
    assert counts == [size] * (budget // size) + [budget % size] * bool(budget % size)


def test_bad_arguments_are_refused_before_a_journal_is_opened(tmp_path):
    with pytest.raises(ValueError, match="needs max_evals"):
        spied(max_evals=None, journal=tmp_path / "run.journal")
    with pytest.raises(ValueError, match="batch_size"):
        spied(options={"batch_size": 0})
    with pytest.raises(ValueError, match="at most 200 free variables"):
        spied(bounds=box(201), max_evals=3, journal=tmp_path / "run.journal")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("budget", [1, 2, 5, 17])
def test_tiny_budgets(budget):
    result, X = spied(max_evals=budget)
    assert result.nfev == len(X) == budget and result.feasible


@pytest.mark.parametrize("first", [9, 30])
def test_a_larger_budget_repeats_nothing_in_the_journal(tmp_path, first):
    _, before = spied(max_evals=first, journal=tmp_path / "run.journal")
    resumed, after = spied(max_evals=40, journal=tmp_path / "run.journal")
    whole, X = spied(max_evals=40)
    assert_identical(resumed, whole)
    np.testing.assert_array_equal(np.vstack([before, after[-(40 - first) :]]), X)
    assert len(after) <= 40 - first + 1  # one may check that the function is the same


def test_threads_change_nothing():
    run = "spied(max_evals=190, bounds=box(12), options={'batch_size': 80})"
    program = f"import zlib; from dear import *; print(zlib.crc32({run}[1].data))"
    path = os.pathsep.join([str(Path(__file__).parents[2] / "helpers"), *sys.path])

    def checksum(threads):
        counts = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], threads)
        environment = os.environ | counts | {"PYTHONPATH": path}
        return int(subprocess.check_output([sys.executable, "-c", program], env=environment))

    assert checksum("1") == checksum("3")


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 2**31))
def test_no_point_outside_the_linear_constraints_is_evaluated(seed):
    rng = np.random.default_rng(seed)
    n, units = 5, 10.0 ** rng.integers(-3, 6, 5)
    inside = units * (rng.uniform(-1, 1, n) + 30 * rng.integers(2))
    A = rng.normal(size=(8, n)) / units * 10.0 ** rng.integers(-4, 5, (8, 1))
    room = np.abs(A) @ units * rng.uniform(0, 0.3, 8) * (np.arange(8) >= rng.integers(4))
    lower, upper = A @ inside - room, A @ inside + room
    bounds = np.column_stack([inside - 3 * units, inside + 2 * units])
    bounds[0] = inside[0]
    bounds[1:] *= [1, 1] if rng.integers(2) else [0, 0]
    bounds[bounds == 0] = np.tile([-np.inf, np.inf], (n, 1))[bounds == 0]
    rows = LinearConstraint(sparse.csr_array(A) if rng.integers(2) else A, lower, upper)
    result, X = spied(
        lambda x: pair((x - inside) / units), 25, bounds=bounds, constraints=rows, x0=units
    )
    excess = np.maximum(X @ A.T - upper, lower - X @ A.T)
    assert (excess <= 1e-11 * (np.abs(X) + units) @ np.abs(A).T).all()
    assert result.feasible and result.nfev == 25


def test_contradictory_linear_constraints_cost_one_evaluation():
    result, X = spied(constraints=LinearConstraint([1, 1, 1], 20, np.inf))
    assert result.status == "infeasible" and len(X) == 1 and result.X.tolist() == [[1.3 * 3] * 3]


def test_a_lone_feasible_point_ends_the_run():
    result, X = spied(constraints=LinearConstraint(np.eye(3), 0.5, 0.5))
    assert result.status == "stalled" and "No new point" in result.message and len(X) <= 16
    np.testing.assert_allclose(result.X, [[0.5] * 3])


def test_a_model_that_never_works_does_not_take_the_whole_budget():
    result, X = spied(lambda x: np.nan, 5000)
    assert result.status == "failed" and len(X) < 250


def test_a_model_that_works_only_near_zero_is_found():
    result, _ = spied(lambda x: pair(x) if x @ x < 9 else np.nan, 70, bounds=box(3, 1e4))
    assert result.feasible and len(result.X) > 1


def test_a_constant_objective_is_pointed_out():
    result, _ = spied(lambda x: [7.0, pair(x)[0]], 30)
    assert "f1 had the same value" in result.message and result.F[0, 1] < 0.01


def test_a_repeated_value_on_the_front_is_no_failure():
    result, _ = spied(lambda x: [x[0] if abs(x[0]) > 2 else 1.0, -x[0]], 30)
    assert 1 in result.F[:, 0] and "failures" not in result.message


def test_many_starts_leave_half_of_the_budget():
    starts = np.linspace(-1, 1, 100)[:, None] * np.ones(3)
    result, X = spied(x0=starts, max_evals=40)
    assert sum(np.abs(starts - x).max(axis=1).min() < 1e-12 for x in X) == 20
    assert loss(result.F) < 0.02


def test_the_work_of_a_round_is_bounded(monkeypatch):
    seen = {"data": 0, "front": 0}

    class Fit(models.Fit):
        def __init__(self, T, *rest):
            seen["data"] = max(seen["data"], len(T))
            super().__init__(T, *rest)

    def gauge(ranges, front, rays, plain=proposals.Gauge):
        seen["front"] = max(seen["front"], len(front))
        return plain(ranges, front, rays)

    monkeypatch.setattr(models, "Fit", Fit)
    monkeypatch.setattr(proposals, "Gauge", gauge)
    result, _ = spied(max_evals=1200, bounds=box(2), options={"batch_size": 200})
    assert seen == {"data": tuning.LEAST_DATA, "front": tuning.MOST_LEADERS}
    assert len(result.X) == 100 and loss(result.F) < 0.004
