cdef class Rows:
    cdef readonly object pointers, columns, rows
    cdef readonly Py_ssize_t height, width
    cdef const Py_ssize_t* start
    cdef const Py_ssize_t* column
