from ...._arrays import Floats, Indices

def choose(
    front: Floats, draws: Floats, chances: Floats, inverse_rays: Floats, count: int
) -> tuple[Indices, Floats]: ...
