"""The problems by name."""

from functools import cache

from . import _held_out, _open
from ._case import Case

OPEN, HELD_OUT = tuple(_open.MODELS), tuple(_held_out.MODELS)
GP_PROBLEMS = (
    *("two-bar-kinked", "welded-beam", "rippled", "noisy", "suspension"),
    *("held-design", "held-kinked", "held-wide"),
)


@cache
def case(name):
    models = _open.MODELS | _held_out.MODELS
    if name not in models:
        raise ValueError(f"unknown problem {name!r}; choose from {', '.join(models)}")
    return Case(name, models[name]())
