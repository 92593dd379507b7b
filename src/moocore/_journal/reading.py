"""A journal's evaluations as arrays."""

import math
import os
from typing import Any

import numpy as np

from .._arrays import Floats
from .._result.storage import FilePath


def read_journal(path: FilePath, *, jacobians: bool = False) -> dict[str, Floats]:
    """Every evaluation in a journal, in the order in which they finished. It may be in use.

    Returns "X" and, with a row for each of its points, whatever was evaluated there: "F", "G",
    "H" and "constraints[i]", as the functions returned them. NaN stands where a function failed
    or was not called. With `jacobians`, the same keys hold the given Jacobians instead.
    """
    from .records import read_contents

    with open(os.fspath(path), "rb") as file:
        contents = read_contents(file, os.fspath(path))
    n = contents.notes.get("problem", {}).get("variables", 0)
    places = {number: _places(task, jacobians) for number, task in contents.tasks.items()}
    blocks = [b for b in contents.blocks if places[b.task] is not None and b.X.dtype.kind == "f"]
    X = np.concatenate([np.empty((0, n)), *(block.X for block in blocks)])
    table = {"X": X, "F": np.empty((len(X), 0, n) if jacobians else (len(X), 0))}
    start = 0
    for block in blocks:
        rows = slice(start, start + len(block.X))
        for key, columns in (places[block.task] or {}).items() if block.rows.size else ():
            values = block.rows[:, columns].reshape(len(block.X), -1, *([n] if jacobians else []))
            if key not in table or table[key].size == 0:
                table[key] = np.full((len(X), *values.shape[1:]), np.nan)
            table[key][rows] = values
        start = rows.stop
    return table


def _places(task: dict[str, Any], jacobians: bool) -> dict[str, slice] | None:
    """The columns of each array of the kind wanted, or None if the task has no such kind."""
    keys = [key for call in task["keys"] for key in call]
    if not any(key.startswith("d") == jacobians for key in keys):
        return None
    sizes = [math.prod(shape) for call in task["shapes"] or () for shape in call]
    places, start = {}, 0
    for key, size in zip(keys, sizes, strict=False):
        if size and key.startswith("d") == jacobians:
            places[key.removeprefix("d")] = slice(start, start + size)
        start += size
    return places
