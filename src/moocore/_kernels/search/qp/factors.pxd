from .program cimport QP


cdef void rebuild(QP* qp) noexcept nogil
cdef void follow(QP* qp, Py_ssize_t changes) noexcept nogil
cdef void freshen(QP* qp) noexcept nogil
cdef double split(QP* qp, const double* normal) noexcept nogil
cdef void append_row(QP* qp, Py_ssize_t row, double rest) noexcept nogil
cdef void remove_row(QP* qp, Py_ssize_t row) noexcept nogil
cdef void fix_variable(QP* qp, Py_ssize_t variable, double rest) noexcept nogil
cdef void free_variable(QP* qp, Py_ssize_t variable) noexcept nogil
cdef void back_substitute(const QP* qp, double* y) noexcept nogil
cdef void solve_working_set(QP* qp) noexcept nogil
cdef double rebuild_cost(const QP* qp, Py_ssize_t new_rows) noexcept nogil
