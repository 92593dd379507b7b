"""Running a batch on an executor. Rows come back in order, so no result depends on the workers."""

import math
import time
from queue import Empty, SimpleQueue

import numpy as np

from .._evaluation.calls import Outcome, Task
from .._evaluation.serial import PIECE_SECONDS, Listener, Pace
from .clocks import Clocks
from .pool import Piece, Pool
from .remote import Order, Parcel, Reply, run_piece

_SHORTEST_PIECE = 1e-3  # seconds of work that repay sending it
_STEADY_PIECE = 0.25
_WAKE_SECONDS = 0.2  # on some systems Ctrl-C cannot break into a wait
_RECALL_SECONDS = 1.0  # a piece whose worker dies is waiting again
_ROW_BLOCK = 4  # BLAS rounds the rows left over from its blocks differently


class Parallel:
    """With `singly`, a function of one point is sent one point at a time.

    Such points go only to idle workers, unless the pool asks for a backlog.
    """

    def __init__(self, pool: Pool, singly: bool):
        self.pool, self.singly, self.clocks = pool, singly, Clocks()
        self.busy = False  # whether pieces were left running
        self._known: dict[str, tuple[Parcel, Pace]] = {}

    def __call__(
        self, task: Task, X: np.ndarray, deadline: float, finished: Listener | None = None
    ) -> Outcome:
        if task.name not in self._known:
            self._known[task.name] = self.pool.wrap(task), Pace()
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
        self._pool, self._singly, self._clocks = runner.pool, runner.singly, runner.clocks
        self._task, self._X, self._deadline, self._finished = task, X, deadline, finished
        self._parcel, self._pace = parcel, pace
        self._sent = 0
        self._wanted = len(X)  # the rows before the first error
        self._next_recall = deadline
        self._pieces: dict[int, Outcome] = {}  # by first row
        self._fatal: BaseException | None = None
        self._arrivals: SimpleQueue[Piece] = SimpleQueue()
        self.running: dict[Piece, slice] = {}

    def run(self) -> None:
        count = len(self._X)
        brief = self._pace.points_in(_SHORTEST_PIECE) >= count > 1
        if self._pool.may_bypass and brief and not self._singly:
            rows = slice(0, count)
            self._receive(rows, run_piece(self._parcel, self._order(rows, math.inf)))
            return
        self._send_more()
        while self.running:
            self._await_piece()
            self._send_more()
            if self.running and time.monotonic() >= self._next_recall:
                self._forget(self._pool.recall(self.running))
                self._next_recall = time.monotonic() + _RECALL_SECONDS

    def abandon(self, error: BaseException) -> None:
        self._fatal = error
        self._stop_after(0)

    def outcome(self) -> Outcome:
        """The rows up to the first gap, and the error that a serial run would have met first."""
        task, end, pieces = self._task, 0, []
        for start, piece in sorted(self._pieces.items()):
            if start == end:
                end = start + len(piece.rows) if piece.error is None else -1
            else:
                piece.rows = piece.rows[:0]
            pieces.append(piece)
        outcome = task.join(pieces)
        if self._fatal is not None:
            outcome.error = self._fatal
        return outcome

    def _await_piece(self) -> None:
        seconds = min(max(self._next_recall - time.monotonic(), 0.0), _WAKE_SECONDS)
        try:
            piece = self._arrivals.get(timeout=seconds)
        except Empty:
            return
        if (rows := self.running.pop(piece, None)) is not None:
            self._receive(rows, self._pool.collect(piece))

    def _send_more(self) -> None:
        if self._wanted < len(self._X) or self._sent == len(self._X):
            return
        capacity, waiting = self._pool.capacity(), self._pool.backlog(len(self._pieces))
        if not self._singly and self._deadline == math.inf:
            # A piece in waiting hides the delay of sending, but may be too late to cancel.
            waiting = max(waiting, capacity * (self._pace.seconds < PIECE_SECONDS))
        while len(self.running) < capacity + waiting and self._sent < len(self._X):
            if len(self.running) >= 2 * capacity and not self._arrivals.empty():
                return  # filling a backlog must not keep a result from the journal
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

    def _order(self, rows: slice, deadline: float) -> Order:
        return Order(self._X[rows], self._task.shapes, self._clocks.tell(deadline), np.geterr())

    def _send(self, rows: slice, parcel: Parcel) -> None:
        if rows.start < self._wanted and time.monotonic() < self._deadline:
            piece = self._pool.submit(parcel, self._order(rows, self._deadline))
            self.running[piece] = rows
            piece.add_done_callback(self._arrivals.put)

    def _receive(self, rows: slice, reply: Reply | None) -> None:
        if reply is None:
            self._send(rows, self._parcel)
            return
        piece = reply.open()
        self._clocks.note(reply.clock)
        if piece.begun or piece.error is not None:
            self._pace.note(piece.begun, reply.seconds)
            self._keep(rows.start, piece, reply)
        if piece.error is not None:
            if not isinstance(piece.error, Exception):
                raise piece.error
            self._stop_after(rows.start)
        elif (reached := rows.start + len(piece.rows)) < rows.stop:
            self._send(slice(reached, rows.stop), self._parcel)  # the worker's clock may be ahead

    def _keep(self, start: int, piece: Outcome, reply: Reply) -> None:
        if reply.shapes is not None:
            self._task.agree_on_shapes(reply.shapes)
        self._pieces[start] = piece
        if self._finished is not None and len(piece.rows):
            self._finished(self._task, self._X[start : start + len(piece.rows)], piece.rows)

    def _stop_after(self, row: int) -> None:
        self._wanted = min(self._wanted, row)
        self._forget(self._pool.cancel(p for p, rows in self.running.items() if rows.start >= row))

    def _forget(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            del self.running[piece]
