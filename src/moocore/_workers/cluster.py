"""A Dask cluster as a pool."""

import math
import time
from collections.abc import Iterable
from concurrent.futures import CancelledError
from typing import Any
from weakref import WeakKeyDictionary

from .._evaluation.calls import Task
from .._evaluation.futures import futures_in
from .pool import PLENTY, Piece, Pool
from .remote import Order, Parcel, run_piece

_BEGUN = ("executing", "long-running", "memory", "error")  # states of a task on its worker
_LOST = (
    "Dask cancelled an evaluation: the client was closed or restarted, or a future in args was "
    "cancelled or lost with its worker; scatter it again, with broadcast=True"
)
_FIRST_BACKLOG = 32
_CANCELLED_AT_ONCE = 16  # each message has a cost, and the scheduler takes the square of its length


class Cluster(Pool):
    """`options` go to `client.submit`."""

    def __init__(self, client: Any, options: dict[str, Any]):
        super().__init__(client, 1)
        self._client, self._asked = client, -math.inf
        # Rows after a gap are of no use, so pieces should start in the order of their sending.
        self._options = options | {"pure": False, "fifo_timeout": 0}
        self._futures: WeakKeyDictionary[Piece, Any] = WeakKeyDictionary()

    def capacity(self) -> int:
        """Workers come and go, so the scheduler is asked again every second."""
        if time.monotonic() > self._asked + 1:
            self.size = max(sum(self._client.nthreads().values()), 1)
            self._asked = time.monotonic()
        # A vectorised batch is cut into this many slices, and some of those must wait too.
        adaptive = getattr(self._client.cluster, "_adaptive", None) is not None
        return self.size * (1 + adaptive)

    def backlog(self, finished: int) -> int:
        """An adaptive cluster grows by the work that it sees waiting. That builds up as results
        come, since a flood would keep the scheduler from hearing of a cancellation."""
        return min(_FIRST_BACKLOG + 2 * (self.size + finished), PLENTY)

    def wrap(self, task: Task) -> Parcel:
        return Parcel(task, pack=True, futures=futures_in([call.args for call in task.calls]))

    def submit(self, parcel: Parcel, order: Order) -> Piece:
        future = self._client.submit(run_piece, parcel, order, *parcel.futures, **self._options)
        piece = Piece()
        self._futures[piece] = future
        self._client.loop.add_callback(self._fetch, future, piece)
        return piece

    async def _fetch(self, future: Any, piece: Piece) -> None:
        """Dask's own executor does this too, but logs an error if a cancellation crosses it."""
        try:
            piece.set_result(await self._client.gather(future, asynchronous=True))
        except BaseException as error:
            piece.set_exception(CancelledError(_LOST) if future.cancelled() else error)

    def cancel(self, pieces: Iterable[Piece]) -> list[Piece]:
        """From the last, or the scheduler would start each in place of the one before it."""
        unfinished = [piece for piece in pieces if not piece.done()]
        futures = [self._futures[piece] for piece in reversed(unfinished)]
        if self._client.status == "running":
            for start in range(0, len(futures), _CANCELLED_AT_ONCE):
                self._client.cancel(futures[start : start + _CANCELLED_AT_ONCE])
        return unfinished

    def recall(self, pieces: Iterable[Piece]) -> list[Piece]:
        """Dask would also cancel a piece that has begun, and throw its values away."""
        keys = {self._futures[piece].key: piece for piece in pieces}
        begun = set().union(*self._client.run(_begun, list(keys), on_error="ignore").values())
        return self.cancel(piece for key, piece in keys.items() if key not in begun)


def _begun(keys: list[str], dask_worker: Any) -> list[str]:
    tasks = dask_worker.state.tasks
    return [key for key in keys if key in tasks and tasks[key].state in _BEGUN]
