"""Sparse matrices as rows of numbers, so that workers and journals carry them as they do values.

A row holds each matrix in turn: the count of its entries, their keys, and their values. A key is
an entry's place when the matrix is read row by row. The count is -1 for a matrix that was not
given, and NaN if the point failed. Whatever follows the last matrix is padding.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._arrays.sparse import is_sparse
from ..._kernels.evaluation.entries import compressed_keys, sum_into
from ..calls import Call, Outcome, Shape, Task
from ..outputs import ABSENT, Output, OutputError, is_bare_failure

Entries = tuple[Floats, Floats]  # keys and values

_NOT_GIVEN, _FAILED = np.array([-1.0]), np.array([np.nan])


class PackedTask(Task):
    """Calls that return matrices, one point at a time. `checks` refuse a wrong shape for each."""

    packed = True

    def __init__(
        self,
        calls: Sequence[Call],
        checks: Sequence[Sequence[Callable[[Shape], None]]],
        vectorized: bool,
        skip_errors: bool,
    ):
        super().__init__(calls, vectorized, skip_errors)
        self.name, self._checks = f"{self.name} packed", checks
        self.shapes, self.takes_batches = (), False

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
        for call, outputs, checks in zip(self.calls, self._outputs, self._checks, strict=True):
            result = call.function(x[None].copy() if self.vectorized else x.copy(), *call.args)
            if is_bare_failure(result):
                return _FAILED
            for part, output, check in zip(call.split(result), outputs, checks, strict=True):
                if is_bare_failure(part):
                    return _FAILED
                entries = self._entries(part, output, check)
                pieces += (
                    [_NOT_GIVEN] if entries is None else [np.full(1, len(entries[0])), *entries]
                )
        return np.concatenate(pieces, dtype=np.float64)

    def _entries(self, part: Any, output: Output, check: Callable[[Shape], None]) -> Entries | None:
        if part is ABSENT or hasattr(part, "matvec"):  # an operator has no entries to read
            return None
        if self.vectorized and isinstance(part, list | tuple) and len(part) == 1:
            part = part[0]
        elif self.vectorized and not is_sparse(part):
            batch = output.read_batch(part, np.empty((1, 0)))
            part = batch[0]
        elif self.vectorized and part.ndim == 3:
            part = part.reshape(part.shape[1:])
        if not is_sparse(part):
            array = output.read(part, False)
            if array.size == 0:
                return None
            check(array.shape)
            keys = np.flatnonzero(array)
            return keys.astype(np.float64), array.take(keys)
        check(part.shape)
        try:
            return stored_entries(part)
        except (TypeError, ValueError) as error:
            raise OutputError(f"{output.label} is not a sound sparse matrix: {error}") from None


def stored_entries(matrix: Any) -> Entries:
    if matrix.dtype.kind not in "fiub":
        raise TypeError(f"it holds {matrix.dtype}, and not real numbers")
    if matrix.ndim == 2 and matrix.format in ("csr", "csc"):
        pointers = np.ascontiguousarray(matrix.indptr)
        indices = np.ascontiguousarray(matrix.indices, pointers.dtype)
        height, width = matrix.shape
        keys = compressed_keys(pointers, indices, height, width, matrix.format == "csr")
    else:
        matrix = matrix.tocoo(copy=False)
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
