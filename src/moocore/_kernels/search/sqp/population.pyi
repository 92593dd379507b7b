from enum import IntEnum
from typing import Any

from ...._arrays import Floats, Indices

MOST_NODES: int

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
    def use_atlas(self, Z: Floats, inverse: Floats, H: Floats) -> None: ...
    def look_ahead(self, ahead: Floats) -> None: ...
    def collect_waste(self) -> float: ...
    def wastes(self, rows: Indices) -> Floats: ...
    def unexamined(self) -> Indices: ...
    def stalled(self) -> Indices: ...
    @property
    def moving(self) -> int: ...
    @property
    def only_last_moves(self) -> bool: ...
    @property
    def inconsistent(self) -> int: ...
