from .program cimport QP


cdef bint is_crowded(const QP* qp) noexcept nogil
cdef void fix_farthest(QP* qp) noexcept nogil
cdef double objective(QP* qp) noexcept nogil
