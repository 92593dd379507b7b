"""The point sets that are timed."""

import numpy as np


def make_points(shape: str, n: int, m: int, seed: int = 0) -> np.ndarray:
    """A uniform "cloud" in the unit cube, or a "front": uniform on the sphere, in random order."""
    generator = np.random.default_rng(seed)
    if shape == "cloud":
        return generator.random((n, m))
    F = np.abs(generator.standard_normal((n, m)))
    return F / np.linalg.norm(F, axis=1, keepdims=True)
