"""Sparse matrices, known by their attributes, since importing `scipy.sparse` takes a while."""

from copy import copy
from typing import Any

import numpy as np

# With fewer entries than this, zeros included, a matrix is as well dense.
LARGE_MATRIX = 4000
SPARSE_SHARE = 0.2  # of the entries; with more nonzeros, it is as well dense too

INDEX_REMEDY = "count indices from 0, and do not mix up CSR and CSC"

Matrix = Any  # a NumPy array, or SciPy's CSR array


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo") and hasattr(type(value), "nnz")


def checked(matrix: Any) -> Any:
    """A view that SciPy can safely convert. Its constructors let compressed indices lie outside the
    shape, and its conversions then write outside their arrays."""
    if not hasattr(matrix, "check_format"):
        return matrix
    view = copy(matrix)
    try:
        view.check_format()  # which also drops any room to spare
    except ValueError as error:
        raise ValueError(f"{error}; {INDEX_REMEDY}") from None
    return view


def stored(matrix: Matrix) -> np.ndarray:
    """The entries that a matrix holds."""
    return np.asarray(matrix.data if is_sparse(matrix) else matrix)
