import numpy as np
from numpy.typing import NDArray

from ...._arrays import Floats, Indices
from .factor import Factor

class Program:
    factor: Factor
    size: int
    primal: int
    factorisations: int
    damping: float
    def __init__(
        self, factor: Factor, order: Indices, slots: Indices, primal: int, damped: int
    ) -> None: ...
    def load(
        self,
        terms: Floats,
        c: Floats,
        lower: Floats,
        upper: Floats,
        lengths: Floats,
        weight: float,
        cap: float,
    ) -> None: ...
    def start_at(self, start: Floats) -> None: ...
    def load_constants(self, c: Floats) -> None: ...
    def answer(self) -> tuple[Floats, NDArray[np.int8], bool] | None: ...
