import numpy as np

def contributions(
    F: np.ndarray, ref: np.ndarray, ignore_dominated: bool, threads: int, simd: bool = True
) -> np.ndarray | None: ...
