"""What has been told, so that a repetition can be told from a contradiction."""

import math

import numpy as np

from ..._arrays import Floats
from ..._evaluation.calls import Shape
from ..._evaluation.memo import digests

_FAILED = b"failed"

Entry = tuple[bytes, bytes]  # digests of a point and of its values


class Ledger:
    """It holds digests, so that its size does not grow with that of the problem."""

    def __init__(self) -> None:
        self.points: set[bytes] = set()
        self.entries: set[Entry] = set()

    def add(self, entries: list[Entry]) -> None:
        self.entries.update(entries)
        self.points.update(point for point, _ in entries)


def entries_of(X: Floats, rows: Floats, shapes: tuple[Shape, ...] | None) -> list[Entry]:
    """`rows` begin with arrays of these `shapes` from `fun`. One failure is as good as another."""
    if shapes is None:
        return [(point, _FAILED) for point in digests(X)]
    sizes = [math.prod(shape) for shape in shapes]
    works = np.asarray(np.isfinite(rows[:, : sum(sizes[:3])]).all(axis=1))
    columns = zip(digests(X), digests(rows[:, : sum(sizes)]), works, strict=True)
    return [(point, values if ok else _FAILED) for point, values, ok in columns]
