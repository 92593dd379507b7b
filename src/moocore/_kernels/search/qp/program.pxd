"""A quadratic program with its workspace, and the tests of an answer that both methods make."""

from libc.math cimport fabs

from .alarm cimport Watch
from .metric cimport Metric
from ...common.vectors cimport dot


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
    Watch watch
    # The working set: a guess on entry, the answer on return. `side` is -1, 0 or 1.
    signed char* side
    char* active
    # The answer: d, the rows' multipliers, and the Lagrangian's gradient, which the bounds hold.
    double* d
    double* multipliers
    double* pull
    # The factors, which `factors` explains. Rows of Q and P are packed and `stride` apart.
    Py_ssize_t count, most
    Py_ssize_t* members
    double* Q
    double* P
    double* L
    Py_ssize_t rebuilds, updates  # in the last solve
    Py_ssize_t rebuilt_at  # `updates` at the last rebuild
    # Scratch. A *constraint* is a row, or `rows` + a variable.
    char* marked  # for each constraint
    double* forgiven  # for each constraint, a violation that is put down to rounding
    double* lengths  # of the rows that the dual method watches, and 0 for the others
    double* y
    double* normal
    double* change
    double* terms


cdef inline double row_terms(const QP* qp, Py_ssize_t row) noexcept nogil:
    """The size of what a'd - b sums, to which its rounding is proportional."""
    cdef const double* a = qp.A + row * qp.stride
    cdef double terms = 1e-2 + fabs(qp.b[row])
    cdef Py_ssize_t i
    for i in range(qp.B.size):
        terms += fabs(a[i] * qp.d[i])
    return terms


cdef inline double row_excess(const QP* qp, Py_ssize_t row, double tolerance) noexcept nogil:
    """a'd - b if that violates the row by more than rounding, and else 0."""
    cdef double excess = dot(qp.A + row * qp.stride, qp.d, qp.B.size) - qp.b[row]
    if excess <= 0 and not qp.equality[row]:
        return 0
    return excess if fabs(excess) > tolerance * row_terms(qp, row) else 0.0


cdef inline double beyond_bounds(const QP* qp, Py_ssize_t variable) noexcept nogil:
    """How far d is above the upper bound or, if negative, below the lower."""
    return qp.d[variable] - min(max(qp.d[variable], qp.lower[variable]), qp.upper[variable])


cdef inline bint row_pulls_wrongly(const QP* qp, Py_ssize_t row) noexcept nogil:
    return qp.active[row] and not qp.equality[row] and qp.multipliers[row] < 0


cdef inline bint bound_pulls_wrongly(const QP* qp, Py_ssize_t variable) noexcept nogil:
    return qp.side[variable] * qp.pull[variable] > 0
