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

The level t is a penalty too: it gives whichever aimed objective is highest the whole weight. Where
the front is nearly level, one multiplier is a thousandth of that, and the objective's curvature
would cut every step short. So EXACT treats aimed rows as it does limits, and in place of the level
takes the least over t of t + sum(rho_k |f_k - a_k - t r_k|+). That lies between the level and the
rows' sum under the multipliers, which is all that the bound on the slope needs.
"""

from libc.math cimport fabs

from ...common.vectors cimport dot, fill, largest
from . cimport low_order
from .goal cimport excess, is_aimed, is_equality, is_limit, level, objective, violation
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
    return total - relief(rules, point, v)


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
    elif point.has_level:
        weigh_aimed(rules, point)
    for k in range(rules.size):
        if is_limit(rules, point, k):
            slope -= penalty(rules, point, point.v, k)
    return slope + relief(rules, point, point.v)


cdef double sensitivity(const Rules* rules, const Point* point, Py_ssize_t k) noexcept nogil:
    cdef double weight = fabs(point.multipliers[k])
    if not (rules.settings.merit == EXACT and is_aimed(rules, point, k)):
        weight = max(weight, point.penalties[k])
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


cdef double relief(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    """How far below the level EXACT puts the aimed rows. The best t is on one of them."""
    cdef Py_ssize_t j, k
    cdef double t, above, total, top, least
    if not (point.has_level and rules.settings.merit == EXACT):
        return 0
    top = least = level(rules, point, v)
    for j in range(rules.m):
        if is_aimed(rules, point, j):
            total = t = excess(rules, point, v, j) / point.r[j]
            for k in range(rules.m):
                if is_aimed(rules, point, k):
                    above = excess(rules, point, v, k) - t * point.r[k]
                    total += point.penalties[k] * max(above, 0.0)
            least = min(least, total)
    return top - least


cdef inline void set_weight(Point* point, Py_ssize_t k, double needed) noexcept nogil:
    """Powell's rule: a weight rises at once to what its row needs, and falls only halfway."""
    point.penalties[k] = max(needed, (needed + point.penalties[k]) / 2)


cdef void weigh_aimed(const Rules* rules, Point* point) noexcept nogil:
    """A row without a multiplier has the whole weight, or the step could run past it unseen."""
    cdef Py_ssize_t k
    cdef double multiplier
    for k in range(rules.m):
        if is_aimed(rules, point, k):
            multiplier = point.multipliers[k] - point.w[k]
            set_weight(point, k, OVERWEIGHT * multiplier if multiplier > 0 else 1 / point.r[k])


cdef void follow_multipliers(const Rules* rules, Point* point) noexcept nogil:
    cdef Py_ssize_t k
    cdef double needed
    for k in range(rules.size):
        if is_limit(rules, point, k):
            needed = OVERWEIGHT * fabs(point.multipliers[k] - (point.w[k] if k < rules.m else 0.0))
            if k < rules.m:
                needed = max(needed, LEAST_CAP_WEIGHT)
            set_weight(point, k, needed)
