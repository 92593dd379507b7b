from ...._arrays import Floats

def children(
    Z: Floats,
    U: Floats,
    count: int,
    seed: int,
    near: float,
    rivals: int,
    kicked: float,
    decades: float,
) -> Floats: ...
