from .program cimport QP, QPStatus


cdef QPStatus dual_method(QP* qp, double tolerance) noexcept nogil
