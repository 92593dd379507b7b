"""The user's callables, and the reading of what they return into rows of numbers."""

import logging
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._arrays.sparse import LARGE_MATRIX, is_sparse
from .._kernels.evaluation.pointwise import call_rows
from .._kernels.evaluation.vectorised import call_batch
from .compiled import Compiled
from .outputs import ABSENT, Output, OutputError, is_bare_failure

Shape = tuple[int, ...]
Shapes = tuple[tuple[Shape, ...], ...]

_UNTOLD = np.empty(0)  # a part that a bare failure says nothing about
_KEYS = frozenset("FGH")
_SKIPPING_ROWS = 256  # each skipped exception starts a new array of this many


def whole(result: Any) -> tuple[Any, ...]:
    return (result,)


def split_keys(result: Any) -> tuple[Any, ...]:
    """(F, G, H) from a mapping, or from F alone."""
    kind = type(result)
    if (kind is np.ndarray and result.ndim) or kind is list or kind is tuple:
        return result, ABSENT, ABSENT
    if kind is not dict and not isinstance(result, Mapping):
        rest = _UNTOLD if is_bare_failure(result) else ABSENT
        return result, rest, rest
    if "F" not in result or not _KEYS.issuperset(result):
        raise OutputError(
            f"a returned mapping needs the key 'F' and may have 'G' and 'H', not {list(result)}"
        )
    G, H = result.get("G"), result.get("H")
    return result["F"], ABSENT if G is None else G, ABSENT if H is None else H


def split_pair(result: Any) -> tuple[Any, ...]:
    """(F, G, H) and then their Jacobians."""
    if not isinstance(result, (tuple, list)) or len(result) != 2:
        if is_bare_failure(result):
            return split_keys(result) * 2
        raise OutputError("with jac=True, fun must return a pair (values, Jacobian)")
    return split_keys(result[0]) + split_keys(result[1])


def split_light_pair(vectorized: bool, result: Any) -> tuple[Any, ...]:
    """Without large sparse Jacobians of G and H, which would not fit in a row of values."""
    parts = split_pair(result)
    if not (_is_heavy(parts[4], vectorized) or _is_heavy(parts[5], vectorized)):
        return parts
    for key, values, slopes in zip("GH", parts[1:3], parts[4:], strict=True):
        if values is ABSENT and _is_heavy(slopes, vectorized):
            raise OutputError(f"fun returns a Jacobian of {key!r} but no values; return both")
    return *parts[:4], ABSENT, ABSENT


def _is_heavy(part: Any, batch: bool) -> bool:
    """The answer must not depend on how many points a batch has."""
    if batch and isinstance(part, list | tuple):
        return any(_is_heavy(matrix, False) for matrix in part)
    return is_sparse(part) and math.prod(part.shape[batch:]) >= LARGE_MATRIX


@dataclass(frozen=True)
class Call:
    """A callable whose result `split` takes apart into arrays, named by `labels` in messages.

    In a journal their names are `keys`: "F", "G", "H" or "constraints[i]", after a "d" for
    a Jacobian. `takes_bools` marks the values of a constraint that may be True or False. `names`
    are those of the objectives and the variables, which labels on a result must not contradict.
    """

    function: Callable[..., Any]
    args: tuple[Any, ...]
    split: Callable[[Any], tuple[Any, ...]]
    labels: tuple[str, ...]
    keys: tuple[str, ...]
    takes_bools: Mask | bool = False
    names: tuple[Sequence[str] | None, ...] = ()

    def outputs(self) -> list[Output]:
        parts = zip(self.labels, self.keys, strict=True)
        return [Output(label, key, self.takes_bools, self.names) for label, key in parts]


@dataclass(slots=True)
class Outcome:
    """The rows that were finished, how many points were begun, and what stopped the rest."""

    rows: Floats
    begun: int
    error: BaseException | None = None
    skipped: str = ""  # the first exception that was taken for a failed point
    fresh: Indices | None = None  # the rows that were evaluated now, if others were remembered

    def only_fresh(self, rows: Floats) -> Floats:
        return rows if self.fresh is None else rows[self.fresh]


