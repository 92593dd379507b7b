from libc.math cimport INFINITY

from .population cimport Point, Rules


cdef inline bint is_level(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    """Whether value k is an objective held under the level t."""
    return k < rules.m and point.a[k] < INFINITY and point.r[k] > 0


cdef inline bint is_limit(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    """Whether value k is a constraint or a capped objective."""
    return k >= rules.m or (point.a[k] < INFINITY and point.r[k] == 0)


cdef inline double excess(
    const Rules* rules, const Point* point, const double* v, Py_ssize_t k
) noexcept nogil:
    return v[k] * rules.scale[k] - (point.a[k] if k < rules.m else 0.0)


cpdef double smoothed(double t, double k, double b, double eps) noexcept nogil
cpdef double smoothed_slope(double t, double k, double b, double eps) noexcept nogil
cdef double level(const Rules* rules, const Point* point, const double* v) noexcept nogil
cdef double violation(const Rules* rules, const double* v) noexcept nogil
cdef double merit(const Rules* rules, const Point* point, const double* v) noexcept nogil
cdef double penalty_slope(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil
cdef double weigh_penalties(const Rules* rules, Point* point, double t) noexcept nogil
