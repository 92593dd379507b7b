from libc.math cimport INFINITY


cdef class Box:
    cdef Py_ssize_t n, full
    cdef const Py_ssize_t* free
    cdef const double* offset
    cdef const double* scale
    cdef const unsigned char* logarithmic
    cdef bint plain
    cdef const double* origin
    cdef const double* lower
    cdef const double* upper
    cdef const double* lb
    cdef const double* ub
    cdef tuple arrays


cdef class Route:
    cdef readonly object rows, columns, sign, shift
    cdef readonly Py_ssize_t count
    cdef Py_ssize_t last_row, last_column
    cdef const Py_ssize_t* row
    cdef const Py_ssize_t* column
    cdef const double* signs
    cdef const double* shifts
    cdef int check(self, Py_ssize_t values, Py_ssize_t sources) except -1
    cpdef place_values(self, V, source)


cdef inline bint is_failure(double value) noexcept nogil:
    """A value this near the largest float stands for infinity."""
    return not -INFINITY < value < 1e300
