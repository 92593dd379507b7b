"""The thread behind an `Optimizer`: its end, its errors, Ctrl-C, other threads and processes."""

import contextvars
import copy
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from asking import expected, finish, optimizer
from two_bowls import assert_identical, bowls

from moocore._journal.replay import Journal

MOSQP = {"method": "mosqp"}
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


def threads():
    return {thread for thread in threading.enumerate() if thread.name == "moocore.Optimizer"}


def run_script(text, folder):
    start = "from asking import *\nimport os, sys, threading\n"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", start + text]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


class Hook:
    """A constraint that is always met, and does something once when it is next called."""

    def __init__(self):
        self.actions = []
        self.arguments = {"constraints": {"type": "ineq", "fun": self.margin}, **MOSQP}

    def margin(self, x):
        if self.actions:
            self.actions.pop()()
        return 9 + x[..., 0]


@pytest.fixture
def no_collector():
    gc.collect()
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("mistake", [None, [[1, 2]], [1, 2, 3]])
def test_the_last_reference_ends_the_thread_and_frees_the_journal(mistake, tmp_path, no_collector):
    before, asker = threads(), optimizer(journal=tmp_path / "run.journal")
    X = asker.ask()
    asker.tell(X[:1], bowls(X[:1]))
    if mistake:
        with pytest.raises(ValueError):
            asker.tell(X[:1], mistake)
    assert len(threads() - before) == 1
    del asker
    assert not threads() - before
    assert optimizer(journal=tmp_path / "run.journal").result().nfev == 1


def test_closing():
    before = threads()
    with optimizer() as asker:
        X = asker.ask()
    assert not threads() - before
    asker.close()
    assert asker.ask().shape == (0, 2) and asker.result().status == "running"
    with pytest.raises(ValueError, match="closed"):
        asker.tell(X, bowls(X))


def test_the_interpreter_exits_past_a_waiting_run_and_a_stuck_one(tmp_path):
    script = """
waiting = optimizer(journal="run.journal")
X = waiting.ask()
waiting.tell(X[:3], bowls(X[:3]))
entered = threading.Event()
def stuck(x):
    entered.set()
    threading.Event().wait()
constraint = {"type": "eq", "fun": stuck}
threading.Thread(target=lambda: optimizer(constraints=constraint), daemon=True).start()
entered.wait()
"""
    run_script(script, tmp_path)
    assert optimizer(journal=tmp_path / "run.journal").result().nfev == 3


def test_an_exception_reaches_the_caller_and_loses_nothing(tmp_path):
    hook, path = Hook(), tmp_path / "run.journal"
    asker = optimizer(journal=path, **hook.arguments)
    X = asker.ask()
    hook.actions.append(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError) as raised:
        asker.tell(X, bowls(X))
    assert raised.value.partial_result.nfev == len(X)
    assert_identical(asker.result(), raised.value.partial_result)
    with pytest.raises(ZeroDivisionError):
        asker.ask()
    resumed = optimizer(journal=path, **hook.arguments)
    assert resumed.result().nfev == len(X)
    assert_identical(finish(resumed), expected(**hook.arguments))
    alive = weakref.ref(asker)
    del asker, raised
    gc.collect()
    assert alive() is None


def test_an_exception_before_the_first_points_comes_from_the_constructor(tmp_path):
    hook, path = Hook(), tmp_path / "run.journal"
    hook.actions.append(lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        optimizer(journal=path, **hook.arguments)
    assert len(optimizer(journal=path, **hook.arguments).ask())


def test_exceptions_of_a_constraint_may_be_skipped():
    def margin(x):
        return 1 / int(x[0] < 0.7) + x[0]

    arguments = {"constraints": {"type": "ineq", "fun": margin}, "vectorized": False, **MOSQP}
    arguments["options"] = {"on_error": "skip"}
    result = finish(optimizer(**arguments))
    assert result.nfail
    assert_identical(result, expected(**arguments))


def test_a_constraint_cannot_use_its_optimizer():
    hook = Hook()
    asker = optimizer(**hook.arguments)
    hook.actions.append(asker.result)
    with pytest.raises(RuntimeError, match="that is calling it"):
        finish(asker)


@posix
@pytest.mark.parametrize("during", ["the writing", "the next round"])
def test_ctrl_c_loses_nothing(during, tmp_path, monkeypatch):
    hook, noticed, path = Hook(), threading.Event(), tmp_path / "run.journal"

    def interrupt(*_):
        monkeypatch.undo()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        assert noticed.wait(60)

    asker = optimizer(journal=path, **hook.arguments)
    X = asker.ask()
    if during == "the writing":
        monkeypatch.setattr(Journal, "flush", interrupt)
    else:
        hook.actions.append(interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            asker.tell(X, bowls(X))
    finally:
        signal.signal(signal.SIGINT, handler)
        noticed.set()
    assert asker.result().nfev == len(X)
    asker.tell(X, bowls(X))
    assert_identical(finish(asker), expected(**hook.arguments))
    assert_identical(optimizer(journal=path, **hook.arguments).result(), asker.result())


def test_constraints_run_in_the_callers_context():
    hook, seen, variable = Hook(), [], contextvars.ContextVar("variable")
    variable.set("the caller's")
    hook.actions.append(lambda: seen.extend([np.geterr()["divide"], variable.get()]))
    with np.errstate(all="raise"):
        asker = optimizer(**hook.arguments)
        assert np.geterr()["over"] == "raise"
        result = finish(asker)
    assert seen == ["raise", "the caller's"]
    assert_identical(result, expected(**hook.arguments))


def test_extreme_numbers_raise_no_floating_point_error():
    asker = optimizer(**MOSQP)
    X = asker.ask()
    with np.errstate(all="raise"):
        asker.tell(X[:3], [[1e299, -1e299], [np.inf, 5e-324], [-1e299, 1e299]])
        assert asker.result().nfail == 1
        with pytest.raises(ValueError, match="not asked for"):
            asker.tell([[np.inf, 1e308]], [[1, 2]])


def test_warnings_reach_the_caller():
    hook = Hook()
    asker = optimizer(**hook.arguments)
    hook.actions.append(lambda: np.log(0.0))
    with pytest.warns(RuntimeWarning, match="divide by zero"):
        finish(asker)
    with pytest.warns(UserWarning, match="does not use") as caught:
        optimizer(options={"d_tol": 1e-3}, **MOSQP)
    assert caught[0].filename.endswith("asking.py")


def test_many_threads_may_ask_tell_and_look(tmp_path):
    asker = optimizer(journal=tmp_path / "run.journal", max_evals=200, **MOSQP)

    def work(seed):
        rng = np.random.default_rng(seed)
        while len(X := rng.permutation(asker.ask())[:3]):
            asker.tell(X, bowls(X))
            asker.result()
        return asker.result()

    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(work, range(4), timeout=120):
            assert_identical(result, expected(max_evals=200, **MOSQP))


@posix
def test_a_forked_child_is_refused_and_does_no_harm(tmp_path):
    script = """
with optimizer(journal="run.journal", method="mosqp") as asker:
    if os.fork() == 0:
        try:
            asker.ask()
        except RuntimeError as error:
            print(error)
        sys.exit()
    assert os.wait()[1] == 0
    finish(asker)
"""
    assert "only in the process that made it" in run_script(script, tmp_path)
    resumed = optimizer(journal=tmp_path / "run.journal", **MOSQP)
    assert_identical(resumed.result(), expected(**MOSQP))


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_it_cannot_be_pickled(duplicate):
    with pytest.raises(TypeError, match="journal="):
        duplicate(optimizer())
