"""What travels to a worker and back, and what the worker does with it."""

import io
import os
import pickle
import threading
import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._evaluation.calls import Outcome, OutputError, Shapes, Task
from .clocks import Deadline, Reading, read_clock

_HEAVY_BYTES = 1 << 16
_MOST_KEPT = 8

# A worker's tasks by token, so that it unpacks each only once.
_kept: dict[bytes, Task] = {}
_keeping = threading.Lock()


class Parcel:
    """A task for workers. Threads share it; if an executor pickles it, lambdas survive.

    Dask's `futures` are left out of the pickle. They travel beside it, where Dask sees them.
    """

    def __init__(self, task: Task, *, pack: bool, futures: Sequence[Any] = ()):
        self.task: Task | None = task
        self.futures = futures
        self._token = os.urandom(16)
        self._packed = _pack_task(task, futures) if pack else None
        self._sendings = 0

    def for_sending(self, workers: int) -> "Parcel":
        """A heavy task is left out once each worker has had a chance to keep it."""
        self._sendings += 1
        if self._sendings <= workers or len(self._packed or b"") < _HEAVY_BYTES:
            return self
        label = object.__new__(Parcel)
        label.task, label._token, label._packed = None, self._token, None
        label.futures = self.futures
        return label

    def open(self, data: Sequence[Any]) -> Task | None:
        """With `data` in place of the futures. None if this worker lacks a task left out."""
        if self.task is not None:
            return self.task
        with _keeping:
            if self._token not in _kept and self._packed is not None:
                _kept[self._token] = _TaskUnpickler(self._packed, data).load()
                if len(_kept) > _MOST_KEPT:
                    del _kept[next(iter(_kept))]
            return _kept.get(self._token)

    def __getstate__(self) -> dict[str, Any]:
        if self._packed is None and self.task is not None:
            self._packed = _pack_task(self.task, self.futures)
        return {"task": None, "_token": self._token, "_packed": self._packed}


@dataclass
class Order:
    """Points to evaluate, with the shapes known so far and the caller's NumPy error settings."""

    X: np.ndarray
    shapes: Shapes | None
    deadline: Deadline
    errstate: Any


@dataclass
class Reply:
    """From another process an exception comes packed, because many do not survive pickling."""

    outcome: Outcome
    shapes: Shapes | None
    seconds: float
    clock: Reading
    packed_error: bytes = b""
    error_text: str = ""
    imported: Sequence[str] = ()  # files that one of our own processes has newly loaded

    def open(self) -> Outcome:
        if self.error_text:
            try:
                error = pickle.loads(self.packed_error)
            except Exception:
                error = RuntimeError("a worker raised an exception that cannot be pickled")
            if not isinstance(error, OutputError):
                error.add_note(f"On the worker:\n{self.error_text}")
            self.outcome.error = error
        return self.outcome


def run_piece(parcel: Parcel, order: Order, *data: Any) -> Reply | None:
    """Evaluate on a worker until the deadline, or return None to ask for the task in full."""
    task, shapes = parcel.open(data), order.shapes
    if task is None:
        return None
    if shapes is None or shapes != task.shapes:
        task = task.blank()  # learning the shapes must not race with other threads
        if shapes is not None:
            task.fix_shapes(shapes)
    began = time.perf_counter()
    outcome = Outcome(np.empty((0, task.width)), 0)
    if (seconds := order.deadline.seconds_left()) > 0:
        with np.errstate(**order.errstate):
            outcome = task.run(order.X, time.monotonic() + seconds)
    reply = Reply(outcome, task.shapes, time.perf_counter() - began, read_clock())
    if parcel.task is None and outcome.error is not None:
        reply.error_text = "".join(traceback.format_exception(outcome.error))
        reply.packed_error, outcome.error = _pack_error(outcome.error), None
    return reply


def _pack_task(task: Task, futures: Sequence[Any]) -> bytes:
    import cloudpickle

    places = {id(future): place for place, future in enumerate(futures)}

    class WithoutFutures(cloudpickle.Pickler):
        def persistent_id(self, value: Any) -> int | None:
            return places.get(id(value))

    file = io.BytesIO()
    try:
        (WithoutFutures if futures else cloudpickle.Pickler)(file).dump(task)
    except Exception as error:
        raise TypeError(
            f"fun, jac, args and the constraints cannot be sent to other processes: {error}. "
            "Use threads instead: workers=concurrent.futures.ThreadPoolExecutor(...)"
        ) from None
    return file.getvalue()


class _TaskUnpickler(pickle.Unpickler):
    def __init__(self, packed: bytes, data: Sequence[Any]):
        super().__init__(io.BytesIO(packed))
        self._data = data

    def persistent_load(self, place: int) -> Any:
        return self._data[place]


def _pack_error(error: BaseException) -> bytes:
    import cloudpickle

    for candidate in (error, _WithoutInit(error)):
        try:
            packed = bytes(cloudpickle.dumps(candidate))
            if str(pickle.loads(packed)) == str(error):
                return packed
        except Exception:
            continue
    return b""


@dataclass
class _WithoutInit:
    """Pickles an exception whose `__init__` takes other arguments than it hands on."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        return _new_error, (type(self.error), self.error.args), vars(self.error)


def _new_error(kind: type[BaseException], args: tuple[Any, ...]) -> BaseException:
    error = kind.__new__(kind)
    error.args = args
    return error
