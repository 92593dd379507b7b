"""Sparse matrices, known by their attributes, since importing `scipy.sparse` takes a while."""

from typing import Any

import numpy as np

from .conversion import as_floats

# With fewer entries than this, zeros included, a matrix is as well dense.
LARGE_MATRIX = 4000
SPARSE_SHARE = 0.2  # of the entries; with more nonzeros, it is as well dense too

Matrix = Any  # a NumPy array, or SciPy's CSR array


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo") and hasattr(value, "nnz")


def as_matrix(value: Any, name: str) -> Matrix:
    """A copy: dense, unless it is large, and either given as sparse or mostly zeros."""
    if is_sparse(value) and value.dtype.kind in "fiub" and value.ndim <= 2:
        value = value.reshape(1, -1) if value.ndim == 1 else value
        if value.shape[0] * value.shape[1] >= LARGE_MATRIX:
            return _compressed(value)
    dense = np.atleast_2d(as_floats(value, name))
    if dense.ndim == 2 and dense.size >= max(LARGE_MATRIX, np.count_nonzero(dense) / SPARSE_SHARE):
        return _compressed(dense)
    return dense


def stacked(matrices: list[Matrix], columns: int) -> Matrix:
    if not any(map(is_sparse, matrices)):
        return np.concatenate([np.empty((0, columns)), *matrices])
    from scipy.sparse import csr_array, vstack

    return csr_array(vstack([csr_array(matrix) for matrix in matrices]))


def stored(matrix: Matrix) -> np.ndarray:
    """The entries that a matrix holds."""
    return np.asarray(matrix.data if is_sparse(matrix) else matrix)


def _compressed(matrix: Any) -> Matrix:
    from scipy.sparse import csr_array

    compressed = csr_array(matrix, dtype=np.float64, copy=True)
    compressed.sum_duplicates()
    return compressed
