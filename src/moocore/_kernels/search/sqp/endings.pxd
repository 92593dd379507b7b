from .population cimport Point, Rules, Scratch


cdef bint ends_at_once(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef bint ends_without_step(
    const Rules* rules, Point* point, double residual, double fall
) noexcept nogil
