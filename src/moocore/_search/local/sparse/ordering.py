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
    pointers = np.searchsorted(keys, np.arange(size + 1) * size)
    return Factor(pointers, keys % size, poll, check_entries), order, slots[: len(rows)].copy()


def minimum_degree(rows: Indices, columns: Indices, size: int) -> Indices:
    """SuperLU's. SciPy offers it only with a factor, so we ask for one that keeps nothing."""
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spilu

    apart = rows != columns
    degrees = np.bincount(np.concatenate([rows[apart], columns[apart]]), minlength=size)
    dense = degrees > max(_DENSE * np.sqrt(size), _LEAST_DENSE)
    kept, each = apart & ~dense[rows] & ~dense[columns], np.arange(size)
    places = [np.concatenate([index[kept], each]).astype(np.intc) for index in (rows, columns)]
    entries = np.concatenate([np.zeros(np.count_nonzero(kept)), np.ones(size)])
    graph = csc_array((entries, tuple(places)), (size, size))
    options = {"SymmetricMode": True}
    rank = spilu(graph, 1.0, 1, "basic", "MMD_AT_PLUS_A", 0.0, 1, 1, options).perm_c
    return np.argsort(rank + dense * (size + degrees * size), kind="stable")
