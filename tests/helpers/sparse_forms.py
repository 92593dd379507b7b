"""The many ways in which users hold one sparse matrix."""

import warnings

import numpy as np
from scipy import sparse


def _quietly(kind):
    def convert(dense):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sparse.SparseEfficiencyWarning)
            return kind(dense)

    return convert


def duplicated(dense):
    """Each entry as two halves, in no order."""
    rows, columns = np.tile(np.nonzero(dense), 2)[:, ::-1]
    return sparse.coo_array((dense[rows, columns] / 2, (rows, columns)), dense.shape)


def untidy(dense):
    """CSR with duplicates, falling indices, 64-bit indices and room to spare."""
    entries = duplicated(dense)
    order = np.argsort(entries.row, kind="stable")
    matrix = sparse.csr_array(dense.shape)
    matrix.indptr = np.searchsorted(entries.row[order], np.arange(len(dense) + 1))
    matrix.indices = np.append(entries.col[order], 0).astype(np.int64)
    matrix.data = np.append(entries.data[order], 7.0)
    return matrix


def with_zeros(dense):
    """CSC that stores its first row and column, whatever they hold."""
    kept = dense != 0
    kept[:1] = kept[:, :1] = True
    return sparse.csc_array((dense[kept], np.nonzero(kept)), dense.shape)


class Reused:
    """Every result overwrites the one buffer, whichever function it comes from."""

    def __init__(self):
        self._buffer = np.zeros(100_000)

    def __call__(self, dense):
        matrix = sparse.csr_array(dense)
        self._buffer[:] = np.nan
        self._buffer[: matrix.nnz] = matrix.data
        matrix.data = self._buffer[: matrix.nnz]
        return matrix


FORMS = {
    f"{layout}_{kind}": _quietly(getattr(sparse, f"{layout}_{kind}"))
    for layout in ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")
    for kind in ("array", "matrix")
} | {"duplicated": duplicated, "untidy": untidy, "with_zeros": with_zeros, "dense": np.array}
