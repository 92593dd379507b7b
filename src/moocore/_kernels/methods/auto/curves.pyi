from ...._arrays import Floats, Indices, Mask

def interpolate(
    Z: Floats,
    U: Floats,
    path: Indices,
    broken: Mask,
    edges: Indices,
    shares: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, Floats, Floats]: ...
