from collections.abc import Callable

from ...._arrays import Floats

def lower(
    loss: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    low: Floats,
    high: Floats,
    calls: int,
) -> Floats: ...
