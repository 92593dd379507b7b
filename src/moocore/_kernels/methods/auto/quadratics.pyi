from ...._arrays import Floats

def fit(
    offsets: Floats, changes: Floats, errors: Floats, freedom: Floats, own: float, joint: float
) -> tuple[Floats, Floats]: ...
