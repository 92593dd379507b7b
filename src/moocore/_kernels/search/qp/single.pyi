from numpy.typing import ArrayLike

from ...._arrays import Floats

STATUSES: tuple[str, ...]

def solve(
    g: ArrayLike,
    A: ArrayLike,
    b: ArrayLike,
    equality: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    sigma: float = ...,
    dense: ArrayLike | None = ...,
    low_rank: ArrayLike | None = ...,
    pairs: ArrayLike | None = ...,
    side: ArrayLike | None = ...,
    active: ArrayLike | None = ...,
    deadline: float = ...,
    counts: dict[str, int] | None = ...,
) -> tuple[str, Floats, Floats]: ...
