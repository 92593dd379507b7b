"""The user's constant matrices, which stay sparse if they are given so."""

from typing import Any

import numpy as np

from .conversion import as_floats
from .sparse import LARGE_MATRIX, SPARSE_SHARE, Matrix, checked, is_sparse


def as_matrix(value: Any, name: str) -> Matrix:
    """A float64 copy, or an error that names the argument."""
    if not (is_sparse(value) and value.ndim <= 2):
        return np.atleast_2d(as_floats(value, name))
    try:
        if value.dtype.kind not in "fiub":
            raise TypeError(f"it holds {value.dtype}")
        return _compressed(checked(value))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a matrix of real numbers: {error}") from None


def stacked(matrices: list[Matrix], columns: int) -> Matrix:
    """Dense, unless it is large, and either has a sparse part or is mostly zeros."""
    size = sum(matrix.shape[0] for matrix in matrices) * columns
    if size < LARGE_MATRIX or (
        not any(map(is_sparse, matrices))
        and sum(map(np.count_nonzero, matrices)) > SPARSE_SHARE * size
    ):
        parts = [matrix.toarray() if is_sparse(matrix) else matrix for matrix in matrices]
        return np.concatenate([np.empty((0, columns)), *parts])
    from scipy.sparse import csr_array, vstack

    return csr_array(vstack([csr_array(matrix) for matrix in matrices]))


def _compressed(matrix: Any) -> Matrix:
    """Duplicates add up in their own order and type, as in `toarray`, so that a journal's digest
    is that of the dense matrix to the last bit."""
    from scipy.sparse import csr_array

    entries, shape = matrix.tocoo(), (1, *matrix.shape)[-2:]
    rows = entries.row.astype(np.int64)  # or the keys of a large matrix would overflow
    keys, slots = np.unique(rows * shape[1] + entries.col, return_inverse=True)
    totals = np.zeros(len(keys), entries.dtype)
    np.add.at(totals, slots, entries.data)
    places = np.divmod(keys[totals != 0], shape[1])
    return csr_array((totals[totals != 0].astype(np.float64), places), shape)
