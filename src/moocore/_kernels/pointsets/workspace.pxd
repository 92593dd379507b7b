cimport cython
from libc.stdint cimport int64_t


@cython.final
cdef class Workspace:
    cdef void* mark  # the newest allocation; each links to the one before
    cdef int threads
    cdef bint avx2
    cdef int64_t work, next_poll
    cdef long* cancelled

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil
    cdef void release(self, void* mark) noexcept nogil
    cdef int tick(self, Py_ssize_t work) except -1 nogil
    cdef int pause(self) except -1 nogil


ctypedef int (*Task)(Workspace ws, void* job, Py_ssize_t index) except -1 nogil

cdef Workspace new_workspace(int threads, bint simd)
cdef int run_tasks(Workspace ws, Task task, void* job, Py_ssize_t count) except -1 nogil
