"""max_time, on executors that keep work waiting and on hosts whose clocks differ."""

import threading
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from two_bowls import Spy, assert_identical, every_method, solve


@every_method
def test_a_busy_executor_is_not_waited_for(method):
    fun, release = Spy(), threading.Event()
    with ThreadPoolExecutor(1) as thread:
        other_work = thread.submit(release.wait, 5)
        result = solve(fun, workers=thread, max_time=0.02, method=method)
        release.set()
    assert other_work.result() and not fun.points
    assert (result.status, result.nfev, len(result.X)) == ("max_time", 0, 0)
    assert "No worker was ready" in result.message


class Elsewhere(Executor):
    """A host whose clock is `lead` ahead, and which cannot cancel. After `prompt` pieces, it keeps
    each waiting for `delay` seconds."""

    _max_workers = 1

    def __init__(self, lead, prompt=float("inf"), delay=0.0):
        self.lead, self.prompt, self.delay = lead, prompt, delay

    def submit(self, function, /, *args):
        self.prompt -= 1
        if self.prompt < 0:
            time.sleep(self.delay)
        future, now = Future(), time.time
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "time", lambda: now() + self.lead)
            future.set_result(function(*args))
        return future


@pytest.mark.parametrize(("lead", "prompt"), [(0, 0), (3600, 0), (-3600, 1)])
def test_a_piece_that_cannot_be_cancelled_does_not_start_late(lead, prompt):
    fun = Spy()
    result = solve(fun, workers=Elsewhere(lead, prompt, delay=0.5), max_time=0.5)
    assert result.status == "max_time" and result.nfev == len(fun.points) == prompt


@pytest.mark.parametrize("lead", [-3600, 3600])
def test_a_wrong_clock_does_not_cut_a_run_short(lead):
    assert_identical(solve(workers=Elsewhere(lead), max_time=600), solve())
