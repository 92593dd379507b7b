"""MOSQP's merit: the objective plus pi times the sum of h(c) over the limits.

h smooths max(c, 0)^k, with k < 1, over a width eps. An equality counts as c <= 0 and -c <= 0.
"""

from libc.math cimport fabs, pow

import numpy as np

from ...common.vectors cimport add_scaled, dot, fill, largest, set_scaled
from .goal cimport excess, is_equality, is_limit, objective, violation
from .population cimport Settings

cdef double ACTIVE = 1e-2  # a constraint within this share of eps is not strictly inactive
cdef double LEAST_GAIN = 1e-16  # keeps eps positive
# Each loop that changes pi or eps ends at one of these.
cdef double HEAVIEST = 1e12
cdef double HEAVIEST_STEEPEST = 1e6
cdef Py_ssize_t MOST_RAISES = 40
cdef Py_ssize_t MOST_NARROWINGS = 4


cpdef double smoothed(double t, double k, double b, double eps) noexcept nogil:
    """h(t), a smooth function just above max(t, 0)^k."""
    if t >= 0:
        return pow(t + eps / b, k)
    return pow(eps / b, k) * pow(1 + t / eps, k * b) if t > -eps else 0.0


cpdef double smoothed_slope(double t, double k, double b, double eps) noexcept nogil:
    if t >= 0:
        return k * pow(t + eps / b, k - 1)
    return k * pow(eps / b, k - 1) * pow(1 + t / eps, k * b - 1) if t > -eps else 0.0


def smoothed_rows(const double[:, ::1] C, double k, double b, const double[::1] eps):
    """h and its slope at each entry of C, with an eps for each row."""
    cdef Py_ssize_t p, j
    if eps.shape[0] != C.shape[0]:
        raise ValueError("eps must have an entry for each row of C")
    results = np.empty((C.shape[0], C.shape[1])), np.empty((C.shape[0], C.shape[1]))
    cdef double[:, ::1] h = results[0], slopes = results[1]
    with nogil:
        for p in range(C.shape[0]):
            for j in range(C.shape[1]):
                h[p, j] = smoothed(C[p, j], k, b, eps[p])
                slopes[p, j] = smoothed_slope(C[p, j], k, b, eps[p])
    return results


cdef double value(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    cdef const Settings* s = &rules.settings
    cdef Py_ssize_t k
    cdef double c, total = objective(rules, point, v)
    for k in range(rules.size):
        if is_limit(rules, point, k):
            c = excess(rules, point, v, k)
            total += point.pi * smoothed(c, s.k, s.b, point.eps)
            if is_equality(rules, k):
                total += point.pi * smoothed(-c, s.k, s.b, point.eps)
    return total


cdef double penalty_slope(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    """The derivative of the low-order penalty by value k, without the factor pi."""
    cdef const Settings* s = &rules.settings
    cdef double c, slope
    if not is_limit(rules, point, k):
        return 0
    c = excess(rules, point, point.v, k)
    slope = smoothed_slope(c, s.k, s.b, point.eps)
    if is_equality(rules, k):
        slope -= smoothed_slope(-c, s.k, s.b, point.eps)
    return slope


cdef double weigh(const Rules* rules, Point* point, double slope) noexcept nogil:
    """Refinement step 2: take inactive constraints out of the penalty, then raise pi.

    With k < 1 a fixed pi outweighs ever more of the gain as steps shrink. So eps and pi start
    each step in proportion to that gain, where the penalty is about as steep as an L1 one.
    """
    cdef const Settings* s = &rules.settings
    cdef Py_ssize_t k, n = rules.n
    cdef double c, rate, penalty = 0, gain = point.curvature + fabs(slope)
    gain = min(max(gain, LEAST_GAIN), 1.0)
    point.eps, point.pi = s.eps * gain, s.pi * pow(gain, 1 - s.k)
    for k in range(rules.m + rules.p):
        if is_limit(rules, point, k):
            c = excess(rules, point, point.v, k)
            if c < -ACTIVE * point.eps:
                point.eps = min(point.eps, -c)
    for k in range(rules.size):
        rate = penalty_slope(rules, point, k)
        if rate != 0:
            penalty += rate * dot(point.J + k * n, point.d, n)
    while penalty < 0 and slope + point.pi * penalty > -point.curvature / 2 and point.pi < HEAVIEST:
        point.pi *= rules.settings.M
    return slope + point.pi * penalty


cdef bint steepest_step(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Refinement step 3: d = -grad P, kept within the box, with pi raised until it is steep."""
    cdef Py_ssize_t i, k, _, n = rules.n
    cdef double* penalty = scratch.normal
    cdef double* gradient = scratch.product
    cdef double worst = violation(rules, point.v)
    for _ in range(MOST_NARROWINGS):
        fill(penalty, 0, n)
        for k in range(rules.size):
            add_scaled(penalty, penalty_slope(rules, point, k), point.J + k * n, n)
        if largest(penalty, n) > 0:
            break
        point.eps /= 10
    for _ in range(MOST_RAISES):
        set_scaled(gradient, point.pi, penalty, n)
        for k in range(rules.m):
            add_scaled(gradient, point.w[k], point.J + k * n, n)
        for i in range(n):
            point.d[i] = min(max(point.z[i] - gradient[i], rules.lower[i]), rules.upper[i])
            point.d[i] -= point.z[i]
        point.slope = dot(gradient, point.d, n)
        if point.slope <= -worst and dot(penalty, point.d, n) < 0:
            return True
        if point.pi > HEAVIEST_STEEPEST:
            break
        point.pi *= rules.settings.M
    return False
