"""Running a batch in this thread, in pieces when someone waits to hear of each."""

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._arrays import Floats
from .calls import Outcome, Task

Listener = Callable[[Task, np.ndarray, Floats], None]

PIECE_SECONDS = 0.1  # short enough for Ctrl-C, max_time and a progress bar
_GROWTH = 8
_STEADY = 0.1


class Runner(Protocol):
    def __call__(
        self, task: Task, X: np.ndarray, deadline: float, finished: Listener | None = None
    ) -> Outcome:
        """As `Task.run`. `finished` hears of points and their rows before more work starts."""


class Pace:
    """How long a point of one task takes, and so how many make a piece."""

    def __init__(self) -> None:
        self.seconds = PIECE_SECONDS
        self._most = 1
        self._variation = 1.0  # a running mean of the relative change from piece to piece

    @property
    def steady(self) -> bool:
        return self._variation < _STEADY

    def note(self, points: int, seconds: float) -> None:
        before, self.seconds = self.seconds, max(seconds / max(points, 1), 1e-9)
        change = abs(self.seconds - before) / max(self.seconds, before)
        self._variation += (change - self._variation) / 4
        self._most = max(self._most, _GROWTH * points)

    def points_in(self, seconds: float) -> int:
        return max(1, min(int(seconds / self.seconds), self._most))


class Serial:
    """With `singly`, a function of one point is run one point to a piece."""

    def __init__(self, singly: bool):
        self._singly = singly
        self._paces: dict[str, Pace] = {}

    def __call__(
        self, task: Task, X: np.ndarray, deadline: float, finished: Listener | None = None
    ) -> Outcome:
        pace = self._paces.setdefault(task.name, Pace())
        pieces: list[Outcome] = []
        start = 0
        try:
            while start < len(X):
                size = 1 if self._singly else pace.points_in(PIECE_SECONDS)
                points = X if task.takes_batches else X[start : start + size]
                began = time.perf_counter()
                piece = task.run(points, deadline)
                pace.note(piece.begun, time.perf_counter() - began)
                pieces.append(piece)
                if finished is not None and len(piece.rows):
                    finished(task, points[: len(piece.rows)], piece.rows)
                if len(piece.rows) < len(points) or time.monotonic() >= deadline:
                    break
                start += len(points)
        except BaseException as error:
            pieces.append(Outcome(np.empty((0, task.width)), 0, error))
        return task.join(pieces)
