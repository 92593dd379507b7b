"""The weights that a `hess` is given, in the form in which its function returns the values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..calls import Call, whole
from ..evaluator import Evaluator
from .packing import PackedTask, Slot


@dataclass(frozen=True)
class Weighted:
    """`hess` as a function of one row, which holds x and then the weights of every call."""

    hess: Callable[..., Any]
    n: int
    weights: slice | dict[str, slice]

    def __call__(self, row: Floats, *args: Any) -> Any:
        if isinstance(self.weights, slice):
            return self.hess(row[: self.n], row[self.weights], *args)
        by_key = _ByKey({key: row[part] for key, part in self.weights.items()})
        return self.hess(row[: self.n], by_key, *args)


class _ByKey(dict[str, Floats]):
    """It lists only the keys that have values, since an empty "G" and none look alike to us."""

    def __missing__(self, key: Any) -> Floats:
        if key in ("G", "H"):
            return np.empty(0)
        raise KeyError(f"hess asked for w[{key!r}], but fun returns a mapping; write w['F'][i]")


def returns_mapping(evaluator: Evaluator, X: Floats) -> bool:
    """Rows of values do not show it, and they may have come from another process or a journal."""
    model, layout = evaluator.model, evaluator.layout
    if layout.count(0, 1) or layout.count(0, 2):
        return True
    look = partial(_is_mapping, model.objectives.fun, model.paired, model.values.vectorized)
    call = Call(look, model.objectives.args, whole, ("fun",), ("mapping",))
    task = PackedTask([call], [[Slot((1, 1))]], False, model.values.skip_errors, calls_fun=True)
    return bool(evaluator.complete(task, X)[0, 0] == 1)


def _is_mapping(
    fun: Callable[..., Any], paired: bool, vectorized: bool, x: Floats, *args: Any
) -> float:
    result = fun(x[None] if vectorized else x, *args)
    values = result[0] if paired and isinstance(result, tuple | list) else result
    return float(isinstance(values, Mapping))
