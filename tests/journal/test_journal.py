import errno
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint
from two_bowls import (
    FEW,
    NO_MODELS,
    Spy,
    assert_identical,
    bowls,
    bowls_jacobian,
    budget,
    every_path,
    solve,
)

import moocore
from moocore._journal.file import JournalFile
from moocore._journal.fingerprint import fingerprint

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="forks, and sends POSIX signals")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.journal"


def fork(target):
    process = multiprocessing.get_context("fork").Process(target=target)
    process.start()
    return process


@every_path
@pytest.mark.parametrize(
    ("jac", "vectorized"), [(None, True), ("cs", True), (bowls_jacobian, False)]
)
def test_a_repeated_call_evaluates_nothing(path, method, jac, vectorized):
    fun, common = Spy(), {"method": method, "jac": jac, "vectorized": vectorized}
    common["max_evals"] = budget(method, 400)
    first = solve(fun, journal=path, **common)
    recorded = path.read_bytes()
    assert_identical(first, solve(**common))
    assert_identical(solve(fun, journal=path, **common), first)
    assert len(fun.points) == first.nfev and path.read_bytes() == recorded


@needs_fork
@pytest.mark.parametrize("threads", [1, 3])
def test_twenty_kills_repeat_only_what_was_in_flight(path, tmp_path, threads):
    tally = tmp_path / "tally"
    tally.touch()

    def fun(x):
        with open(tally, "ab") as file:
            file.write(b".")
        time.sleep(0.001)
        return bowls(x)

    def run():
        workers = 1 if threads == 1 else ThreadPoolExecutor(threads)
        return solve(fun, journal=path, workers=workers, n_points=100, max_evals=500)

    whole, rng = solve(n_points=100, max_evals=500), np.random.default_rng(threads)
    for moment in np.sort(rng.integers(1, whole.nfev // 3, 20)):
        process = fork(run)
        while tally.stat().st_size < moment and process.is_alive():
            time.sleep(0.0005)
        time.sleep(rng.uniform(0, 0.003))
        process.kill()
        process.join()
        assert process.exitcode == -signal.SIGKILL
    assert_identical(run(), whole)
    assert len(moocore.read_journal(path)["X"]) == whole.nfev
    assert tally.stat().st_size <= whole.nfev + 20 * threads


@pytest.mark.parametrize("threads", [1, 3])
def test_no_work_starts_while_finished_work_is_unrecorded(path, threads):
    begun, ahead = [], []

    def fun(x):
        begun.append(x)
        ahead.append(len(begun) - len(moocore.read_journal(path)["X"]))
        return bowls(x)

    with ThreadPoolExecutor(threads) as executor:
        workers = 1 if threads == 1 else executor
        solve(fun, journal=path, max_evals=60, workers=workers, options=NO_MODELS)
    assert max(ahead) <= threads


@every_path
def test_a_larger_budget_goes_on_and_needs_no_seed(path, method):
    fun, (less, more) = Spy(), (20, 30) if method == "surrogate" else (40, 400)
    solve(fun, journal=path, method=method, max_evals=less, seed=5)
    larger = solve(fun, journal=path, method=method, seed=None, max_evals=more)
    assert_identical(larger, solve(method=method, seed=5, max_evals=more))
    assert len(fun.points) < larger.nfev + less - 10
    assert len(fun.points) == more or method != "surrogate"  # which keeps its path


@pytest.mark.parametrize("seed", [0, None])
def test_a_journal_begun_by_descents_goes_on_by_descents(path, seed):
    fun = Spy()
    solve(fun, journal=path, max_evals=20, options=NO_MODELS)
    result = solve(fun, journal=path, max_evals=60, seed=seed)
    assert_identical(result, solve(max_evals=60, options=NO_MODELS))
    assert len(fun.points) == 60


@pytest.mark.parametrize("seed", [None, np.random.Generator(np.random.MT19937(1))])
@pytest.mark.parametrize("limits", [{"max_evals": 400, "options": NO_MODELS}, {"max_evals": FEW}])
def test_a_noisy_run_with_failures_replays_exactly(path, seed, limits):
    noise = np.random.default_rng(0)
    fun = Spy(lambda x: bowls(x) + noise.normal(0, 1e-6, 2) if x[0] < 0.5 else np.nan)
    first = solve(fun, [2, 2], journal=path, seed=seed, **limits)
    assert_identical(solve(fun, [2, 2], journal=path, seed=None, **limits), first)
    assert len(fun.points) == first.nfev


def test_a_journal_cut_anywhere_resumes(path):
    common = {"journal": path, "max_evals": 3}
    whole, recorded = solve(**common), path.read_bytes()
    for length in [*range(0, 40, 3), *range(40, len(recorded), 61), *range(-70, 0, 3)]:
        for zeros in (0, 4096) if length > 20 or length < 0 else (0,):
            path.write_bytes(recorded[:length] + bytes(zeros))
            assert_identical(solve(**common), whole)
            assert len(moocore.read_journal(path)["X"]) == 3


def test_damage_before_the_last_record_is_refused(path):
    solve(journal=path, max_evals=5)
    recorded = path.read_bytes()
    for position in range(20, len(recorded) - 200, 13):
        damaged = bytearray(recorded)
        damaged[position] ^= 0x10
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match="damaged at byte"):
            solve(journal=path)
        assert path.read_bytes() == damaged


def scaled(factor):
    return lambda x, more=1: factor * more * bowls(x)


@pytest.mark.parametrize(
    "change",
    [
        {"bounds": [(-2, 2), (-2, 3)]},
        {"bounds": [(-2, 2)] * 3},
        {"constraints": LinearConstraint([1, 1], 0, 2)},
        {"maximize": [True, False]},
        {"fun": scaled(1.000001)},
        {"args": (2,)},
        {"fun": lambda x: bowls(x)[[0, 1, 1]]},
        {"fun": lambda x: {"F": bowls(x), "G": x}},
        {"fun": lambda x: np.nan},
        {"jac": lambda x, *_: 2 * bowls_jacobian(x)},
    ],
)
def test_a_different_problem_is_refused_untouched(path, change):
    common = {"fun": scaled(1), "jac": bowls_jacobian, "journal": path}
    solve(**common, max_evals=60)
    recorded = path.read_bytes()[:-3]
    path.write_bytes(recorded)
    with pytest.raises(ValueError, match="belongs to a different problem"):
        solve(**common | change)
    assert path.read_bytes() == recorded


def test_library_problems_of_one_shape_are_told_apart(path):
    moocore.minimize(moocore.problems.get("ZDT1"), journal=path, max_evals=50)
    with pytest.raises(ValueError, match="different problem"):
        moocore.minimize(moocore.problems.get("ZDT2"), journal=path)


def test_a_changed_parameter_is_noticed_but_a_tally_is_not(path):
    state = {"calls": 0, "factor": 1}

    def fun(x):
        state["calls"] += 1
        return state["factor"] * bowls(x)

    assert solve(fun, journal=path).nfev == solve(fun, journal=path).nfev == state["calls"]
    state["factor"] = 2
    with pytest.raises(ValueError, match="different problem"):
        solve(fun, journal=path)


def test_edited_code_with_the_same_values_costs_one_evaluation(path):
    first, edited = solve(journal=path), Spy()
    assert_identical(solve(edited, journal=path), first)
    assert_identical(solve(edited, journal=path), first)
    assert len(edited.points) == 1


def test_edited_noisy_code_is_accepted(path):
    noise = np.random.default_rng(0)
    first = solve(lambda x: bowls(x) + noise.normal(0, 1e-3, 2), journal=path, max_evals=FEW)
    second = solve(lambda x: noise.normal(0, 1e-3, 2) + bowls(x), journal=path, max_evals=FEW)
    assert_identical(first, second)


@pytest.mark.parametrize(
    "holder",
    [
        deque,
        np.array,
        pd.Series,
        lambda data: pd.DataFrame({"a": data, "b": "x"}),
        lambda data: {0: data},
    ],
)
def test_fingerprints_see_data(holder):
    first, same, other = (fingerprint({"f": holder([1.0, last])}) for last in (2.0, 2.0, 3.0))
    assert first == same != other


def test_fingerprints_survive_awkward_objects():
    loop = [threading.Lock(), {frozenset("ab"): np.array([None])}, np.sin, int]
    loop.append(loop)
    assert fingerprint({"f": loop}) == fingerprint({"f": loop})
    assert "?" not in fingerprint({"f": loop}).values()
    assert "?" in fingerprint({"f": [[]] * 10**5}).values()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"x1,x2\n", "not a moocore journal"),
        (bytes(100), "not a moocore journal"),
        (b"moocore journal\n\3\0\0\0", "version 3"),
    ],
)
def test_other_files_are_refused_untouched(path, text, message):
    path.write_bytes(text)
    for use in (moocore.read_journal, lambda path: solve(journal=path)):
        with pytest.raises(ValueError, match=message):
            use(path)
    assert path.read_bytes() == text


