"""An `Optimizer` and its journal."""

import errno
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from asking import expected, finish, finish_restarting, optimizer
from two_bowls import Spy, assert_identical, bowls

import moocore
from moocore._journal.file import JournalFile

MOSQP = {"method": "mosqp"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.journal"


def tell_some(asker, batches=2):
    """Some whole batches and a part of the next. Returns how many points that makes."""
    for size in [None] * batches + [1]:
        X = asker.ask()[:size]
        asker.tell(X, bowls(X))
    return asker.result().nfev


def test_a_run_without_a_seed_resumes_before_anything_is_told(path):
    X = optimizer(journal=path, seed=None).ask()
    size = path.stat().st_size
    np.testing.assert_array_equal(optimizer(journal=path, seed=None).ask(), X)
    assert path.stat().st_size == size
    assert not np.array_equal(optimizer(journal=f"{path}2", seed=None).ask(), X)
    result = finish_restarting(lambda: optimizer(journal=path, seed=None, **MOSQP))
    assert_identical(result, expected(journal=path, seed=None, **MOSQP))
    assert len(moocore.read_journal(path)["X"]) == result.nfev


def test_the_generator_outlives_a_torn_first_tell(path):
    with optimizer(journal=path, seed=None) as asker:
        X = asker.ask()
        asker.tell(X[:1], [[1, 2, 3]])
    os.truncate(path, path.stat().st_size - 5)
    for _ in range(2):
        np.testing.assert_array_equal(optimizer(journal=path, seed=None).ask(), X)
    optimizer(journal=path, seed=None).tell(X[:1], bowls(X[:1]))
    assert moocore.read_journal(path)["F"].shape == (1, 2)


def test_what_is_told_is_flushed_before_tell_returns(path, monkeypatch):
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda file: flushed.append(os.fstat(file).st_size))
    with optimizer(journal=path) as asker:
        assert flushed[-1] == path.stat().st_size
        X = asker.ask()
        for count in 1, 2:
            asker.tell(X[:count], bowls(X[:count]))
            assert flushed[-1] == path.stat().st_size
            np.testing.assert_array_equal(moocore.read_journal(path)["F"], bowls(X[:count]))


def test_a_full_disk_refuses_the_call_and_no_more(path, monkeypatch):
    def full(self, at, data, write=JournalFile._write):
        write(self, at, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    asker = optimizer(journal=path, **MOSQP)
    for _ in range(2):
        X = asker.ask()
        with monkeypatch.context() as patch, pytest.raises(OSError, match="make room"):
            patch.setattr(JournalFile, "_write", full)
            asker.tell(X, bowls(X))
        np.testing.assert_array_equal(asker.ask(), X)
        asker.tell(X, bowls(X))
    assert_identical(finish(asker), expected(**MOSQP))
    assert_identical(optimizer(journal=path, **MOSQP).result(), expected(**MOSQP))


def test_minimize_carries_on_after_checking_one_point(path):
    told, spy = tell_some(optimizer(journal=path, **MOSQP)), Spy()
    result = expected(spy, journal=path, **MOSQP)
    assert_identical(result, expected(**MOSQP))
    assert len(spy.X) == result.nfev - told + 1


def test_minimize_refuses_what_was_told_of_another_function(path):
    tell_some(optimizer(journal=path, **MOSQP))
    with pytest.raises(ValueError, match="different problem"):
        expected(lambda X: bowls(X) + 1, journal=path, **MOSQP)


def test_it_carries_on_from_minimize(path):
    arguments = {"constraints": {"type": "ineq", "fun": lambda x: 3 - x @ x}, **MOSQP}
    arguments["vectorized"] = False
    with pytest.raises(KeyboardInterrupt):
        expected(Spy(limit=17, error=KeyboardInterrupt), journal=path, **arguments)
    result = finish(optimizer(journal=path, **arguments), spy := Spy())
    assert_identical(result, expected(**arguments))
    assert len(spy.X) == result.nfev - 17


def test_another_problem_is_refused_and_the_file_left_alone(path):
    def within(radius):
        return {"type": "ineq", "fun": lambda x: radius - x @ x}

    tell_some(optimizer(journal=path, constraints=within(3)))
    before = path.read_bytes()
    for other in {"bounds": [(-3, 3)] * 2}, {"constraints": within(2)}, {"jac": True}:
        with pytest.raises(ValueError, match="different problem"):
            optimizer(journal=path, **{"constraints": within(3)} | other)
        assert path.read_bytes() == before


def test_another_path_keeps_the_shapes_of_the_journal(path):
    tell_some(optimizer(journal=path, **MOSQP))
    asker = optimizer(journal=path, seed=1, **MOSQP)
    X = asker.ask()
    with pytest.raises(ValueError, match="had shape"):
        asker.tell(X, bowls(X)[:, :1])
    assert_identical(finish(asker), expected(seed=1, **MOSQP))


def test_one_at_a_time_holds_the_journal_until_its_run_ends(path):
    asker = optimizer(journal=path, **MOSQP)
    with pytest.raises(OSError, match="in use"):
        optimizer(journal=path, **MOSQP)
    assert_identical(finish(asker), optimizer(journal=path, **MOSQP).result())


def test_the_documented_pipeline_across_processes(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "ask-and-tell.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    (step,) = (block for block in blocks if block.startswith("# step.py"))
    (tmp_path / "step.py").write_text(step, encoding="utf-8")
    jobs, rng = tmp_path / "jobs", np.random.default_rng(0)
    for turn in range(40):
        subprocess.run([sys.executable, "step.py"], cwd=tmp_path, check=True, timeout=120)
        if (tmp_path / "front.npz").exists():
            break
        queue = [job for job in jobs.glob("*.in") if not job.with_suffix(".out").exists()]
        for job in rng.permutation(queue)[: 5 if turn == 0 else None]:
            np.savetxt(job.with_suffix(".out"), bowls(np.loadtxt(job)))
    result = moocore.load(tmp_path / "front.npz")
    assert turn > 2 and len(result.X) > 1
    called = Spy(limit=1, error=AssertionError("only the check of one point is new"))
    arguments = {"bounds": [(-2, 2)] * 2, "n_points": 10, "max_evals": 60, "method": "mosqp"}
    assert_identical(result, moocore.minimize(bowls, seed=0, **arguments))
    again = moocore.minimize(called, journal=tmp_path / "study.journal", **arguments)
    assert_identical(result, again)
