from libc.stdint cimport int32_t

from .workspace cimport Workspace


# The `n` rows listed in `rows` of a C-ordered matrix with `m` columns.
cdef struct Points:
    const double* data
    int32_t* rows
    Py_ssize_t n
    Py_ssize_t m


cdef inline const double* point(const Points* P, Py_ssize_t i) noexcept nogil:
    return P.data + P.rows[i] * P.m


cdef inline bint covers(const double* a, const double* b, Py_ssize_t m) noexcept nogil:
    """Whether a <= b in every objective. It has no branch to mispredict."""
    cdef Py_ssize_t j
    cdef bint covered = True
    for j in range(m):
        covered &= a[j] <= b[j]
    return covered


cdef int read_points(Workspace ws, object F, Points* P) except -1
cdef const double* read_vector(object vector, Py_ssize_t size) except NULL
cdef object new_vector(Py_ssize_t size, object dtype, void** data)
cdef int list_rows(Workspace ws, const double* data, Py_ssize_t n, Py_ssize_t m,
                   Points* P) except -1 nogil
cdef double* gather(Workspace ws, const Points* P) except NULL nogil
cdef bint keep_inside(Points* P, const double* ref) noexcept nogil
cdef void prune(Points* P) noexcept nogil
