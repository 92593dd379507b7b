from typing import Any

from numpy.typing import NDArray

from ..._arrays import Floats, Indices

def compressed_keys(
    pointers: NDArray[Any], indices: NDArray[Any], rows: int, columns: int, by_rows: bool
) -> Floats: ...
def sum_into(keys: Floats, values: Floats, known: Floats, slots: Indices) -> Floats | None: ...

class Rows:
    pointers: Indices
    rows: Indices
    columns: Indices
    height: int
    width: int
    def __init__(self, rows: Indices, columns: Indices, height: int, width: int) -> None: ...
    def times(self, entries: Floats, x: Floats) -> Floats: ...
    def combined(self, entries: Floats, y: Floats) -> Floats: ...

def greedy_colours(by_row: Rows, by_column: Rows) -> Indices: ...
