from .._arrays import Floats, Indices

def farthest_first(
    candidates: Floats, taken: Floats, count: int, least: float
) -> tuple[Indices, Floats]: ...
