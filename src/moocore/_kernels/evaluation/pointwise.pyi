from typing import Any

import numpy as np

from ..._arrays import Floats

def call_rows(
    task: Any, X: np.ndarray, deadline: float
) -> tuple[Floats, int, BaseException | None]: ...
