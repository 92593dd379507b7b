from libc.stdint cimport int32_t

from .workspace cimport Workspace


cdef void front_2d(const double* D, Py_ssize_t n, int32_t* rank) noexcept nogil
cdef int front_3d(Workspace ws, const double* D, Py_ssize_t n, int32_t* rank) except -1 nogil
cdef int rank_2d(Workspace ws, const double* D, Py_ssize_t n, int32_t* rank) except -1 nogil
cdef int rank_3d(Workspace ws, double* D, Py_ssize_t n, int32_t* rank) except -1 nogil
