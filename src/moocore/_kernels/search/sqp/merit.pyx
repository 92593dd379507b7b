"""The four merits, as answers to the six questions that the search asks of one.

                   EXACT           L1               LOW_ORDER        INSIDE
    used by        the default,    mosqp-l1         MOSQP's          MOSQP's spread
                   OMFFM, checks                    refinement
    `merit` adds   rho_k |c_k|+    pi |c_k|+        pi h(c_k)        nothing
    `weigh` sets   each rho_k      pi = max rho_k   eps and pi       nothing
    `admits`       any trial       any trial        any trial        nearly feasible ones
    `forgives`     within funnel   no               no               no
    `offers_step`  no              no               steepest         no

|c_k|+ is the violation of limit k. The sixth, `sensitivity`, is how far an error in one value
moves the merit.
"""

from libc.math cimport fabs

from ...common.vectors cimport dot, fill, largest
from . cimport low_order
from .goal cimport excess, is_equality, is_limit, objective, violation
from .population cimport EXACT, INSIDE, L1, LOW_ORDER, RESTORING

cdef double OVERWEIGHT = 1.5  # of a multiplier, so that the slope is negative with room to spare
cdef double LEAST_CAP_WEIGHT = 10  # at an objective's minimum its cap has no slope, yet must hold
cdef double NEARLY_FEASIBLE = 1e-2  # from here, restoration needs only a step or two
cdef double MOST_FORGIVEN = 10  # times the promised gain: more is not the work of curvature
cdef Py_ssize_t MOST_STEEPEST = 3  # steps down the low-order merit before restoration takes over


cdef double merit(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    cdef Py_ssize_t k
    cdef double total
    if point.step == RESTORING:
        return violation(rules, v)
    if rules.settings.merit == LOW_ORDER:
        return low_order.value(rules, point, v)
    total = objective(rules, point, v)
    if rules.settings.merit == INSIDE:
        return total
    for k in range(rules.size):
        if is_limit(rules, point, k):
            total += penalty(rules, point, v, k)
    return total


cdef double weigh(const Rules* rules, Point* point, double t) noexcept nogil:
    """Make the QP's step (d, t) a descent direction of the merit. Returns the slope along it."""
    cdef Py_ssize_t k, n = rules.n
    cdef double slope = t
    for k in range(rules.m):
        if point.w[k] != 0:
            slope += point.w[k] * dot(point.J + k * n, point.d, n)
    if rules.settings.merit == INSIDE:
        return slope
    if rules.settings.merit == LOW_ORDER:
        return low_order.weigh(rules, point, slope)
    follow_multipliers(rules, point)
    if rules.settings.merit == L1:
        point.pi = max(point.pi, largest(point.penalties, rules.size))
        fill(point.penalties, point.pi, rules.size)
    for k in range(rules.size):
        if is_limit(rules, point, k):
            slope -= penalty(rules, point, point.v, k)
    return slope


cdef double sensitivity(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    cdef double weight = max(fabs(point.multipliers[k]), point.penalties[k])
    if rules.settings.merit == LOW_ORDER:
        weight += point.pi * fabs(low_order.penalty_slope(rules, point, k))
    return weight


cdef bint admits(const Rules* rules, const double* v) noexcept nogil:
    """Whether a trial with these values can be judged by its merit at all."""
    return not (rules.settings.merit == INSIDE and violation(rules, v) > NEARLY_FEASIBLE)


cdef bint forgives(const Rules* rules, Point* point, double rise) noexcept nogil:
    """Whether a full step that lowered the Lagrangian may pass. If so, the funnel narrows."""
    if rules.settings.merit == EXACT and rise <= min(point.funnel, -MOST_FORGIVEN * point.slope):
        point.funnel /= 2
        return True
    return False


cdef bint offers_step(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """For a point whose QP has no solution. If true, point.d and point.slope are set."""
    return (
        rules.settings.merit == LOW_ORDER
        and point.inconsistent <= MOST_STEEPEST
        and low_order.steepest_step(rules, point, scratch)
    )


cdef inline double penalty(
    const Rules* rules, const Point* point, const double* v, Py_ssize_t k
) noexcept nogil:
    cdef double c = excess(rules, point, v, k)
    return point.penalties[k] * (fabs(c) if is_equality(rules, k) else max(c, 0.0))


cdef void follow_multipliers(const Rules* rules, Point* point) noexcept nogil:
    """Powell's rule: a weight rises at once to what its limit needs, and falls only halfway."""
    cdef Py_ssize_t k
    cdef double needed
    for k in range(rules.size):
        if is_limit(rules, point, k):
            needed = OVERWEIGHT * fabs(point.multipliers[k] - (point.w[k] if k < rules.m else 0.0))
            if k < rules.m:
                needed = max(needed, LEAST_CAP_WEIGHT)
            point.penalties[k] = max(needed, (needed + point.penalties[k]) / 2)
