"""The user's callables, and the reading of what they return into rows of numbers."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats
from .._kernels.pointwise import call_rows

Shape = tuple[int, ...]
Shapes = tuple[tuple[Shape, ...], ...]

ABSENT = np.empty(0)
_KEYS = frozenset("FGH")


class OutputError(ValueError):
    """The user's code returned something that cannot be read."""


def whole(result: Any) -> tuple[Any, ...]:
    return (result,)


def split_keys(result: Any) -> tuple[Any, ...]:
    """(F, G, H) from a mapping, or from F alone."""
    if type(result) is np.ndarray or not isinstance(result, Mapping):
        return result, ABSENT, ABSENT
    if "F" not in result or not _KEYS.issuperset(result):
        raise OutputError(
            f"a returned mapping needs the key 'F' and may have 'G' and 'H', not {list(result)}"
        )
    G, H = result.get("G"), result.get("H")
    return result["F"], ABSENT if G is None else G, ABSENT if H is None else H


def split_pair(result: Any) -> tuple[Any, ...]:
    """(F, G, H) and then their Jacobians."""
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise OutputError("with jac=True, fun must return a pair (values, Jacobian)")
    return split_keys(result[0]) + split_keys(result[1])


@dataclass(frozen=True)
class Call:
    """A callable whose result `split` takes apart into arrays, named by `labels`."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    split: Callable[[Any], tuple[Any, ...]]
    labels: tuple[str, ...]


@dataclass(slots=True)
class Outcome:
    """The rows that were finished, how many points were begun, and what stopped the rest."""

    rows: Floats
    begun: int
    error: BaseException | None = None


class Task:
    """Calls made together at each point. A row is all their arrays, flattened, side by side.

    The first usable result fixes `shapes`, one tuple of shapes per call. Until then rows have
    one column of NaN. Complex points are for complex steps, and give imaginary parts.
    """

    def __init__(self, name: str, calls: Sequence[Call], vectorized: bool):
        self.name = name
        self.calls = tuple(calls)
        self.vectorized = vectorized
        self.shapes: Shapes | None = None
        self.width = 1

    def run(self, X: np.ndarray, deadline: float = math.inf) -> Outcome:
        """Evaluate rows of X in order until done, an exception, or `time.monotonic()` passes."""
        if not self.vectorized:
            return Outcome(*call_rows(self, X, deadline))
        try:
            return Outcome(self._run_batch(X), len(X))
        except BaseException as error:
            return Outcome(np.empty((0, self.width)), len(X), error)

    def fix_shapes(self, shapes: Shapes) -> None:
        self.shapes = shapes
        self.width = sum(math.prod(shape) for call in shapes for shape in call)

    def first_row(self, x: np.ndarray) -> Floats | None:
        """Evaluate one point and learn the shapes from it, unless it is a bare failure."""
        arrays = []
        for call in self.calls:
            result = call.function(x.copy(), *call.args)
            if is_bare_failure(result):
                return None
            parts = zip(call.split(result), call.labels, strict=True)
            arrays.append([_as_array(part, label, x.dtype.kind == "c") for part, label in parts])
        self.fix_shapes(tuple(tuple(part.shape for part in parts) for parts in arrays))
        return np.concatenate([part.ravel() for parts in arrays for part in parts])

    def read_part(self, value: Any, call: int, part: int, imaginary: bool) -> Floats:
        """One array of one point, flattened: the general path behind the kernel's fast ones."""
        assert self.shapes is not None
        label, shape = self.calls[call].labels[part], self.shapes[call][part]
        if is_bare_failure(value):
            return np.full(math.prod(shape), np.nan)
        array = _as_array(value, label, imaginary)
        if array.shape != shape and not (array.size == math.prod(shape) <= 1):
            raise OutputError(_changed_shape(label, array.shape, shape))
        return array.ravel()

    def _run_batch(self, X: np.ndarray) -> Floats:
        arrays = []
        for call in self.calls:
            parts = zip(call.split(call.function(X.copy(), *call.args)), call.labels, strict=True)
            arrays.append([_as_batch(part, label, X) for part, label in parts])
        shapes = tuple(tuple(part.shape[1:] for part in parts) for parts in arrays)
        if self.shapes is None:
            self.fix_shapes(shapes)
        elif shapes != self.shapes:
            self._check_batch_shapes(shapes, len(X))
        columns = [part.reshape(len(X), -1) for parts in arrays for part in parts if part.size]
        if len(columns) == 1:
            return columns[0]
        return np.concatenate(columns, axis=1) if columns else np.empty((len(X), 0))

    def _check_batch_shapes(self, shapes: Shapes, count: int) -> None:
        assert self.shapes is not None
        for call, new_shapes, old_shapes in zip(self.calls, shapes, self.shapes, strict=True):
            for label, new, old in zip(call.labels, new_shapes, old_shapes, strict=True):
                if new != old and not (math.prod(new) == math.prod(old) <= 1):
                    raise OutputError(_changed_shape(label, (count, *new), (count, *old)))


def is_bare_failure(result: Any) -> bool:
    """A lone NaN or inf marks a failed point, whatever shape is usual."""
    return isinstance(result, float | np.floating) and not math.isfinite(result)


def _changed_shape(label: str, new: Shape, old: Shape) -> str:
    return f"{label} has shape {new} but had shape {old} before; return the same shape every time"


def _as_array(value: Any, label: str, imaginary: bool) -> Floats:
    """A copy, so that the user may reuse the buffer."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and None not in array:
            array = array.astype(np.complex128 if imaginary else np.float64)
    except (TypeError, ValueError) as error:
        raise OutputError(f"{label} must be a rectangular array of numbers: {error}") from None
    if imaginary and array.size:
        if array.dtype.kind != "c":
            raise OutputError(f"{label} is real at a complex point, so 'cs' cannot be used")
        return np.where(np.isfinite(array.real), array.imag, np.nan).astype(np.float64, order="C")
    if array.dtype.kind not in "fiub":
        raise OutputError(f"{label} must hold real numbers, not {value!r:.80}")
    return array.astype(np.float64, order="C")


def _as_batch(value: Any, label: str, X: np.ndarray) -> Floats:
    if value is ABSENT:
        return np.empty((len(X), 0))
    array = _as_array(value, label, X.dtype.kind == "c")
    if array.shape == (0,):
        return np.empty((len(X), 0))
    if array.shape[:1] != (len(X),):
        raise OutputError(
            f"{label} has shape {array.shape} for {len(X)} points; with vectorized=True it needs "
            f"one row per point, shape ({len(X)}, ...), as np.column_stack gives"
        )
    return array
