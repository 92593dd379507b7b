from .metric cimport Metric
from ...common.vectors cimport Arena


cdef enum QPStatus:
    SOLVED
    INFEASIBLE
    GAVE_UP


cdef struct QP:
    # min d'Bd/2 + g'd subject to A d <= b (= b where `equality`) and lower <= d <= upper.
    # Vectors have B.size entries; rows of A are `stride` apart.
    Metric B
    Py_ssize_t rows, stride
    double* g
    double* A
    double* b
    char* equality
    double* lower
    double* upper
    # The working set: a guess on entry, the answer on return. `side` is -1, 0 or 1.
    signed char* side
    char* active
    # The answer: d, the rows' multipliers, and the Lagrangian's gradient, which the bounds hold.
    double* d
    double* multipliers
    double* pull
    # Scratch. The active rows are A[members] = R'Q, with Q orthonormal in inverse(B), P = Q/B.
    Py_ssize_t count, most
    Py_ssize_t* members
    char* ignored
    double* Q
    double* P
    double* R
    double* y
    double* normal
    double* change


cdef void reserve_qp(
    QP* qp, Arena* arena, Py_ssize_t size, Py_ssize_t rows, Py_ssize_t metric_order
) noexcept nogil
cdef QPStatus solve_qp(QP* qp) noexcept nogil
