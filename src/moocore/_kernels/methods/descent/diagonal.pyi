from collections.abc import Callable

from ...._arrays import Floats

def measure_stationarity(
    J: Floats, Z: Floats, lower: Floats, upper: Floats, sizes: Floats
) -> tuple[Floats, Floats, Floats]: ...
def directions(
    J: Floats, Z: Floats, lower: Floats, upper: Floats, tau: Floats
) -> tuple[Floats, Floats, Floats]: ...
def armijo_search(
    values: Callable[[Floats], Floats],
    Z: Floats,
    V: Floats,
    D: Floats,
    lower: Floats,
    upper: Floats,
    C: Floats,
    tau: Floats,
    slopes: Floats,
    sigma: float,
    shrink: float,
) -> tuple[Floats, Floats, Floats]: ...
def secant_curvatures(
    J: Floats, Z: Floats, old_Z: Floats, slopes: Floats, alpha: Floats
) -> Floats: ...
def own_tau(curvatures: Floats, divisors: Floats, least: float) -> Floats: ...
def shared_tau(curvatures: Floats, weights: Floats, least: float) -> Floats: ...
