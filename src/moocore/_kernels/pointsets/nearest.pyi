import numpy as np

def least_costs(
    F: np.ndarray, queries: np.ndarray, cost: str, threads: int, simd: bool = True
) -> np.ndarray: ...
def largest_shares(
    F: np.ndarray, queries: np.ndarray, threads: int, simd: bool = True
) -> np.ndarray: ...
def epsilon(
    F: np.ndarray, queries: np.ndarray, multiplicative: bool, simd: bool = True
) -> float: ...
