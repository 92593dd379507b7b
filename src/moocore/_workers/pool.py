"""What a batch needs of the place where it runs."""

from collections.abc import Iterable
from concurrent.futures import Executor, Future

from .._evaluation.calls import Task
from .remote import Order, Parcel, Reply, run_piece

PLENTY = 1024  # pieces at once, for an executor that does not tell its size

Piece = Future[Reply | None]


class Pool:
    """Any executor. With `may_bypass`, work too short to share stays in this thread."""

    def __init__(self, executor: Executor, size: int, *, may_bypass: bool = False):
        self.executor, self.size, self.may_bypass = executor, size, may_bypass

    def capacity(self) -> int:
        """How many pieces it can run at once."""
        return self.size

    def backlog(self, finished: int) -> int:
        """How many more should wait in it, once so many of a batch have finished."""
        return 0

    def wrap(self, task: Task) -> Parcel:
        return Parcel(task, pack=False)

    def submit(self, parcel: Parcel, order: Order) -> Piece:
        return self.executor.submit(run_piece, parcel, order)

    def collect(self, piece: Piece) -> Reply | None:
        return piece.result()

    def cancel(self, pieces: Iterable[Piece]) -> list[Piece]:
        """Give up as many of these as can be given up, and return those."""
        return [piece for piece in pieces if piece.cancel()]

    def recall(self, pieces: Iterable[Piece]) -> list[Piece]:
        """As `cancel`, but never one that has begun."""
        return self.cancel(pieces)
