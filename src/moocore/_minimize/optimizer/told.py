"""Reading the arguments of `tell`."""

import math
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._arrays.conversion import as_array
from ..._arrays.labels import Names
from ..._arrays.sparse import is_sparse
from ..._evaluation.calls import Call, Shape, Shapes, Task, split_light_pair, split_pair
from ..._evaluation.model import Layout, Model
from ..._evaluation.outputs import OutputError
from ..._evaluation.sparse.packing import PackedTask
from ..._problem.by_name import order_points

_VALUES = ("values", "values['G']", "values['H']")
_LABELS = *_VALUES, *(f"the Jacobian of {label}" for label in _VALUES)


@dataclass(frozen=True)
class Told:
    """Points, and the `rows` and `shapes` that `fun` alone would give for their `values`."""

    X: Floats
    values: Any
    rows: Floats
    shapes: tuple[Shape, ...] | None

    @property
    def blank(self) -> bool:
        """Whether all is NaN or inf. Failures may be told in any shape, and fix none."""
        return self.rows.shape[1] > 0 and not np.isfinite(self.rows).any()

    def check_shapes(self, model: Model, known: Shapes) -> None:
        assert self.shapes is not None
        reader = _reader(model, None)
        reader.fix_shapes(known[:1])
        reader.agree_on_shapes((self.shapes,), (len(self.X),))

    def packed_row(self, task: PackedTask, row: int) -> Floats:
        """The sparse Jacobians of one point."""
        jacobians = _of_point(self.values[1], row, len(self.X))
        call = _returning(task.calls[0], (np.empty(0), jacobians))
        return _rows(PackedTask([call], task.slots, True, False), self.X[row : row + 1])[0]


def read_told(X: Any, values: Any, model: Model, names: Names) -> Told:
    X = order_points(X, names, False, "X")
    if X.shape in ((0,), (0, model.n)):
        if not model.paired and isinstance(values, np.ndarray | list) and np.size(values):
            raise ValueError("X has no rows, but values has some; give a point for each")
        return Told(np.empty((0, model.n)), values, np.empty((0, 1)), None)
    if X.ndim != 2 or X.shape[1] != model.n:
        raise ValueError(
            f"X has shape {X.shape}; it needs a row for each point, shape (N, {model.n}), as ask() "
            "gives it. For one point, write tell([x], [f])"
        )
    if model.paired and _is_all_nan(values, len(X)):
        values = math.nan  # a failure has no Jacobian
    reader = _reader(model, values)
    rows = _rows(reader, X)
    return Told(X, values, rows, None if reader.shapes is None else reader.shapes[0])


def with_shapes(model: Model, shapes: Shapes) -> Model:
    """A copy of the model that has these shapes, or the error that they would end a run with."""
    trial = copy(model)
    trial.values = Task([*_reader(model, None).calls, *model.values.calls[1:]], True, False)
    trial.values.fix_shapes(shapes)
    Layout(trial)
    return trial


def _reader(model: Model, values: Any) -> Task:
    """A task whose vectorised `fun` returns these values, whatever `vectorized` says."""
    call = model.values.calls[0]
    if model.paired and call.split is not split_pair:
        call = replace(call, split=partial(split_light_pair, True))
    call = replace(call, labels=_LABELS[: len(call.labels)])
    return Task([_returning(call, values)], True, False)


def _returning(call: Call, values: Any) -> Call:
    return replace(call, function=lambda X: values, args=())


def _rows(task: Task, X: Floats) -> Floats:
    outcome = task.run(X)
    error, outcome.error = outcome.error, None
    try:
        if isinstance(error, OutputError):
            raise OutputError(f"tell() takes values as a vectorised fun returns them, but {error}")
        if error is not None:
            raise error
    finally:
        del error  # its traceback leads back to this frame
    return outcome.rows


def _is_all_nan(values: Any, count: int) -> bool:
    if isinstance(values, np.ndarray | list):
        with suppress(TypeError, ValueError):
            array = as_array(values, squeeze=False)
            return array.shape[:1] == (count,) and bool(np.isnan(array).all())
    return False


def _of_point(jacobians: Any, row: int, count: int) -> Any:
    """One of `count` points' Jacobians, as they would be for a batch of that point alone."""
    if jacobians is None:
        return None
    if isinstance(jacobians, Mapping):
        return {key: _of_point(part, row, count) for key, part in jacobians.items()}
    given = jacobians.shape[0] if is_sparse(jacobians) else len(jacobians)
    if given not in (0, count):
        raise ValueError(f"values has {given} Jacobians for {count} points; list one for each")
    if is_sparse(jacobians) and count > 1:
        return [jacobians.reshape((count, -1)).tocsr()[[row]].reshape((-1, jacobians.shape[-1]))]
    return jacobians if count == 1 else jacobians[row : row + 1]
