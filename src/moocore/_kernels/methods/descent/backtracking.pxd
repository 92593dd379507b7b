cdef class Backtracking:
    cdef bint accepts(
        self, Py_ssize_t point, double alpha, const double* z, const double* values
    ) noexcept nogil
    cdef tuple search(self, values, Z, V, D, lower, upper, double shrink, Py_ssize_t trials)
