"""A journal's evaluations as arrays."""

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.memory import memory_limit
from .._result.storage import FilePath

if TYPE_CHECKING:
    from .notes import Entry
    from .records import Block, Contents

_FREE_BYTES, _GROWTH = 64_000_000, 64  # of arrays: for any file, and for each of its bytes
# A run takes a Jacobian where it has the values, so their rows are about as many as those.
_ROWS_PER_VALUE = 8
_HUGE_PAGES_FROM = 1 << 22  # bytes


class TooLargeError(MemoryError, ValueError):
    """Too large for this machine: caught as a lack of memory, or as any other refused file."""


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
    wanted = {k for k, task in contents.tasks.items() if is_wanted(task, jacobians)}
    blocks = [b for b in contents.blocks if b.task in wanted and b.X.dtype.kind == "f"]
    X = np.concatenate([np.empty((0, n)), *(block.X for block in blocks)])
    shaped = {block.task for block in blocks if block.rows.size}
    widths = _widths((contents.sizes[k] for k in shaped), jacobians, n, path)
    _check_fits(len(X) * sum(widths.values()), contents, jacobians, path)
    table = {"X": X, "F": np.empty((len(X), 0, n) if jacobians else (len(X), 0))}
    for key, values in _gather(contents, blocks, widths, len(X)).items():
        table[key.removeprefix("d")] = values.reshape(len(X), -1, n) if jacobians else values
    return table


def is_wanted(task: "Entry", jacobians: bool) -> bool:
    kinds = {key.startswith("d") for call in task["keys"] for key in call}
    return jacobians in kinds and (jacobians or not task.get("packed"))


def refusal(numbers: int, size: int) -> str | None:
    """Why arrays of so many numbers are not made from a journal of this size, if they are not."""
    limit = _FREE_BYTES + _GROWTH * size
    if 8 * numbers <= limit:
        return None
    return (
        f"its arrays would take {8 * numbers / 1e6:,.0f} MB, and the limit for a file of its size "
        f"is {limit / 1e6:,.0f} MB. If you trust it, add zeros to the end of a copy, as "
        f"os.truncate(copy, {8 * numbers // _GROWTH}) does"
    )


def _widths(
    tasks: Iterable[list[tuple[str, int]]], jacobians: bool, n: int, path: FilePath
) -> dict[str, int]:
    """The numbers for one point under each key that is asked for."""
    widths: dict[str, int] = {}
    for key, size in (array for task in tasks for array in task):
        asked = size and key.startswith("d") == jacobians
        if asked and (widths.setdefault(key, size) != size or (jacobians and size % n)):
            raise ValueError(f"cannot read the journal {path}: its {key!r:.40} has a wrong shape")
    return widths


def _check_fits(numbers: int, contents: "Contents", jacobians: bool, path: FilePath) -> None:
    """Sparse matrices may be far larger as arrays than the file is, but not taller."""
    if reason := refusal(numbers, contents.size):
        tasks, n = contents.tasks, contents.notes["problem"]["variables"]
        values = sum(b.rows.size for b in contents.blocks if not tasks[b.task].get("packed"))
        if not jacobians or numbers > _ROWS_PER_VALUE * values * n:
            raise ValueError(f"cannot read the journal {path}: {reason}")
    if jacobians and 8 * numbers > (limit := memory_limit()):
        raise TooLargeError(
            f"as dense arrays, the journal's Jacobians need about {8 * numbers / 1e9:,.1f} GB, and "
            f"the limit here is {limit / 1e9:,.1f} GB; read it without jacobians=True"
        )


def _gather(
    contents: "Contents", blocks: list["Block"], widths: dict[str, int], points: int
) -> dict[str, Floats]:
    """The arrays that any point has, in the order of their first appearance."""
    arrays: dict[str, Floats] = {}
    given: dict[str, Mask] = {}
    for key, rows, places, values in _pieces(contents, blocks):
        if key not in widths:
            continue
        if key not in arrays:
            arrays[key], given[key] = _zeros(points, widths[key]), np.zeros(points, bool)
        given[key][rows] = True
        if places is None:
            arrays[key][rows] = values
        else:
            with np.errstate(all="ignore"):
                np.add.at(arrays[key][rows], places.astype(np.intp), values)
    for key, array in arrays.items():
        array[~given[key]] = np.nan
    return arrays


def _pieces(
    contents: "Contents", blocks: list["Block"]
) -> Iterator[tuple[str, slice | int, Floats | None, Floats]]:
    """An array's key and points, and then its numbers, after their places if it is packed."""
    present = {k: [array for array in sizes if array[1]] for k, sizes in contents.sizes.items()}
    first = 0
    for block in blocks:
        if contents.tasks[block.task].get("packed"):
            yield from _unpack(contents.sizes[block.task], block.rows, first)
        elif block.rows.size:
            rows, start = slice(first, first + len(block.X)), 0
            for key, size in present[block.task]:
                yield key, rows, None, block.rows[:, start : start + size]
                start += size
        first += len(block.X)


def _unpack(
    sizes: list[tuple[str, int]], rows: Floats, first: int
) -> Iterator[tuple[str, int, Floats, Floats]]:
    from .._evaluation.sparse.packing import unpacked

    for point, row in enumerate(rows, first):
        for (key, size), entries in zip(sizes, unpacked(row, len(sizes)) or (), strict=False):
            if size and entries is not None:
                yield key, point, *entries


def _zeros(points: int, width: int) -> Floats:
    """A large array takes memory only where it is written. NumPy's own would ask for huge pages."""
    if 8 * points * width < _HUGE_PAGES_FROM:
        return np.zeros((points, width))
    import mmap

    try:
        pages = mmap.mmap(-1, 8 * points * width, access=mmap.ACCESS_COPY)
    except OSError:
        raise TooLargeError(
            f"there is no room for the journal's {8 * points * width / 1e9:,.1f} GB of arrays"
        ) from None
    return np.frombuffer(pages).reshape(points, width)
