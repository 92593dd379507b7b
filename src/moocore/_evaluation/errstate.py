"""NumPy's handling of floating-point errors, which is the user's while their code runs."""

from collections.abc import Callable
from contextvars import copy_context
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def with_present_errstate(function: Callable[..., T]) -> Callable[..., T]:
    """`function`, always called with the settings that hold now.

    From NumPy 2 they are one context variable. Setting that costs far less than `errstate`, which
    reads its arguments anew for every call.
    """
    outer = copy_context()
    with np.errstate(**np.geterr()):
        changed = [pair for pair in copy_context().items() if outer.get(pair[0]) is not pair[1]]
    if len(changed) != 1:
        return np.errstate(**np.geterr())(function)
    variable, settings = changed[0]

    def call(*arguments: Any) -> T:
        token = variable.set(settings)
        try:
            return function(*arguments)
        finally:
            variable.reset(token)

    return call
