"""What every model's builder returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Workload:
    """`arguments` are for `moocore.minimize`, and every objective is minimised.

    `guess` is a plain starting point, if the model has one. `data` is what the model is made of,
    for solving it by other means.
    """

    arguments: dict[str, Any]
    guess: np.ndarray | None = None
    data: Any = None
