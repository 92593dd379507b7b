"""The point sets that are timed."""

import numpy as np


def make_points(shape: str, n: int, m: int, seed: int = 0) -> np.ndarray:
    """A uniform "cloud" in the unit cube, or a "front": uniform on the sphere, in random order."""
    generator = np.random.default_rng(seed)
    if shape == "cloud":
        return generator.random((n, m))
    F = np.abs(generator.standard_normal((n, m)))
    return F / np.linalg.norm(F, axis=1, keepdims=True)


def make_degenerate(shape: str, n: int) -> np.ndarray:
    """A front in four objectives that has fewer dimensions than it might, or many ties."""
    u, v, w, _ = (cloud := make_points("cloud", n, 4)).T
    cos, sin = np.cos(u * np.pi / 2), np.sin(u * np.pi / 2)
    far, near = np.column_stack([1 + u, 2 - u]) / 2, np.column_stack([u, 1 - u]) / 18
    crossed = np.where((v < 0.5)[:, None], np.hstack([far, near]), np.hstack([near, far]))
    columns = {
        "curve": [cos / 2, cos / 2, cos / 2**0.5, sin],  # the front of DTLZ5
        "constant": [np.full(n, 0.5), make_points("front", n, 3)],
        "almost constant": [0.5 + 1e-9 * make_points("cloud", n, 1, 1), make_points("front", n, 3)],
        "repeated": [make_points("front", n, 3)[:, [1, 0, 1, 2]]],
        "cliff": [v, w, u, 1 - u],
        "crossed cliffs": [crossed],  # the worst case of a decomposition into boxes
        "tied": [np.round(12 * cloud / cloud.sum(axis=1, keepdims=True)) / 12],
    }
    return np.column_stack(columns[shape])


def make_runs(shape: str, n: int, m: int, seed: int = 0) -> np.ndarray:
    """Fronts that cross each other, from the "10 runs" or the like that `shape` names.

    The last column numbers the runs, and there are n points in all.
    """
    count = int(shape.split()[0])
    sets = np.arange(n) * count // n
    scales = np.random.default_rng(seed).uniform(0.9, 1, (count, m))
    return np.column_stack([make_points("front", n, m, seed) * scales[sets], sets + 1])
