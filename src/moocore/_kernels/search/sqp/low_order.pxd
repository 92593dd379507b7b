from .population cimport Point, Rules, Scratch


cpdef double smoothed(double t, double k, double b, double eps) noexcept nogil
cpdef double smoothed_slope(double t, double k, double b, double eps) noexcept nogil
cdef double value(const Rules* rules, const Point* point, const double* v) noexcept nogil
cdef double penalty_slope(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil
cdef double weigh(const Rules* rules, Point* point, double slope) noexcept nogil
cdef bint steepest_step(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
