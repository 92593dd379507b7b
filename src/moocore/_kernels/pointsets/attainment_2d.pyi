import numpy as np

def surfaces(
    F: np.ndarray, sets: np.ndarray, count: int, ranks: np.ndarray, labels: np.ndarray
) -> np.ndarray: ...
def differences(
    F: np.ndarray, sets: np.ndarray, count: int, n_left: int, scale: float, rectangles: bool
) -> np.ndarray: ...
