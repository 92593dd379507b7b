from .population cimport Point, Rules, Scratch


cdef double merit(const Rules* rules, const Point* point, const double* v) noexcept nogil
cdef double weigh(const Rules* rules, Point* point, double t) noexcept nogil
cdef double sensitivity(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil
cdef bint admits(const Rules* rules, const double* v) noexcept nogil
cdef bint forgives(const Rules* rules, Point* point, double rise) noexcept nogil
cdef bint offers_step(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
