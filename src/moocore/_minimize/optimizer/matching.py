"""Which waiting point each told row answers, or why it answers none."""

import numpy as np

from ..._arrays import Floats, Indices
from .batch import Batch
from .ledger import Entry, Ledger

_ROUNDED = 1e-3  # of a variable's magnitude: a point this near to a waiting one was meant for it
_EXACTLY = (
    "Points must come back exactly: write them with repr() or '%.17g', keep them in float64, and "
    "give pandas.read_csv float_precision='round_trip'"
)


def match(
    X: Floats, entries: list[Entry], batch: Batch | None, ledger: Ledger
) -> tuple[Indices, Indices]:
    """The rows of X that answer a waiting point, and its place. The others are repetitions.

    A point that waits again may get other values, as a noisy model gives them. Those go first, or
    a repetition of its earlier values would take their place.
    """
    free = {point: list(batch.free.get(point, ())) if batch else [] for point, _ in entries}
    new: dict[Entry, int] = {}
    repeated = []
    for row, entry in enumerate(entries):
        if entry in ledger.entries or new.setdefault(entry, row) != row:
            repeated.append(row)
    places: dict[int, int] = {}
    refused = []
    for row in [*new.values(), *repeated]:
        if batch and (waiting := free[entries[row][0]]):
            places[row] = _take(waiting, batch.X, X[row])
        elif new.get(entries[row]) == row:
            refused.append(row)
    if refused:
        point = entries[refused[0]][0]
        known = point in ledger.points or any(entries[row][0] == point for row in places)
        raise ValueError(_refusal(X, refused, known, batch))
    rows = sorted(places, key=places.__getitem__)  # the journal fills a point's places in order
    return np.array(rows, np.intp), np.array([places[row] for row in rows], np.intp)


def _take(waiting: list[int], asked: Floats, x: Floats) -> int:
    """The first place with the same signs of zero, or else the first."""
    same = (k for k, place in enumerate(waiting) if asked[place].tobytes() == x.tobytes())
    return waiting.pop(next(same, 0))


def _refusal(X: Floats, refused: list[int], known: bool, batch: Batch | None) -> str:
    x = X[refused[0]]
    with np.printoptions(threshold=8, floatmode="unique"):
        start = f"row {refused[0]} of X, {x},"
    others = f". {len(refused)} rows are refused in all" * (len(refused) > 1)
    if known:
        return f"{start} was told before with other values, which stand; leave it out{others}"
    if batch is None:
        return f"{start} was not asked for, and the run has ended. {_EXACTLY}{others}"
    waiting = batch.X[batch.waiting]
    distances = np.abs(waiting - x)
    near = (distances <= _ROUNDED * np.abs(batch.X).max(axis=0)).all(axis=1)
    if near.any():
        gap = distances[near].max(axis=1).min()
        return (
            f"{start} was not asked for, but is within {gap:.1g} of a waiting point, so it may "
            f"have been rounded. {_EXACTLY}{others}"
        )
    return (
        f"{start} was not asked for; tell only points from ask(), and resume with the same "
        f"arguments and journal. {_EXACTLY}{others}"
    )