class Task:
    """Calls made together at each point. A row is all their arrays, flattened, side by side.

    The first usable result fixes `shapes`, one tuple of shapes per call. Until then rows have
    one column of NaN. Complex points are for complex steps, and give imaginary parts.
    """

    packed = False  # whether the rows hold sparse matrices instead, and so vary in length
    journaled = True

    def __init__(self, calls: Sequence[Call], vectorized: bool, skip_errors: bool):
        self.calls = tuple(calls)
        self._outputs = [call.outputs() for call in calls]
        self.name = "+".join(call.keys[0] for call in calls)
        self.calls_fun = self.name.startswith("F")
        self.vectorized, self.skip_errors = vectorized, skip_errors
        self._compiled = all(isinstance(call.function, Compiled) for call in calls)
        # Whether a call has a cost of its own, so that batches should not be cut small.
        self.takes_batches = vectorized and not (self._compiled or skip_errors)
        self.shapes: Shapes | None = None
        self.width = 1

    def run(self, X: np.ndarray, deadline: float = math.inf) -> Outcome:
        """Evaluate rows of X in order until done, an exception, or `time.monotonic()` passes."""
        if self.skip_errors and not self._compiled:
            return self._run_skipping(X, deadline)
        return self._run_until_error(X, deadline)

    def blank(self) -> "Task":
        """The same calls, with no shapes known."""
        return Task(self.calls, self.vectorized, self.skip_errors)

    def join(self, pieces: Sequence[Outcome]) -> Outcome:
        """One outcome from consecutive ones, some of which may predate the shapes."""
        if len(pieces) == 1 and pieces[0].rows.shape[1] == self.width:
            return pieces[0]
        rows = [np.broadcast_to(p.rows, (len(p.rows), self.width)) for p in pieces if len(p.rows)]
        return Outcome(
            np.ascontiguousarray(np.concatenate([np.empty((0, self.width)), *rows])),
            sum(piece.begun for piece in pieces),
            next((piece.error for piece in pieces if piece.error is not None), None),
            next((piece.skipped for piece in pieces if piece.skipped), ""),
        )

    def agree_on_shapes(self, shapes: Shapes, batch: Shape = ()) -> None:
        """Learn the shapes, or check them against those known."""
        if self.shapes is None:
            self.fix_shapes(shapes)
        elif shapes != self.shapes:
            for call, new_shapes, old_shapes in zip(self.calls, shapes, self.shapes, strict=True):
                for label, new, old in zip(call.labels, new_shapes, old_shapes, strict=True):
                    if not _alike(new, old):
                        raise OutputError(_changed_shape(label, batch + new, batch + old))

    def fix_shapes(self, shapes: Shapes) -> None:
        self.width = sum(math.prod(shape) for call in shapes for shape in call)
        self.shapes = shapes  # last, since other threads take it as a sign that all are set

    def first_row(self, x: np.ndarray) -> Floats | None:
        """Evaluate one point and learn the shapes from it, unless it is a bare failure."""
        arrays = []
        for call, outputs in zip(self.calls, self._outputs, strict=True):
            result = call.function(x.copy(), *call.args)
            if is_bare_failure(result):
                return None
            parts = list(zip(call.split(result), outputs, strict=True))
            if any(is_bare_failure(part) and out.key[0] != "d" for part, out in parts):
                return None
            arrays.append([out.read(part, x.dtype.kind == "c") for part, out in parts])
        self.fix_shapes(tuple(tuple(part.shape for part in parts) for parts in arrays))
        return np.concatenate([part.ravel() for parts in arrays for part in parts])

    def read_part(self, value: Any, call: int, part: int, imaginary: bool) -> Floats:
        """One array of one point, flattened: the general path behind the kernel's fast ones."""
        assert self.shapes is not None
        output, shape = self._outputs[call][part], self.shapes[call][part]
        if type(value) is not list and (value is _UNTOLD or is_bare_failure(value)):
            return np.full(math.prod(shape), np.nan)
        array = output.read(value, imaginary)
        if array.shape != shape and not _alike(array.shape, shape):
            raise OutputError(_changed_shape(output.label, array.shape, shape))
        return array.ravel()

    def split_batch(self, result: Any, call: int) -> tuple[Any, ...] | None:
        """The parts of a vectorised call's result, or None if every point failed."""
        return None if is_bare_failure(result) else self.calls[call].split(result)

    def read_batch_part(self, value: Any, call: int, part: int, X: np.ndarray) -> Floats:
        """As `read_part`, for one array of all the points X, in the shape that it had before."""
        assert self.shapes is not None
        output, shape = self._outputs[call][part], (len(X), *self.shapes[call][part])
        array = output.read_batch(value, X)
        if not _alike(array.shape[1:], shape[1:]):
            raise OutputError(_changed_shape(output.label, array.shape, shape))
        return array.reshape(shape)

    def _run_until_error(self, X: np.ndarray, deadline: float) -> Outcome:
        if not (self.vectorized or self._compiled):
            return Outcome(*call_rows(self, X, deadline))
        try:
            rows = self._first_batch(X) if self.shapes is None else call_batch(self, X)
            return Outcome(rows, len(X))
        except BaseException as error:
            return Outcome(np.empty((0, self.width)), len(X), error)

    def _run_skipping(self, X: np.ndarray, deadline: float) -> Outcome:
        """A vectorised function gets one row at a time, or one bad point would fail them all."""
        pieces, done = [], 0
        while done < len(X):
            size = 1 if self.vectorized else _SKIPPING_ROWS
            piece = self._run_until_error(X[done : done + size], deadline)
            error = piece.error
            if isinstance(error, Exception) and not isinstance(error, OutputError):
                failed = np.full((1, piece.rows.shape[1]), np.nan)
                piece = Outcome(np.vstack([piece.rows, failed]), piece.begun, None, repr(error))
                x = X[done + len(piece.rows) - 1]
                logging.getLogger("moocore").debug("skipped x = %s", x, exc_info=error)
            pieces.append(piece)
            done += len(piece.rows)
            if piece.error is not None or time.monotonic() >= deadline:
                break
        return self.join(pieces)

    def _first_batch(self, X: np.ndarray) -> Floats:
        arrays = []
        for k, (call, outputs) in enumerate(zip(self.calls, self._outputs, strict=True)):
            values = self.split_batch(call.function(X.copy(), *call.args), k)
            if values is None:
                return np.full((len(X), self.width), np.nan)
            arrays.append([out.read_batch(v, X) for v, out in zip(values, outputs, strict=True)])
        shapes = tuple(tuple(part.shape[1:] for part in parts) for parts in arrays)
        self.agree_on_shapes(shapes, (len(X),))
        columns = [part.reshape(len(X), -1) for parts in arrays for part in parts if part.size]
        if len(columns) == 1:
            return columns[0]
        return np.concatenate(columns, axis=1) if columns else np.empty((len(X), 0))


def _alike(new: Shape, old: Shape) -> bool:
    """Whether two shapes hold the same numbers in the same order."""
    return [k for k in new if k != 1] == [k for k in old if k != 1] or (0 in new and 0 in old)


def _changed_shape(label: str, new: Shape, old: Shape) -> str:
    return f"{label} has shape {new} but had shape {old} before; return the same shape every time"
