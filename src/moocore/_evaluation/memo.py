"""What has been evaluated in a run with discrete variables, whose moves often meet again."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from hashlib import blake2b
from itertools import takewhile

import numpy as np

from .._arrays import Floats, Mask
from .calls import Outcome, Task


class Memo:
    """`pending` are the rows of the latest batch that were new, and so were sent on."""

    def __init__(self) -> None:
        self._rows: dict[str, dict[bytes, Floats]] = defaultdict(dict)
        self.pending = np.empty(0, np.intp)

    def is_new(self, task: Task, X: np.ndarray) -> Mask:
        """The first copy of each point at which the task has not run."""
        new = np.zeros(len(X), bool)
        new[[*self._new(task, digests(X)).values()]] = True
        return new

    def answer(
        self, task: Task, X: np.ndarray, run: Callable[[Task, np.ndarray], Outcome]
    ) -> Outcome:
        """As `run` would, which is given only the new points."""
        known, keys = self._rows[task.name], digests(X)
        new = self._new(task, keys)
        self.pending = np.array([*new.values()], np.intp)
        outcome = run(task, X[self.pending])
        known.update(zip(new, outcome.rows, strict=False))
        answered = [*takewhile(known.__contains__, keys)]
        rows = np.empty((len(answered), task.width))
        for row, key in zip(rows, answered, strict=True):
            row[:] = known[key]  # a failure from before the shapes were known has one column
        return replace(outcome, rows=rows, fresh=self.pending[: len(outcome.rows)])

    def _new(self, task: Task, keys: list[bytes]) -> dict[bytes, int]:
        known, new = self._rows[task.name], dict[bytes, int]()
        for place, key in enumerate(keys):
            if key not in known:
                new.setdefault(key, place)
        return new


def digests(rows: np.ndarray) -> list[bytes]:
    """Short keys, however long the rows. Zeros of either sign are alike, and so are all NaNs."""
    rows = np.where(np.isnan(rows), np.nan, rows + 0.0)
    return [blake2b(row.tobytes(), digest_size=16).digest() for row in rows]
