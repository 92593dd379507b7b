"""Our own pool of processes, on joblib's loky."""

import multiprocessing
import os
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.backend.context import LokyContext
from joblib.externals.loky.backend.process import LokyProcess

from .._evaluation.calls import Task
from .killing import kill_tree
from .pool import Piece, Pool
from .remote import Order, Parcel, Reply, run_piece
from .sources import Imports, Sources

_IDLE_SECONDS = 60
_ANSWER_SECONDS = 5

_imports = Imports()


class Processes(Pool):
    executor: Any

    def __init__(self, count: int):
        self.owner, self.sources, self._surroundings = os.getpid(), Sources(), _surroundings()
        executor = _Executor(
            count,
            timeout=_IDLE_SECONDS,
            context=_Context(),
            initializer=_start_worker,
            initargs=(self.owner,),
        )
        super().__init__(executor, count)

    def wrap(self, task: Task) -> Parcel:
        return Parcel(task, pack=True)

    def submit(self, parcel: Parcel, order: Order) -> Piece:
        return self.executor.submit(_run_and_list_imports, parcel, order)

    def collect(self, piece: Piece) -> Reply | None:
        try:
            reply = piece.result()
        except BaseException:
            self.sources.doubtful = True  # what the worker imported before it failed is unknown
            raise
        if reply is not None:
            self.sources.add(reply.imported)
        return reply

    def cancel(self, pieces: Iterable[Piece]) -> list[Piece]:
        """None. loky passes them on at once, and fails to shut down if it holds a cancelled one."""
        return []

    def is_current(self) -> bool:
        return self._surroundings == _surroundings() and self.sources.current()

    def responds(self) -> bool:
        try:
            return bool(self.executor.submit(bool, 1).result(timeout=_ANSWER_SECONDS))
        except Exception:
            return False

    def close(self) -> None:
        self.executor.shutdown(kill_workers=True)


def _surroundings() -> tuple[Any, ...]:
    """What a worker takes over when it starts."""
    return os.getcwd(), list(sys.path), dict(os.environ)


class _Process(LokyProcess):
    """A daemon, such as a worker of `multiprocessing.Pool`, is denied children lest it leave
    orphans. Ours leave with their parent."""

    def start(self) -> None:
        parent = multiprocessing.current_process()
        self.daemon = False
        with _starting:
            was_daemon, parent.daemon = parent.daemon, False
            try:
                super().start()
            finally:
                parent.daemon = was_daemon


def _new_lock() -> None:
    global _starting
    _starting = threading.Lock()


_starting = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(after_in_child=_new_lock)  # another thread may hold it at the fork


class _Context(LokyContext):
    """Whatever start method the program has chosen, workers are new and direct children."""

    Process = _Process


class _Executor(ProcessPoolExecutor):
    """loky kills through psutil or pgrep. With neither it kills nothing, and Python cannot exit."""

    def _start_executor_manager_thread(self) -> None:
        new = self._executor_manager_thread is None
        super()._start_executor_manager_thread()
        if new and (sys.platform == "linux" or (os.name == "posix" and not shutil.which("pgrep"))):
            # That thread must do it, or it might wait for the rest of a dead worker's message.
            self._executor_manager_thread.kill_workers = partial(_kill_workers, self._processes)


def _kill_workers(processes: dict[int, Any], reason: str = "") -> None:
    workers = [processes.popitem()[1] for _ in range(len(processes))]
    kill_tree([worker.pid for worker in workers if worker.is_alive()])
    for worker in workers:
        worker.join()


def _run_and_list_imports(parcel: Parcel, order: Order) -> Reply | None:
    reply = run_piece(parcel, order)
    if reply is not None:
        reply.imported = _imports.news()
    return reply


def _start_worker(parent: int) -> None:
    # Ctrl-C is the parent's to act on. SIG_IGN would pass on to programs that the model starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    if os.name == "posix":
        threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
