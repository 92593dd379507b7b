from collections.abc import Callable

from ...._arrays import Floats, Mask

def filled_values(S: Floats, T: Floats, mu: Floats) -> Floats: ...
def filled_gradients(S: Floats, T: Floats, J: Floats, mu: Floats) -> Floats: ...
def adapt_mu(
    S: Floats, T: Floats, J: Floats, mu: Floats, factor: float, kappa: float, only_if_it_helps: bool
) -> tuple[Floats, Floats, Mask]: ...
def descent_steps(G: Floats, length: float) -> Floats: ...
def filled_search(
    values: Callable[[Floats], Floats],
    Z: Floats,
    V: Floats,
    D: Floats,
    lower: Floats,
    upper: Floats,
    origins: Floats,
    origin_values: Floats,
    mu: Floats,
    start: Floats,
    slopes: Floats,
    stretch: Floats,
    units: Floats,
    first: int,
) -> tuple[Floats, Floats, Floats]: ...
