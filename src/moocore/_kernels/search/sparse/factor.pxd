from libc.stdint cimport int32_t


cdef struct Update:
    # Columns first to end, of one supernode, each of whose last `length` entries update a column.
    int32_t first, end, length
    Py_ssize_t rows  # where the rows of those begin


cdef class Factor:
    cdef readonly Py_ssize_t size, entries
    cdef readonly double operations
    cdef object poll
    cdef double work
    cdef list arrays
    # The lower triangle of K by columns, each with its diagonal first.
    cdef const Py_ssize_t* pointers
    cdef const Py_ssize_t* indices
    # The same by rows: where each ends, and the column and place in K of each term.
    cdef const Py_ssize_t* row_ends
    cdef const Py_ssize_t* row_columns
    cdef const Py_ssize_t* row_slots
    # Column j of L is L[starts[j]:starts[j + 1]], and its rows begin at rows[row_starts[j]].
    cdef Py_ssize_t* starts
    cdef Py_ssize_t* row_starts
    cdef int32_t* rows
    cdef double* L
    cdef double* D  # which follows L
    cdef int32_t* homes  # of K's terms in those
    cdef Py_ssize_t* place_starts
    cdef int32_t* places
    cdef Py_ssize_t* update_starts
    cdef Update* updates
    cdef double* column
    cdef double* block
    cdef void* reserve(self, Py_ssize_t count, Py_ssize_t width) except NULL
    cdef int spend(self, double work) except -1 nogil
    cdef Py_ssize_t factorise(
        self, const double* K, const double* shift, const signed char* held
    ) except -2 nogil
    cdef void solve(self, double* x) noexcept nogil
