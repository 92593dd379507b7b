from libc.stdint cimport int32_t

from .points cimport Points
from .workspace cimport Workspace


cdef struct Sets:
    Points P
    const Py_ssize_t* of_row  # from 0 to below `count`
    Py_ssize_t count


cdef int read_sets(Workspace ws, object F, object sets, Py_ssize_t count, Sets* S) except -1
cdef const Py_ssize_t* read_ranks(object ranks, Py_ssize_t count) except NULL
cdef int32_t* list_by_set(Workspace ws, const Sets* S, int32_t* listed) except NULL nogil
