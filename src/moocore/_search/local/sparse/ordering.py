"""The order of the pivots, which decides how sparse the factor is."""

from collections.abc import Callable

import numpy as np

from ...._arrays import Indices
from ...._kernels.search.sparse.factor import Factor

# A node with more neighbours than this times the root of the size goes last. It would fill the
# factor anyway, and minimum degree takes quadratic time to find that out.
_DENSE, _LEAST_DENSE = 4.0, 32


def analysed(
    rows: Indices,
    columns: Indices,
    size: int,
    last: slice,
    poll: Callable[[], None],
    check_entries: Callable[[int], None],
) -> tuple[Factor, Indices, Indices]:
    """A factor for symmetric matrices with terms at these places, the order of its pivots, and the
    slot of each term. The entries `last` have no diagonal, so they follow their rows."""
    order = minimum_degree(rows, columns, size)
    order = order[np.argsort((order >= last.start) & (order < last.stop), kind="stable")]
    rank = np.empty(size, np.intp)
    rank[order] = np.arange(size)
    i, j = rank[rows], rank[columns]
    keys = np.concatenate([np.minimum(i, j) * size + np.maximum(i, j), rank * (size + 1)])
    keys, slots = np.unique(keys, return_inverse=True)
    pointers = np.searchsorted(keys, np.arange(size + 1, dtype=np.intp) * size)
    return Factor(pointers, keys % size, poll, check_entries), order, slots[: len(rows)].copy()


def minimum_degree(rows: Indices, columns: Indices, size: int) -> Indices:
    """Approximate, by COLAMD on a matrix with a row for each edge (Davis, Gilbert, Larimore and
    Ng, "A column approximate minimum degree ordering algorithm").

    SciPy offers it only with the factor of a square matrix, so each edge gets a column too, and the
    factor keeps nothing. SuperLU's exact minimum degree is no sparser, and can take minutes.
    """
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    apart = rows != columns
    degrees = np.bincount(np.concatenate([rows[apart], columns[apart]]), minlength=size)
    dense = degrees > max(_DENSE * np.sqrt(size), _LEAST_DENSE)
    kept = apart & ~dense[rows] & ~dense[columns]
    each = np.arange(size + np.count_nonzero(kept))
    edges = each[size:]
    places = np.array([np.r_[edges, edges, each], np.r_[rows[kept], columns[kept], each]], np.intc)
    incidence = csc_array((np.r_[np.zeros(2 * len(edges)), np.ones(len(each))], tuple(places)))
    rank = spilu(incidence, 1.0, 1, "basic", "COLAMD", 0.0, 1, 1, {"SymmetricMode": True}).perm_c
    return np.argsort(rank[:size] + dense * (1 + degrees) * len(each), kind="stable")
