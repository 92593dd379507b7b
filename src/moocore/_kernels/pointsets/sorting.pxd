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
