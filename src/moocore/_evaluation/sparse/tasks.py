"""The packed tasks that fetch a model's given Jacobians."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ..calls import Call, split_pair
from ..model import Model
from ..outputs import check_jacobian_shape
from .packing import PackedTask, Slot


def separate_jacobians(model: Model, count: Callable[[int, int], int]) -> PackedTask:
    """From every `jac` that is a callable. `count` gives the values in a part of a call."""
    calls = dict(zip(model.differentiated, model.derivatives.calls, strict=True))
    return _task(model, calls, count, calls_fun=False)


def paired_jacobians(model: Model, count: Callable[[int, int], int]) -> PackedTask:
    """From another call of a `fun` whose Jacobians were too large to keep with its values."""
    fun = model.values.calls[0]
    call = replace(fun, split=_jacobians, labels=fun.labels[3:], keys=fun.keys[3:])
    return _task(model, {0: call}, count, calls_fun=True)


def _task(
    model: Model, calls: dict[int, Call], count: Callable[[int, int], int], *, calls_fun: bool
) -> PackedTask:
    values = model.values

    def slot(call: int, part: int) -> Slot:
        shape, label = (count(call, part), model.n), values.calls[call].labels[part]
        check = partial(check_jacobian_shape, label, expected=shape, vectorized=values.vectorized)
        return Slot(shape, check, (call, part))

    slots = [[slot(k, part) for part in range(len(call.keys))] for k, call in calls.items()]
    return PackedTask(
        list(calls.values()), slots, values.vectorized, values.skip_errors, calls_fun=calls_fun
    )


def _jacobians(result: Any) -> tuple[Any, ...]:
    return split_pair(result)[3:]
