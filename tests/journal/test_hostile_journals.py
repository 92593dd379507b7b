"""Journals that lie under valid checksums, and file systems that lack a call."""

import errno
import os
import sys
import tracemalloc
import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import NonlinearConstraint
from two_bowls import NO_MODELS, Spy, assert_identical, bowls_jacobian, solve

import moocore
from bench.stress.readers.journals import HEAD, MODELLED_RUNS, Fuzzer, block, journal, records
from bench.stress.readers.trial import trial
from moocore._journal import file as journal_file

PROBLEM = {"problem": {"variables": 2}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.journal"


def task(key="F", shape=(2,), **changes):
    return {"task": {"number": 0, "name": key, "keys": [[key]], "shapes": [[shape]]} | changes}


def packed(row, shape=(2, 2)):
    return [PROBLEM, task("dF", shape, packed=True), block(0, [[0, 0]], [row])]


DAMAGED = {
    "no variables": [{"problem": {"variables": 0}}, task(), HEAD.pack(b"E", 0, 0, 3 * 10**7, 0)],
    "absurd variables": [{"problem": {"variables": 10**30}}],
    "variables that change": [PROBLEM, task(), {"problem": {"variables": 3}}],
    "absurd points": [PROBLEM, task(), HEAD.pack(b"E", 0, 0, 2**64 - 1, 2)],
    "no points": [PROBLEM, task(), HEAD.pack(b"E", 0, 0, 0, 2)],
    "deep JSON": [b'N{"a": ' + b"[" * 10**5 + b"]" * 10**5 + b"}"],
    "a list as the problem": [{"problem": []}],
    "a list as the fingerprint": [PROBLEM, {"fingerprint": []}],
    "a task without keys": [PROBLEM, {"task": {"number": 0}}],
    "a key that is taken": [PROBLEM, task("X")],
    "a task that changes": [PROBLEM, task(), task(shape=[3])],
    "an absurd shape": [PROBLEM, task(shape=[2**40, 2**40])],
    "rows of another width": [PROBLEM, task(), block(0, [[0, 0]], [[1, 2, 3]])],
    "more entries than the row holds": packed([5, 0, 1]),
    "an endless count": packed([np.inf]),
    "a place outside the matrix": packed([1, 4, 1]),
    "a negative place": packed([1, -1, 1]),
}


def refused_cheaply(use, message):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            use()
        return tracemalloc.get_traced_memory()[1] < 2e7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", DAMAGED)
def test_a_record_that_cannot_be_true_is_refused_untouched(path, name):
    path.write_bytes(data := journal(DAMAGED[name]))
    for use in (partial(moocore.read_journal, path), partial(solve, journal=path)):
        assert refused_cheaply(use, "damaged at byte")
    assert path.read_bytes() == data


def test_brackets_in_strings_are_no_nesting(path):
    path.write_bytes(journal([PROBLEM, {"remark": ["\\", '"' + "[" * 99]}]))
    assert moocore.read_journal(path)["X"].shape == (0, 2)


def test_a_matrix_taller_than_the_recorded_values_is_refused(path):
    path.write_bytes(journal(packed([1, 0, 1], (10**7, 2))))
    assert refused_cheaply(partial(moocore.read_journal, path, jacobians=True), "limit for a file")


def test_many_failures_beside_one_long_row_are_refused_until_the_file_is_padded(path):
    failures = block(0, np.zeros((4000, 2)), np.empty((4000, 0)))
    success = block(0, [[1, 1]], np.ones((1, 2500)))
    path.write_bytes(journal([PROBLEM, task(shape=[2500]), failures, success]))
    assert refused_cheaply(partial(moocore.read_journal, path), r"os.truncate\(copy, 1250312\)")
    os.truncate(path, 1250312)
    F = moocore.read_journal(path)["F"]
    assert F.shape == (4001, 2500) and np.isnan(F[:-1]).all() and (F[-1] == 1).all()


def test_a_run_says_so_if_read_journal_will_refuse_its_file(path, monkeypatch):
    monkeypatch.setattr("moocore._journal.reading._FREE_BYTES", 0)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        first = solve(journal=path)
    monkeypatch.setattr("moocore._journal.reading._GROWTH", 0.1)
    with pytest.warns(UserWarning, match="can be resumed, but read_journal refuses"):
        assert_identical(solve(journal=path), first)
    with pytest.raises(ValueError, match="limit for a file"):
        moocore.read_journal(path)


def test_the_jacobians_of_a_large_sparse_model_open_though_they_dwarf_the_file(path):
    n = 1500
    rows = NonlinearConstraint(lambda x: x, -np.inf, 0.6, jac=lambda x: sparse.eye(n, format="csr"))
    common = {"bounds": [(-2, 2)] * n, "n_points": 3, "max_evals": 100}
    solve(**common, jac=bowls_jacobian, constraints=rows, journal=path)
    J = moocore.read_journal(path, jacobians=True)["constraints[0]"]
    assert J.nbytes > 64e6 + 64 * path.stat().st_size and J.flags.writeable
    assert (J.diagonal(axis1=1, axis2=2) == 1).all() and J[-1].sum() == n


def rewritten(path, key, change):
    found = records(path.read_bytes())
    for record in found:
        if isinstance(record, dict) and key in record:
            change(record[key])
    path.write_bytes(journal(found))


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (np.random.PCG64, lambda state: state.pop("state")),
        (np.random.PCG64, lambda state: state["state"].update(state=-1)),
        (np.random.PCG64, lambda state: state.update(uinteger=0.5)),
        (np.random.SFC64, lambda state: state["state"].update(state=[7])),
        (np.random.MT19937, lambda state: state["state"]["key"].append(1)),
        (np.random.PCG64, lambda state: state["state"].update(state=0, inc=0)),
        (np.random.MT19937, lambda state: state["state"].update(pos=10**9)),
        (np.random.MT19937, lambda state: state["state"].update(key=[0] * 624)),
        (np.random.Philox, lambda state: state.update(buffer_pos=-(10**9))),
    ],
)
def test_a_damaged_random_state_needs_a_seed(path, kind, change):
    common = {"journal": path, "max_evals": 20, "options": NO_MODELS}
    first = solve(seed=np.random.Generator(kind(0)), **common)
    rewritten(path, "generator", change)
    with pytest.raises(ValueError, match="damaged random state; give a seed"):
        solve(journal=path, seed=None)
    assert_identical(solve(seed=np.random.Generator(kind(0)), **common), first)


