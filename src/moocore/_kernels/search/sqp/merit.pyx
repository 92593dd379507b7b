"""Merit functions: the subproblem's objective plus a penalty on its constraints and caps."""

from libc.math cimport INFINITY, fabs, pow

from ...common.vectors cimport dot, fill, largest
from .population cimport INSIDE, L1, LOW_ORDER, RESTORING, Settings

cdef double ACTIVE = 1e-2  # a constraint within this share of eps is not strictly inactive
cdef double HEAVIEST = 1e12


cpdef double smoothed(double t, double k, double b, double eps) noexcept nogil:
    """h(t), a smooth function just above max(t, 0)^k."""
    if t >= 0:
        return pow(t + eps / b, k)
    return pow(eps / b, k) * pow(1 + t / eps, k * b) if t > -eps else 0.0


cpdef double smoothed_slope(double t, double k, double b, double eps) noexcept nogil:
    if t >= 0:
        return k * pow(t + eps / b, k - 1)
    return k * pow(eps / b, k - 1) * pow(1 + t / eps, k * b - 1) if t > -eps else 0.0


cdef double level(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    """The least t for which f - a <= t r; minus infinity if no objective is under the level."""
    cdef Py_ssize_t k
    cdef double t = -INFINITY
    for k in range(rules.m):
        if is_level(rules, point, k):
            t = max(t, excess(rules, point, v, k) / point.r[k])
    return t


cdef double violation(const Rules* rules, const double* v) noexcept nogil:
    cdef Py_ssize_t k
    cdef double worst = 0
    for k in range(rules.m, rules.size):
        worst = max(worst, (v[k] if k < rules.m + rules.p else fabs(v[k])) * rules.scale[k])
    return worst


cdef double merit(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    cdef const Settings* s = &rules.settings
    cdef Py_ssize_t k
    cdef bint equality
    cdef double c, total = level(rules, point, v)
    if point.step == RESTORING:
        return violation(rules, v)
    if total == -INFINITY:
        total = 0
    for k in range(rules.m):
        total += point.w[k] * v[k] * rules.scale[k]
    for k in range(rules.size if s.merit != INSIDE else 0):
        if is_limit(rules, point, k):
            c, equality = excess(rules, point, v, k), k >= rules.m + rules.p
            if s.merit != LOW_ORDER:
                total += point.penalties[k] * (fabs(c) if equality else max(c, 0.0))
                continue
            total += point.pi * smoothed(c, s.k, s.b, point.eps)
            if equality:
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
    if k >= rules.m + rules.p:
        slope -= smoothed_slope(-c, s.k, s.b, point.eps)
    return slope


cdef double weigh_penalties(const Rules* rules, Point* point, double t) noexcept nogil:
    """Make the QP's step (d, t) a descent direction of the merit. Returns the slope along it."""
    cdef Py_ssize_t k, n = rules.n
    cdef double c, needed, slope = t
    for k in range(rules.m):
        if point.w[k] != 0:
            slope += point.w[k] * dot(point.J + k * n, point.d, n)
    if rules.settings.merit == INSIDE:
        return slope
    if rules.settings.merit == LOW_ORDER:
        return weigh_low_order(rules, point, slope)
    for k in range(rules.size):
        if is_limit(rules, point, k):
            needed = 1.5 * fabs(point.multipliers[k] - (point.w[k] if k < rules.m else 0.0))
            if k < rules.m:  # at an objective's minimum its cap has no slope, yet must hold
                needed = max(needed, 10.0)
            point.penalties[k] = max(needed, (needed + point.penalties[k]) / 2)
    if rules.settings.merit == L1:
        point.pi = max(point.pi, largest(point.penalties, rules.size))
        fill(point.penalties, point.pi, rules.size)
    for k in range(rules.size):
        if is_limit(rules, point, k):
            c = excess(rules, point, point.v, k)
            slope -= point.penalties[k] * (fabs(c) if k >= rules.m + rules.p else max(c, 0.0))
    return slope


cdef double weigh_low_order(const Rules* rules, Point* point, double slope) noexcept nogil:
    """Refinement step 2: take inactive constraints out of the penalty, then raise pi.

    With k < 1 a fixed pi outweighs ever more of the gain as steps shrink. So eps and pi start
    each step in proportion to that gain, where the penalty is about as steep as an L1 one.
    """
    cdef const Settings* s = &rules.settings
    cdef Py_ssize_t k, n = rules.n
    cdef double c, rate, penalty = 0, gain = point.curvature + fabs(slope)
    gain = min(max(gain, 1e-16), 1.0)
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
