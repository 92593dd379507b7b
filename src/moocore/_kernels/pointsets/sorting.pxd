from libc.stdint cimport int32_t

from .points cimport Points
from .workspace cimport Workspace


cdef struct Item:
    double value
    int32_t row
    int32_t tag


cdef Item* sort_column(Workspace ws, const Points* P, Py_ssize_t column) except NULL nogil
cdef Item* sort_rows(Workspace ws, const Points* P) except NULL nogil


cdef inline void reorder(Points* P, const Item* items) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(P.n):
        P.rows[i] = items[i].row


cdef inline Py_ssize_t count_up_to(const double* values, Py_ssize_t stride, Py_ssize_t n,
                                   double limit) noexcept nogil:
    """How many of n >= 1 ascending values are at most `limit`, without branching on them."""
    cdef Py_ssize_t half, start = 0
    while n > 1:
        half = n >> 1
        start = start + half if values[(start + half) * stride] <= limit else start
        n -= half
    return start + (values[start * stride] <= limit)


cdef inline Py_ssize_t count_below(const double* values, Py_ssize_t stride, Py_ssize_t n,
                                   double limit) noexcept nogil:
    """The same for those below `limit`. Here n may be 0."""
    cdef Py_ssize_t half, start = 0
    while n > 1:
        half = n >> 1
        start = start + half if values[(start + half) * stride] < limit else start
        n -= half
    return start + (n > 0 and values[start * stride] < limit)
