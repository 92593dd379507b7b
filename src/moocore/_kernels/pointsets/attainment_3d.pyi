import numpy as np

def surfaces(
    F: np.ndarray, sets: np.ndarray, count: int, ranks: np.ndarray, labels: np.ndarray
) -> np.ndarray: ...