def test_unusable_paths(tmp_path):
    with pytest.raises(ValueError, match="not a regular file"):
        solve(journal=tmp_path)
    with pytest.raises(FileNotFoundError, match="cannot open the journal"):
        solve(journal=tmp_path / "missing" / "run")


def test_two_runs_cannot_share_a_journal(path):
    def second_run(snapshot):
        assert len(moocore.read_journal(path)["X"]) == snapshot.nfev
        with pytest.raises(OSError, match="in use by another run"):
            solve(journal=path)
        return True

    assert solve(journal=path, callback=second_run).status == "callback"
    assert solve(journal=path).success


@needs_fork
def test_a_forked_child_does_not_keep_the_lock(path):
    children = []
    solve(journal=path, callback=lambda _: not children.append(fork(lambda: time.sleep(60))))
    try:
        assert solve(journal=path).success
    finally:
        children[0].kill()
        children[0].join()


@needs_fork
def test_a_child_that_has_yet_to_run_does_not_keep_the_lock(path):
    journal = JournalFile(str(path))
    journal.lock_and_read()
    inherited = os.dup(journal._file.fileno())
    journal.close()
    try:
        assert solve(journal=path).success
    finally:
        os.close(inherited)


@needs_fork
def test_a_full_disk(path):
    def run_with_little_room():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))
        with pytest.raises(OSError, match=r"cannot write the journal.*make room") as caught:
            solve(journal=path, n_points=50)
        assert caught.value.errno == errno.EFBIG and len(caught.value.partial_result.X)

    process = fork(run_with_little_room)
    process.join()
    assert process.exitcode == 0 and os.path.getsize(path) == 8000
    assert len(moocore.read_journal(path)["X"]) > 20
    assert_identical(solve(journal=path, n_points=50), solve(n_points=50))


def test_evaluations_as_arrays(path):
    fun = Spy(lambda x: {"F": bowls(x), "G": x[0] - 0.7} if x[1] < 1.5 else np.nan)
    constraint = {"type": "ineq", "fun": lambda x: x + 1, "jac": lambda x: np.eye(2)}
    result = solve(fun, [0, 2], jac=bowls_jacobian, constraints=constraint, journal=path)
    table = moocore.read_journal(path)
    X, failed = table["X"], np.where(table["X"][:, 1:] < 1.5, 0, np.nan)
    assert list(table) == ["X", "F", "G", "constraints[0]"]
    np.testing.assert_array_equal(X, fun.X)
    np.testing.assert_array_equal(table["F"], bowls(X) + failed)
    np.testing.assert_array_equal(table["G"], X[:, :1] - 0.7 + failed)
    slopes = moocore.read_journal(path, jacobians=True)
    assert slopes["constraints[0]"].shape == (result.njev, 2, 2)
    np.testing.assert_array_equal(slopes["F"], bowls_jacobian(slopes["X"]))
