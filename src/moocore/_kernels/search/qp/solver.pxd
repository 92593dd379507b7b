from .program cimport QP, QPStatus
from ...common.vectors cimport Arena


cdef void reserve_qp(
    QP* qp, Arena* arena, Py_ssize_t size, Py_ssize_t rows, bint dense, Py_ssize_t rank
) noexcept nogil
cdef QPStatus solve_qp(QP* qp) noexcept nogil
cdef void multiply_answer(const QP* qp, double* out) noexcept nogil
