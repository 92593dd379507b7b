"""Sparse matrices as rows of numbers, so that workers and journals carry them as they do values.

A row holds each matrix in turn: the count of its entries, their keys, and their values. A key is
an entry's place when the matrix is read row by row. The count is -1 for a matrix that was not
given, and NaN if the point failed. Whatever follows the last matrix is padding.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._arrays.sparse import INDEX_REMEDY, checked, is_sparse
from ..._kernels.evaluation.entries import compressed_keys, sum_into
from ..calls import Call, Outcome, Shape, Task
from ..outputs import ABSENT, Output, OutputError, is_bare_failure

Entries = tuple[Floats, Floats]  # keys and values

NOTHING: Entries = np.empty(0), np.empty(0)
_NOT_GIVEN, _FAILED = np.array([-1.0]), np.array([np.nan])


class Slot(NamedTuple):
    """One matrix of a row. `check` refuses a wrong shape. For a Jacobian, `place` is the call and
    the part of the values that it belongs to."""

    shape: tuple[int, int]
    check: Callable[[Shape], None] | None = None
    place: tuple[int, int] = (0, 0)


class PackedTask(Task):
    """Calls that return matrices, one point at a time. Each call has its list of `slots`."""

    packed = True

    def __init__(
        self,
        calls: Sequence[Call],
        slots: Sequence[Sequence[Slot]],
        vectorized: bool,
        skip_errors: bool,
        *,
        calls_fun: bool = False,
    ):
        super().__init__(calls, vectorized, skip_errors)
        self.name, self.slots, self.calls_fun = f"{self.name} packed", slots, calls_fun
        self.shapes, self.takes_batches = (), False

    @property
    def places(self) -> list[tuple[int, int]]:
        return [slot.place for slots in self.slots for slot in slots]

    def blank(self) -> Task:
        return self

    def join(self, pieces: Sequence[Outcome]) -> Outcome:
        if len(pieces) == 1:
            return pieces[0]
        joined = super().join([Outcome(p.rows[:0], p.begun, p.error, p.skipped) for p in pieces])
        joined.rows = padded([row for piece in pieces for row in piece.rows])
        return joined

    def _run_until_error(self, X: np.ndarray, deadline: float) -> Outcome:
        rows: list[Floats] = []
        try:
            for x in X:
                if rows and time.monotonic() >= deadline:
                    break
                rows.append(self._row(x))
        except BaseException as error:
            return Outcome(padded(rows), len(rows) + 1, error)
        return Outcome(padded(rows), len(rows))

    def _row(self, x: Floats) -> Floats:
        pieces: list[Floats] = []
        copied = 0
        for call, outputs, slots in zip(self.calls, self._outputs, self.slots, strict=True):
            # The next function may write to the same buffer.
            pieces[copied:], copied = [piece.copy() for piece in pieces[copied:]], len(pieces)
            result = call.function(x[None].copy() if self.vectorized else x.copy(), *call.args)
            if is_bare_failure(result):
                return _FAILED
            for part, output, slot in zip(call.split(result), outputs, slots, strict=True):
                if is_bare_failure(part):
                    return _FAILED
                entries = _entries(_only(part, output) if self.vectorized else part, output, slot)
                count = _NOT_GIVEN if entries is None else np.array([len(entries[0])], float)
                pieces += [count, *(entries or ())]
        return np.concatenate(pieces, dtype=np.float64)


def _only(batch: Any, output: Output) -> Any:
    """The matrix of the one point of a batch."""
    if isinstance(batch, list | tuple) and len(batch) == 1:
        return batch[0]
    if not is_sparse(batch):
        return output.read_batch(batch, np.empty((1, 0)))[0]
    if batch.shape[0] != 1:
        raise OutputError(
            f"{output.label} has shape {batch.shape} for 1 point; with vectorized=True it needs a "
            "list of sparse matrices, one for each point"
        )
    return batch.reshape(batch.shape[1:]) if batch.ndim == 3 else batch


def _entries(part: Any, output: Output, slot: Slot) -> Entries | None:
    """None for what may be left out: a Jacobian of G or H, or a Hessian that is an operator."""
    if part is ABSENT or (hasattr(part, "matvec") and output.key.startswith("dd")):
        return None
    dense = isinstance(part, np.ndarray) or not is_sparse(part)
    if dense:
        _refuse_unreadable(part, output)
        part = output.read(part, False)
    if 0 in part.shape and output.key in ("dG", "dH"):
        return None
    if slot.check is not None:
        slot.check(part.shape)
    try:
        return nonzeros(part) if dense else stored_entries(part)
    except (TypeError, ValueError) as error:
        raise OutputError(f"{output.label} is not a sound sparse matrix: {error}") from None


def _refuse_unreadable(part: Any, output: Output) -> None:
    """Reading a list of sparse matrices would make them dense, only to find the shape wrong."""
    remedy = "their weighted sum" if output.key.startswith("dd") else "them as one matrix"
    if isinstance(part, Mapping):
        raise OutputError(f"{output.label} is a mapping of matrices; return {remedy}")
    if isinstance(part, list | tuple) and any(is_sparse(p) and p.ndim == 2 for p in part):
        raise OutputError(f"{output.label} is a list of sparse matrices; return {remedy}")


def nonzeros(array: Floats) -> Entries:
    present = (array != 0).ravel()  # a mask is searched far faster than floats
    if present.all():
        return np.arange(array.size, dtype=np.float64), array.ravel()
    keys = present.nonzero()[0]
    return keys.astype(np.float64), array.take(keys)


def stored_entries(matrix: Any) -> Entries:
    if matrix.dtype.kind not in "fiub":
        raise TypeError(f"it holds {matrix.dtype}, and not real numbers")
    if matrix.ndim == 2 and matrix.format in ("csr", "csc"):
        pointers = np.ascontiguousarray(matrix.indptr)
        indices = np.ascontiguousarray(matrix.indices, pointers.dtype)
        height, width = matrix.shape
        try:
            keys = compressed_keys(pointers, indices, height, width, matrix.format == "csr")
        except ValueError as error:
            raise ValueError(f"{error}; {INDEX_REMEDY}") from None
    else:
        matrix = checked(matrix).tocoo(copy=False)
        keys = matrix.row * float(matrix.shape[-1]) + matrix.col
        if len(keys) and not (0 <= keys.min() <= keys.max() < math.prod(matrix.shape)):
            raise ValueError("an index lies outside its shape")
    if len(matrix.data) < len(keys):
        raise ValueError("it has fewer values than indices")
    return keys, matrix.data[: len(keys)]


def padded(rows: Sequence[Floats]) -> Floats:
    if len(rows) == 1:
        return rows[0][None]
    table = np.zeros((len(rows), max(map(len, rows), default=1)))
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def unpacked(row: Floats, count: int) -> list[Entries | None] | None:
    """The matrices of a row, or None if its point failed."""
    if not row[0] >= -1:
        return None
    matrices: list[Entries | None] = []
    at = 0
    for _ in range(count):
        size, at = int(row[at]), at + 1
        if size < 0:
            matrices.append(None)
        else:
            matrices.append((row[at : at + size], row[at + size : at + 2 * size]))
            at += 2 * size
    return matrices


def aligned(rows: Sequence[Floats], count: int) -> Floats:
    """Rows of `count` matrices as a table, with a column for each entry that any of them has, and
    one for whether each matrix is given. A failed point has NaN."""
    points = [unpacked(row, count) for row in rows]
    columns = []
    for k in range(count):
        matrices, pattern = [point[k] if point else None for point in points], Pattern()
        for entries in filter(None, matrices):
            pattern.values(*entries)
        columns.append([np.append(pattern.values(*m or NOTHING), m is None) for m in matrices])
    return np.where([[point is None] for point in points], np.nan, np.hstack(columns))


class Pattern:
    """Every key that one matrix has had. Zeros may come and go, so it can only grow."""

    def __init__(self) -> None:
        self.keys, self._slots = np.empty(0), np.empty(0, np.intp)

    def values(self, keys: Floats, values: Floats) -> Floats:
        """In the order of `self.keys`, which is replaced if any of these is new."""
        if len(self._slots) != len(keys):
            self._slots = np.zeros(len(keys), np.intp)
        totals = sum_into(keys, values, self.keys, self._slots)
        if totals is None:
            self.keys = np.union1d(self.keys, keys)
            totals = sum_into(keys, values, self.keys, self._slots)
        assert totals is not None
        return totals
