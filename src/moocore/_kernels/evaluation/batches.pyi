from ..._arrays import Floats, Indices, Mask

class Box:
    def __init__(
        self,
        free: Indices,
        offset: Floats,
        scale: Floats,
        logarithmic: Mask,
        origin: Floats,
        lower: Floats,
        upper: Floats,
        lb: Floats,
        ub: Floats,
    ) -> None: ...
    def unscale(self, Z: Floats) -> Floats: ...

class Route:
    rows: Indices
    columns: Indices
    sign: Floats
    shift: Floats
    count: int
    def __init__(self, rows: Indices, columns: Indices, sign: Floats, shift: Floats) -> None: ...
    def new_values(self, source: Floats, width: int) -> Floats: ...
    def place_values(self, V: Floats, source: Floats) -> None: ...
    def place_gradients(self, J: Floats, source: Floats, box: Box) -> bool: ...

def mark_failures(V: Floats, size: int) -> int: ...
def count_failures(rows: Floats) -> int: ...
def violations(V: Floats, sizes: Floats, m: int, p: int) -> Floats: ...
