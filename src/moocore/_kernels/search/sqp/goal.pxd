"""A point's subproblem at the values v. Every merit starts from these."""

from libc.math cimport INFINITY, fabs

from .population cimport AIMED, CAPPED, Point, Rules


cdef inline bint is_aimed(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    """Whether value k is an objective held under the level t."""
    return k < rules.m and point.roles[k] == AIMED


cdef inline bint is_limit(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    """Whether value k is a constraint or a capped objective."""
    return k >= rules.m or point.roles[k] == CAPPED


cdef inline bint is_equality(const Rules* rules, Py_ssize_t k) noexcept nogil:
    return k >= rules.m + rules.p


cdef inline double excess(
    const Rules* rules, const Point* point, const double* v, Py_ssize_t k
) noexcept nogil:
    return v[k] * rules.scale[k] - (point.a[k] if k < rules.m else 0.0)


cdef inline double level(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    """The least t that the aimed objectives allow; 0 if there are none."""
    cdef Py_ssize_t k
    cdef double t = -INFINITY
    if not point.has_level:
        return 0
    for k in range(rules.m):
        if is_aimed(rules, point, k):
            t = max(t, excess(rules, point, v, k) / point.r[k])
    return t


cdef inline double objective(
    const Rules* rules, const Point* point, const double* v
) noexcept nogil:
    cdef Py_ssize_t k
    cdef double total = level(rules, point, v)
    for k in range(rules.m):
        total += point.w[k] * v[k] * rules.scale[k]
    return total


cdef inline double violation(const Rules* rules, const double* v) noexcept nogil:
    """The largest, of the constraints alone."""
    cdef Py_ssize_t k
    cdef double worst = 0
    for k in range(rules.m, rules.size):
        worst = max(worst, (fabs(v[k]) if is_equality(rules, k) else v[k]) * rules.scale[k])
    return worst
