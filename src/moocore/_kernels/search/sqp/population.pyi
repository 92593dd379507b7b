from enum import IntEnum
from typing import Any

from ...._arrays import Floats, Indices

class Merit(IntEnum):
    EXACT = 0
    L1 = 1
    LOW_ORDER = 2
    INSIDE = 3

class Role(IntEnum):
    FREE = 0
    CAPPED = 1
    AIMED = 2

def memory_width(n: int, pairs: int, learn: bool = True) -> int: ...

class Population:
    def __init__(
        self,
        points: Any,
        goal: Any,
        memory: Floats,
        frame: Any,
        settings: dict[str, Any],
        threads: int,
        deadline: float = ...,
    ) -> None: ...
    def unexamined(self) -> Indices: ...
    def stalled(self) -> Indices: ...
    @property
    def moving(self) -> int: ...
    @property
    def inconsistent(self) -> int: ...
