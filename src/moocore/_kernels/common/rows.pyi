from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats, Indices, Mask

def filled(value: Floats | float, shape: tuple[int, ...]) -> Floats: ...
def take_rows(rows: Indices | Mask, *arrays: np.ndarray) -> list[np.ndarray]: ...
def join_rows(
    groups: Sequence[Sequence[np.ndarray]], rows: Indices | None = None
) -> list[np.ndarray]: ...
