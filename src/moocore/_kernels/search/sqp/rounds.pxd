from .population cimport Point, Population, Rules, Scratch

ctypedef void (*Task)(const Rules*, Point*, Scratch*, const double*) noexcept nogil


cdef int serve(
    Population population, Task task, const Py_ssize_t* rows, Py_ssize_t count,
    const double* data, Py_ssize_t stride,
) except -1
