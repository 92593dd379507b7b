from .program cimport Program


cdef int solve_working_set(Program program) except -1 nogil
cdef Py_ssize_t count_wrong(Program program, bint exchanging) noexcept nogil
