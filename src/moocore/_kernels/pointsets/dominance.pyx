"""Ranking and filtering: sort, set duplicates aside, and pick the method for the shape."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int32_t, uint8_t

from ..common.arrays cimport Matrix, matrix
from .bitsets cimport rank_by_bitsets
from .points cimport Points, covers, gather, new_vector, prune, read_points
from .sorting cimport Item, sort_rows
from .sweeps cimport front_2d, front_3d, rank_2d, rank_3d
from .workspace cimport Workspace, new_workspace

cnp.import_array()

cdef object BOOL = np.dtype(bool), INDEX = np.dtype(np.intp)


cdef int32_t* rank_distinct(Workspace ws, const Points* P, const Item* items,
                            bint first_only) except NULL nogil:
    """The ranks of the distinct rows among the sorted `items`. P's list is spoilt."""
    cdef Points distinct = P[0]
    cdef Py_ssize_t i, n = 0, m = P.m
    for i in range(P.n):
        distinct.rows[n] = items[i].row
        n += not items[i].tag
    distinct.n = n
    cdef int32_t* rank = <int32_t*>ws.take(n, sizeof(int32_t))
    cdef double* D = gather(ws, &distinct)
    if m == 1 or n == 0:
        for i in range(n):
            rank[i] = i
    elif m == 2 and first_only:
        front_2d(D, n, rank)
    elif m == 2:
        rank_2d(ws, D, n, rank)
    elif m == 3 and first_only:
        front_3d(ws, D, n, rank)
    elif m == 3:
        rank_3d(ws, D, n, rank)
    else:
        rank_by_bitsets(ws, D, n, m, first_only, rank)
    return rank


cdef int keep_front(Workspace ws, Points* P, bint keep_weakly) except -1 nogil:
    """Shorten the list to its nondominated rows, in lexicographic order."""
    cdef void* mark = ws.mark
    cdef Py_ssize_t i, distinct = -1, kept = 0
    prune(P)
    cdef Item* items = sort_rows(ws, P)
    cdef int32_t* rank = rank_distinct(ws, P, items, True)
    for i in range(P.n):
        distinct += not items[i].tag
        P.rows[kept] = items[i].row
        kept += (rank[distinct] == 0) & (keep_weakly | (not items[i].tag))
    P.n = kept
    ws.release(mark)
    return 0


def nondominated(F, bint keep_weakly, int threads, bint simd=True):
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Points P
    cdef Py_ssize_t i
    cdef uint8_t* mask
    read_points(ws, F, &P)
    result = new_vector(P.n, BOOL, <void**>&mask)
    with nogil:
        keep_front(ws, &P, keep_weakly)
        for i in range(P.n):
            mask[P.rows[i]] = True
    return result


def has_dominated_pair(F, Py_ssize_t rows, bint keep_weakly):
    """Compare each of the first rows with those before it. A row with NaN is passed over."""
    cdef Matrix A = matrix(F)
    cdef const double* p
    cdef const double* q
    cdef Py_ssize_t i = 1, k
    cdef bint ahead, behind, found = False
    with nogil:
        while i < min(rows, A.rows) and not found:
            p = A.data + i * A.columns
            for k in range(i):
                q = A.data + k * A.columns
                ahead, behind = covers(p, q, A.columns), covers(q, p, A.columns)
                found |= ahead != behind if keep_weakly else ahead | behind
            i += 1
    return found


def ranks(F, int threads, bint simd=True):
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Points P
    cdef Py_ssize_t i, distinct = -1
    cdef Py_ssize_t* out
    cdef Item* items
    cdef int32_t* rank
    read_points(ws, F, &P)
    result = new_vector(P.n, INDEX, <void**>&out)
    with nogil:
        items = sort_rows(ws, &P)
        rank = rank_distinct(ws, &P, items, False)
        for i in range(P.n):
            distinct += not items[i].tag
            out[items[i].row] = rank[distinct]
    return result
