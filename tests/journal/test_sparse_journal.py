"""Journals of runs with sparse Jacobians and Hessians."""

import hashlib
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from ring import (
    N,
    bowls_hessian,
    circles,
    circles_jacobian,
    constraint,
    described,
    mapping,
    mapping_hessian,
    pair,
    solve,
)
from scipy import sparse
from scipy.optimize import LinearConstraint
from sparse_forms import FORMS, duplicated
from two_bowls import Spy, assert_identical, bowls, bowls_jacobian

import moocore
from moocore._journal.identity import describe
from moocore._problem.reading import read_problem

PAIRED = {"fun": pair, "jac": True, "constraints": ()}
WAYS = {
    "Hessians": {"hess": bowls_hessian},
    "mapping of F": {
        "fun": lambda x: {"F": bowls(x)},
        "hess": lambda x, w: bowls_hessian(x, w["F"]),
    },
    "pair": PAIRED | {"hess": mapping_hessian},
    "pair in batches": PAIRED | {"vectorized": True},
    "sparsity": {
        "constraints": constraint(
            jac="2-point", finite_diff_jac_sparsity=circles_jacobian(np.ones(N))
        )
    },
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.journal"


def version(path):
    return path.read_bytes()[16]


@pytest.mark.parametrize("way", WAYS)
def test_an_interrupted_run_repeats_no_finished_call(path, way):
    changes = WAYS[way] | {"max_evals": 100}
    whole = solve(**changes)
    fun = Spy(changes.get("fun", bowls), whole.nfev // 2, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        solve(**changes | {"fun": fun}, journal=path)
    before = len(fun.points)
    fun.limit, fun.error = np.inf, None
    assert_identical(solve(**changes | {"fun": fun}, journal=path), whole)
    # The changed spy costs a check of a recorded point, and with jac=True one of its Jacobian.
    assert before < whole.nfev <= len(fun.points) <= whole.nfev + 2
    recorded, calls = path.read_bytes(), len(fun.points)
    assert_identical(solve(**changes | {"fun": fun}, journal=path), whole)
    assert len(fun.points) == calls and path.read_bytes() == recorded


def dropping_zeros(x):
    matrix = circles_jacobian(x)
    matrix.data[abs(matrix.data) < 1e-7] = 0
    matrix.eliminate_zeros()
    return matrix if x[0] > -1.5 else np.nan


def test_a_journal_with_rows_of_any_width_resumes_from_any_cut(path):
    common = {"constraints": constraint(jac=dropping_zeros), "max_evals": 100, "journal": path}
    whole, recorded = solve(**common), path.read_bytes()
    for cut in np.random.default_rng(0).integers(len(recorded), size=2):
        path.write_bytes(recorded[:cut])
        with ThreadPoolExecutor(2) as threads:
            assert_identical(solve(**common, workers=threads), whole)


def test_packed_jacobians_are_read_as_arrays(path):
    def jac(x):
        return duplicated(circles_jacobian(x).toarray()) if next(calls) % 5 else np.nan

    calls = iter(range(1, 10**6))
    result = solve(constraints=constraint(jac=jac), hess=bowls_hessian, journal=path, max_evals=100)
    values, slopes = (moocore.read_journal(path, jacobians=flag) for flag in (False, True))
    assert list(values) == list(slopes) == ["X", "F", "constraints[0]"]
    assert_array_equal(values["constraints[0]"], circles(values["X"]))
    failed = np.isnan(slopes["constraints[0]"]).all(axis=(1, 2))
    assert len(failed) == result.njev and failed.sum() == result.njev // 5
    X = slopes["X"][~failed]
    assert_array_equal(slopes["F"][~failed], bowls_jacobian(X))
    assert_array_equal(
        slopes["constraints[0]"][~failed], [circles_jacobian(x).toarray() for x in X]
    )


def test_jacobians_that_came_with_the_values_are_read(path):
    solve(**PAIRED, journal=path, max_evals=120)
    values, slopes = (moocore.read_journal(path, jacobians=flag) for flag in (False, True))
    assert_array_equal(values["G"], circles(values["X"]))
    assert_array_equal(slopes["F"], bowls_jacobian(slopes["X"]))
    kept = np.isfinite(slopes["G"]).all(axis=(1, 2))
    assert_array_equal(
        slopes["G"][kept], [circles_jacobian(x).toarray() for x in slopes["X"][kept]]
    )
    assert kept.sum() == len(slopes["X"]) - len(values["X"]) > 0


def test_jacobians_too_large_as_arrays_are_refused(path, monkeypatch):
    result = solve(journal=path, max_evals=120)
    monkeypatch.setattr("moocore._journal.reading.memory_limit", lambda: 8 * N * N)
    with pytest.raises(MemoryError, match="read it without jacobians=True"):
        moocore.read_journal(path, jacobians=True)
    assert len(moocore.read_journal(path)["X"]) == result.nfev


def test_a_journal_takes_version_2_only_with_its_first_packed_task(path):
    solve(journal=path, max_evals=5)
    assert version(path) == 1
    recorded = path.read_bytes()
    solve(journal=path, max_evals=120)
    assert version(path) == 2 and path.read_bytes()[20:].startswith(recorded[20:])


@pytest.mark.parametrize("paired", [False, True])
def test_a_changed_jacobian_is_refused_but_a_changed_format_is_not(path, paired):
    def run(form):
        def jac(x):
            return form(circles_jacobian(x))

        def fun(x):
            return mapping(x), {"F": bowls_jacobian(x), "G": jac(x)}

        changes = PAIRED | {"fun": fun} if paired else {"constraints": constraint(jac=jac)}
        return solve(131, **changes, journal=path, max_evals=120)

    assert_identical(run(lambda J: J), run(lambda J: J.tocsc()))
    recorded = path.read_bytes()
    with pytest.raises(ValueError, match=r"different problem: at x = (?s:.*) other Jacobians"):
        run(lambda J: 1.001 * J)
    assert path.read_bytes() == recorded


def described_digest(A):
    problem = moocore.Problem(**described(A.shape[1], constraints=LinearConstraint(A, -1, 2)))
    return describe(*read_problem(problem))["constraints"][0]


def released_digest(A):
    dense = np.array(A.toarray() if sparse.issparse(A) else A, np.float64, order="C")
    parts = np.full(len(dense), -1.0), np.full(len(dense), 2.0), dense
    data = b"".join(f"float64{part.shape}".encode() + part.tobytes() for part in parts)
    return hashlib.sha256(data).hexdigest()[:16]


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(sorted(FORMS)),
    st.sampled_from([(1, 3), (5, 4), (80, 70)]),
    st.integers(0, 999),
)
def test_a_matrix_has_the_digest_of_its_dense_form(form, shape, seed):
    rng = np.random.default_rng(seed)
    A = FORMS[form](rng.normal(size=shape) * (rng.random(shape) < 0.1))  # with zeros of both signs
    assert described_digest(A) == released_digest(A)


@pytest.mark.parametrize("dtype", [bool, np.int8, np.float32, np.float64])
def test_many_duplicates_add_up_as_in_the_dense_form(dtype):
    rng = np.random.default_rng(0)
    places = rng.integers(4, size=(2, 500))
    A = sparse.coo_array(((30 * rng.normal(size=500)).astype(dtype), places), (80, 70))
    assert described_digest(A) == released_digest(A)


def test_a_digest_does_not_make_the_matrix_dense():
    A = sparse.eye(2001, 1999, 1)
    tracemalloc.start()
    try:
        digest, peak = described_digest(A), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert digest == released_digest(A) and peak < 8 * 2001 * 1999 / 5
