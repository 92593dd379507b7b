from collections.abc import Callable

from ...._arrays import Floats
from .population import Population

def line_search(
    population: Population, evaluate: Callable[[Floats], Floats], batches: int
) -> None: ...
