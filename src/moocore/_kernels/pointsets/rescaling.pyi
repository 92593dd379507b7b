import numpy as np

def rescaled(
    points: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    signs: np.ndarray,
    start: float,
    stop: float,
) -> np.ndarray: ...
