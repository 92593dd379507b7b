"""What the user's functions say of their arguments."""

import inspect
from collections.abc import Callable
from typing import Any


def takes(function: Callable[..., Any], count: int) -> bool | None:
    """Whether it can be called with x and so many more arguments; None if it does not say."""
    try:
        signature = inspect.signature(function, follow_wrapped=False)
        # A decorator's own signature counts, unless it only hands its arguments on.
        if any(p.kind is p.VAR_POSITIONAL for p in signature.parameters.values()):
            signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    try:
        signature.bind(*[None] * (1 + count))
    except TypeError:
        return False
    return True
