from typing import Any

from .._arrays import Floats, Indices

def unscale(
    Z: Floats,
    free: Indices,
    offset: Floats,
    scale: Floats,
    lower: Floats,
    upper: Floats,
    lb: Floats,
    ub: Floats,
) -> Floats: ...
def place_values(V: Floats, source: Floats, route: Any) -> None: ...
def place_gradients(
    J: Floats, source: Floats, route: Any, free: Indices, scale: Floats
) -> bool: ...
def mark_failures(V: Floats, size: int) -> int: ...
def violations(V: Floats, sizes: Floats, m: int, p: int) -> Floats: ...
