from libc.stdint cimport int32_t

from .workspace cimport Workspace


cdef int rank_by_bitsets(Workspace ws, const double* D, Py_ssize_t n, Py_ssize_t m,
                         bint first_only, int32_t* rank) except -1 nogil
