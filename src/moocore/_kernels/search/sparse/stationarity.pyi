from ...._arrays import Floats
from ...evaluation.entries import Rows

def scaled_slopes(
    pattern: Rows, slopes: Floats, scales: Floats, m: int
) -> tuple[Floats, Floats] | None: ...

class Gauge:
    widths: Floats
    norms: Floats
    def __init__(self, slopes: Floats, z: Floats, lower: Floats, upper: Floats) -> None: ...
    def measure(self, weights: Floats, gradient: Floats, slack: float) -> tuple[float, float]: ...
