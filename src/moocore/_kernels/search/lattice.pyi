from numpy.typing import NDArray

from ..._arrays import Floats

def walk(*arrays: NDArray, tolerance: float, steps: int) -> tuple[Floats, Floats]: ...
