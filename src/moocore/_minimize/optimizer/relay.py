"""A thread that runs a method, and does its callers' errands whenever that waits for values.

A method calls for values from deep in its own stack, so only a thread can set it aside. All that
changes the run is done in that thread. Ctrl-C reaches the main one alone, so it can cut short the
wait for an errand but never the errand, and those of several threads are done one at a time.
"""

import contextvars
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

T = TypeVar("T")

_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait


class Stopped(BaseException):
    """Unwinds the thread. It is no `Exception`, so that no method takes it for its own."""


class _Errand:
    def __init__(self, action: Callable[[], Any]):
        self._action = action
        self._reply: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def do(self) -> None:
        try:
            self._reply.put((self._action(), None))
        except BaseException as error:
            self._reply.put((None, error))

    def wait(self) -> Any:
        reply = None
        while reply is None:
            with suppress(Empty):
                reply = self._reply.get(timeout=_WAKE_SECONDS)
        value, error = reply
        try:
            if error is not None:
                raise error
            return value
        finally:
            del reply, error  # a cycle would keep the caller's frame, and so the journal's lock


class Relay:
    def __init__(self, work: Callable[[], None]):
        self._errands: SimpleQueue[_Errand | None] = SimpleQueue()
        self._lock, self._process = threading.Lock(), os.getpid()
        self._stopping = self._ended = False
        self._thread = threading.Thread(
            target=contextvars.copy_context().run,
            args=(self._main, work),
            name="moocore.Optimizer",
            daemon=True,
        )

    def start(self) -> None:
        self._thread.start()

    def call(self, action: Callable[[], T]) -> T:
        """Have `action` done at the work's next pause, or here if the work has ended."""
        if os.getpid() != self._process:
            raise RuntimeError(
                "an Optimizer works only in the process that made it; send the values back to "
                "that one, or close it there and make a new one here with the same journal="
            )
        if threading.current_thread() is self._thread:
            raise RuntimeError("a constraint or jac cannot use the Optimizer that is calling it")
        errand = _Errand(action)
        with self._lock:
            if not (ended := self._ended):
                self._errands.put(errand)
        return action() if ended else errand.wait()

    def pause(self, done: Callable[[], bool]) -> None:
        """For the work: do errands until `done`."""
        while not done():
            errand = self._errands.get()
            if errand is None:
                raise Stopped
            errand.do()
            del errand

    def check(self) -> None:
        """For the work: end here if that is wanted."""
        if self._stopping:
            raise Stopped

    def stop(self, patience: float | None = None) -> None:
        """Takes no lock, since the garbage collector may call it at any point of any thread."""
        if os.getpid() != self._process:
            return
        self._stopping = True
        self._errands.put(None)
        if self._thread.is_alive() and threading.current_thread() is not self._thread:
            self._thread.join(patience)

    def _main(self, work: Callable[[], None]) -> None:
        try:
            work()
        finally:
            with self._lock:
                self._ended = True
            while not self._errands.empty():
                if errand := self._errands.get():
                    errand.do()
