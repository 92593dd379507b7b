"""Running a batch on an executor. Rows come back in order, so no result depends on the workers."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from queue import Empty, SimpleQueue

import numpy as np

from .._evaluation.calls import Outcome, Task
from .._evaluation.serial import PIECE_SECONDS, Listener, Pace
from .remote import Parcel, Reply, run_piece

_SHORTEST_PIECE = 1e-3  # seconds of work that repay sending it
_STEADY_PIECE = 0.25
_WAKE_SECONDS = 0.2  # on some systems Ctrl-C cannot break into a wait
_ROW_BLOCK = 4  # BLAS rounds the rows left over from its blocks differently


@dataclass(frozen=True)
class Pool:
    """An executor, and how many pieces it can run at once.

    `remote` is true if it is known to pickle. `backlog` pieces may wait in it, which tells an
    adaptive cluster to grow. With `may_bypass`, work too short to share stays in this thread.
    """

    executor: Executor
    capacity: Callable[[], int]
    remote: bool = False
    backlog: int = 0
    may_bypass: bool = False


class Parallel:
    """With `singly`, a function of one point is sent one point at a time, to idle workers only."""

    def __init__(self, pool: Pool, singly: bool):
        self.pool, self.singly = pool, singly
        self.busy = False  # whether pieces were left running
        self._known: dict[str, tuple[Parcel, Pace]] = {}

    def __call__(
        self, task: Task, X: np.ndarray, deadline: float, finished: Listener | None = None
    ) -> Outcome:
        if task.name not in self._known:
            self._known[task.name] = Parcel(task, pack=self.pool.remote), Pace()
        batch = _Batch(self, task, X, deadline, finished, *self._known[task.name])
        try:
            batch.run()
        except BaseException as error:
            batch.abandon(error)
        self.busy |= bool(batch.running)
        return batch.outcome()


class _Batch:
    def __init__(
        self,
        runner: Parallel,
        task: Task,
        X: np.ndarray,
        deadline: float,
        finished: Listener | None,
        parcel: Parcel,
        pace: Pace,
    ):
        self._pool, self._singly = runner.pool, runner.singly
        self._task, self._X, self._deadline, self._finished = task, X, deadline, finished
        self._parcel, self._pace = parcel, pace
        self._sent = 0
        self._stopping = False
        self._pieces: dict[int, tuple[int, Outcome]] = {}  # by first row: the end, and the outcome
        self._fatal: BaseException | None = None
        self._arrivals: SimpleQueue[Future[Reply | None]] = SimpleQueue()
        self.running: dict[Future[Reply | None], slice] = {}

    def run(self) -> None:
        count = len(self._X)
        brief = self._pace.points_in(_SHORTEST_PIECE) >= count > 1
        if self._pool.may_bypass and brief and not self._singly:
            reply = run_piece(self._parcel, self._task.shapes, self._X, math.inf, np.geterr())
            self._receive(slice(0, count), reply)
            return
        self._send_more()
        while self.running:
            try:
                future = self._arrivals.get(timeout=_WAKE_SECONDS)
            except Empty:
                pass
            else:
                if (rows := self.running.pop(future, None)) is not None:
                    self._receive(rows, future.result())
            self._send_more()

    def abandon(self, error: BaseException) -> None:
        self._fatal = error
        self._stop_after(0)

    def outcome(self) -> Outcome:
        """The rows up to the first gap, and the error that a serial run would have met first."""
        task, end, pieces = self._task, 0, []
        for start, (stop, piece) in sorted(self._pieces.items()):
            if start == end:
                end = stop if len(piece.rows) == stop - start else -1
            else:
                piece.rows = piece.rows[:0]
            pieces.append(piece)
        outcome = task.join(pieces)
        if self._fatal is not None:
            outcome.error = self._fatal
        return outcome

    def _send_more(self) -> None:
        if self._sent and time.monotonic() >= self._deadline:
            self._stopping = True
        if self._stopping or self._sent == len(self._X):
            return
        capacity = window = self._pool.capacity()
        if not self._singly and self._deadline == math.inf:
            # A piece in waiting hides the delay of sending, but may be too late to cancel.
            window += max(self._pool.backlog, capacity * (self._pace.seconds < PIECE_SECONDS))
        while len(self.running) < window and self._sent < len(self._X):
            start, self._sent = self._sent, self._sent + self._next_size(capacity)
            self._send(slice(start, self._sent), self._parcel.for_sending(capacity))

    def _next_size(self, capacity: int) -> int:
        left = len(self._X) - self._sent
        if self._task.takes_batches:
            size = _ROW_BLOCK * math.ceil(len(self._X) / (_ROW_BLOCK * capacity))
            return left if left <= size + 1 else size  # NumPy rounds a lone row differently too
        if self._singly:
            return 1
        # The workers should finish together: by equal shares if the points take equal times, and
        # otherwise by pieces that shrink towards the end of the batch.
        if self._pace.steady:
            shares = capacity - (len(self._pieces) + len(self.running)) % capacity
            seconds = _STEADY_PIECE
        else:
            shares, seconds = 2 * capacity, PIECE_SECONDS
        size = max(math.ceil(left / shares), self._pace.points_in(_SHORTEST_PIECE))
        return min(size, self._pace.points_in(seconds), left)

    def _send(self, rows: slice, parcel: Parcel) -> None:
        seconds = self._deadline - time.monotonic()
        future = self._pool.executor.submit(
            run_piece, parcel, self._task.shapes, self._X[rows], seconds, np.geterr()
        )
        self.running[future] = rows
        future.add_done_callback(self._arrivals.put)

    def _receive(self, rows: slice, reply: Reply | None) -> None:
        if reply is None:
            self._send(rows, self._parcel)
            return
        piece = reply.open()
        self._pace.note(piece.begun, reply.seconds)
        if reply.shapes is not None:
            self._task.agree_on_shapes(reply.shapes)
        self._pieces[rows.start] = rows.stop, piece
        if self._finished is not None and len(piece.rows):
            self._finished(self._task, self._X[rows][: len(piece.rows)], piece.rows)
        if piece.error is not None:
            if not isinstance(piece.error, Exception):
                raise piece.error
            self._stop_after(rows.start)

    def _stop_after(self, row: int) -> None:
        self._stopping = True
        self.running = {
            future: rows
            for future, rows in self.running.items()
            if rows.start < row or not future.cancel()
        }
