from ...._arrays import Floats, Mask

def solve_each(
    G: Floats, A: Floats, b: Floats, lower: Floats, upper: Floats, B: Floats | None, deadline: float
) -> tuple[Floats, Floats, Mask, Mask]: ...
