from typing import Any

import numpy as np

from ..._arrays import Floats

def call_batch(task: Any, X: np.ndarray) -> Floats: ...