@pytest.mark.parametrize("name", ["MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64"])
@pytest.mark.parametrize("draws", [0, 3])
def test_a_sound_random_state_needs_no_seed(path, name, draws):
    rng = np.random.Generator(getattr(np.random, name)(0))
    rng.random(draws, np.float32)  # an odd number leaves half a word in the state
    common = {"journal": path, "max_evals": 20, "options": NO_MODELS}
    first = solve(seed=rng, **common)
    assert_identical(solve(seed=None, **common), first)


def test_a_task_with_other_arrays_is_not_resumed(path):
    solve(journal=path, max_evals=20)
    rewritten(path, "task", lambda task: task.update(keys=[["F"]], shapes=[[[2]]]))
    with pytest.raises(ValueError, match="holds other arrays for F"):
        solve(journal=path)


def test_very_many_objectives_are_confirmed_before_the_solver_sees_them(path):
    fun = Spy()
    solve(fun, journal=path, max_evals=20)
    X = moocore.read_journal(path)["X"]
    rewritten(path, "task", lambda task: task.update(shapes=[[[300], [0], [0]]]))
    notes = [record for record in records(path.read_bytes()) if isinstance(record, dict)]
    path.write_bytes(journal([*notes, block(0, X, np.ones((len(X), 300)))]))
    with pytest.raises(ValueError, match="different problem: it holds arrays of shapes"):
        solve(fun, journal=path, max_evals=20)
    assert len(fun.points) == len(X) + 1


@pytest.fixture(scope="module")
def fuzzer(tmp_path_factory):
    return Fuzzer(tmp_path_factory.mktemp("fuzz"))


@settings(max_examples=120, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32))
def test_a_fuzzed_journal_opens_or_is_refused(fuzzer, seed):
    assert set(trial(fuzzer, seed).values()) <= {"opened", "refused"}


def test_a_fuzzed_journal_of_models_opens_or_is_refused(tmp_path):
    fuzzer = Fuzzer(tmp_path, MODELLED_RUNS)
    outcomes = {outcome for seed in range(15) for outcome in trial(fuzzer, seed).values()}
    assert outcomes == {"opened", "refused"}


def refusing(code):
    def call(*args):
        raise OSError(code, os.strerror(code))

    return call


needs_flock = pytest.mark.skipif(sys.platform == "win32", reason="mocks flock")


@needs_flock
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_run_goes_on_where_files_cannot_be_locked(path, monkeypatch, code):
    monkeypatch.setattr("fcntl.flock", refusing(code))
    fun = Spy()
    for _ in range(2):
        with pytest.warns(UserWarning, match="cannot lock the journal") as caught:
            result = solve(fun, journal=path)
        assert len(caught) == 1
    assert result.success and len(fun.points) == result.nfev


@needs_flock
def test_a_lock_that_fails_for_another_reason_names_the_journal(path, monkeypatch):
    monkeypatch.setattr("fcntl.flock", refusing(errno.EIO))
    with pytest.raises(OSError, match=r"cannot lock the journal .*run\.journal"):
        solve(journal=path)


@pytest.mark.parametrize("code", [errno.EINVAL, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_run_goes_on_where_files_cannot_be_flushed(path, monkeypatch, code):
    monkeypatch.setattr(os, "fsync", refusing(code))
    monkeypatch.setattr(journal_file, "_SYNC_SECONDS", -1)
    with pytest.warns(UserWarning, match="cannot flush the journal") as caught:
        result = solve(journal=path)
    assert len(caught) == 1 and len(moocore.read_journal(path)["X"]) == result.nfev


def test_a_torn_journal_resumes_where_files_cannot_be_cut_short(path, monkeypatch):
    def open_without_truncate(*args, **keywords):
        file = open(*args, **keywords)  # noqa: SIM115
        file.truncate = refusing(errno.ENOSYS)
        return file

    monkeypatch.setattr(journal_file, "open", open_without_truncate, raising=False)
    solve(journal=path, max_evals=5)
    torn = journal([b"E" + b"\1" * 9999])[20:-1]
    path.write_bytes(path.read_bytes() + torn)
    assert_identical(solve(journal=path, max_evals=10), solve(max_evals=10))
    assert len(moocore.read_journal(path)["X"]) >= 10
