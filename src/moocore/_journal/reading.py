"""A journal's evaluations as arrays."""

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._arrays.memory import memory_limit
from .._result.storage import FilePath


def read_journal(path: FilePath, *, jacobians: bool = False) -> dict[str, Floats]:
    """Every evaluation in a journal, in the order in which they finished. It may be in use.

    Returns "X" and, with a row for each of its points, whatever was evaluated there: "F", "G",
    "H" and "constraints[i]", as the functions returned them. NaN stands where a function failed
    or was not called. With `jacobians`, the same keys hold the given Jacobians instead,
    as dense arrays.
    """
    from .records import read_contents

    with open(os.fspath(path), "rb") as file:
        contents = read_contents(file, os.fspath(path))
    n = contents.notes.get("problem", {}).get("variables", 0)
    tasks = {k: task for k, task in contents.tasks.items() if _is_wanted(task, jacobians)}
    blocks = [b for b in contents.blocks if b.task in tasks and b.X.dtype.kind == "f"]
    X = np.concatenate([np.empty((0, n)), *(block.X for block in blocks)])
    table = {"X": X, "F": np.empty((len(X), 0, n) if jacobians else (len(X), 0))}
    _check_fits(len(X), list(tasks.values()))
    start = 0
    for block in blocks:
        task = tasks[block.task]
        for key, rows, values in (_unpack if task.get("packed") else _cut)(task, block.rows):
            if key.startswith("d") == jacobians:
                key, shape = key.removeprefix("d"), (-1, n) if jacobians else (-1,)
                values = values.reshape(len(rows), *shape)
                if key not in table or table[key].size == 0:
                    table[key] = np.full((len(X), *values.shape[1:]), np.nan)
                table[key][start + rows] = values
        start += len(block.X)
    return table


def _is_wanted(task: dict[str, Any], jacobians: bool) -> bool:
    kinds = {key.startswith("d") for call in task["keys"] for key in call}
    return jacobians in kinds and (jacobians or not task.get("packed"))


def _sizes(task: dict[str, Any]) -> list[tuple[str, int]]:
    """The key of each array, and how many numbers it holds for one point."""
    keys = [key for call in task["keys"] for key in call]
    sizes = [math.prod(shape) for call in task["shapes"] or () for shape in call]
    return list(zip(keys, sizes, strict=False))


def _cut(task: dict[str, Any], rows: Floats) -> Iterator[tuple[str, Indices, Floats]]:
    """Each array's key, the rows that have it, and its numbers."""
    start = 0
    for key, size in _sizes(task) if rows.size else ():
        if size:
            yield key, np.arange(len(rows)), rows[:, start : start + size]
        start += size


def _unpack(task: dict[str, Any], rows: Floats) -> Iterator[tuple[str, Indices, Floats]]:
    """As `_cut`, a point at a time."""
    from .._evaluation.sparse.packing import unpacked

    sizes = _sizes(task)
    for i, row in enumerate(rows):
        for (key, size), entries in zip(sizes, unpacked(row, len(sizes)) or (), strict=False):
            if size and entries is not None:
                dense = np.zeros(size)
                np.add.at(dense, entries[0].astype(np.intp), entries[1])
                yield key, np.array([i]), dense


def _check_fits(points: int, tasks: list[dict[str, Any]]) -> None:
    """Sparse matrices may be far larger as arrays than the file is."""
    needed = 8 * points * sum(size for t in tasks if t.get("packed") for _, size in _sizes(t))
    if needed and needed > (limit := memory_limit()):
        raise MemoryError(
            f"as dense arrays, the journal's Jacobians need about {needed / 1e9:,.1f} GB, and the "
            f"limit here is {limit / 1e9:,.1f} GB; read it without jacobians=True"
        )
