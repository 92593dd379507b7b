"""The `workers` argument, as a runner that lasts for one solve."""

import atexit
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from .parallel import Parallel, Pool

_PLENTY = 1024  # pieces at once, for an executor that does not tell its size
_IDLE_SECONDS = 60

# Starting processes takes longer than many solves, so the last pool waits here for the next.
_parked: list[tuple[Any, Any]] = []


@contextmanager
def open_workers(workers: Any, *, compiled: bool, singly: bool) -> Iterator[Parallel]:
    if isinstance(workers, int):
        own = _threads if compiled else _processes
        with own(workers, singly) as runner:
            yield runner
    else:
        yield Parallel(_borrowed(workers), singly)


def _borrowed(workers: Any) -> Pool:
    """The user's executor or Dask client, which is never shut down."""
    client: Any = getattr(workers, "_client", None) if isinstance(workers, Executor) else workers
    if hasattr(client, "get_executor"):
        if client.asynchronous:
            raise ValueError("workers is an asynchronous Dask client; pass a blocking one")
        executor = client.get_executor(pure=False) if client is workers else workers
        return Pool(executor, _ClusterSize(client), remote=True, backlog=_PLENTY)
    size = getattr(workers, "_max_workers", None)
    return Pool(workers, lambda: size if isinstance(size, int) else _PLENTY)


class _ClusterSize:
    """Workers come and go, so the scheduler is asked again every second."""

    def __init__(self, client: Any):
        self._client, self._asked, self._threads = client, -math.inf, 1

    def __call__(self) -> int:
        if time.monotonic() > self._asked + 1:
            self._threads = max(sum(self._client.nthreads().values()), 1)
            self._asked = time.monotonic()
        return self._threads


@contextmanager
def _threads(count: int, singly: bool) -> Iterator[Parallel]:
    executor = ThreadPoolExecutor(count, thread_name_prefix="moocore")
    runner = Parallel(Pool(executor, lambda: count, may_bypass=True), singly)
    try:
        yield runner
    finally:
        executor.shutdown(wait=not runner.busy)


@contextmanager
def _processes(count: int, singly: bool) -> Iterator[Parallel]:
    from joblib.externals.loky import ProcessPoolExecutor

    executor = _unpark(count) or ProcessPoolExecutor(
        count, timeout=_IDLE_SECONDS, initializer=_start_worker, initargs=(os.getpid(),)
    )
    runner = Parallel(Pool(executor, lambda: count, remote=True), singly)
    surroundings = _surroundings(count)
    try:
        yield runner
    finally:
        if not runner.busy and not _parked:
            _parked.append((surroundings, executor))
        else:
            executor.shutdown(kill_workers=True)


def _unpark(count: int) -> Any:
    try:
        surroundings, executor = _parked.pop()
    except IndexError:
        return None
    if surroundings[0] != os.getpid():  # inherited through a fork
        return None
    now = _surroundings(count)
    edited = any(now[-1].get(file, stamp) != stamp for file, stamp in surroundings[-1].items())
    if surroundings[:-1] == now[:-1] and not edited and _responds(executor):
        return executor
    executor.shutdown(kill_workers=True)
    return None


@atexit.register
def _close_parked() -> None:
    for surroundings, executor in _parked:
        if surroundings[0] == os.getpid():
            executor.shutdown(kill_workers=True)
    _parked.clear()


def _responds(executor: Executor) -> bool:
    try:
        return executor.submit(bool, 1).result(timeout=5)
    except Exception:
        return False


def _surroundings(count: int) -> tuple[Any, ...]:
    """What a worker took over when it started. Last come the dates of the user's own modules."""
    installed = (sys.prefix, sys.base_prefix)
    stamps = {}
    for module in list(sys.modules.values()):
        file = vars(module).get("__file__") if type(module) is type(sys) else None
        if isinstance(file, str) and not file.startswith(installed) and os.path.exists(file):
            stamps[file] = os.stat(file).st_mtime_ns
    return os.getpid(), count, os.getcwd(), list(sys.path), dict(os.environ), stamps


def _start_worker(parent: int) -> None:
    # Ctrl-C is the parent's to act on. SIG_IGN would pass on to programs that the model starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    if os.name == "posix":
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
