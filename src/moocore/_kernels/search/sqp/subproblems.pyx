"""The three QPs of a point. Each leaves its answer in scratch.qp, with t as the last variable."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy, memset

from ...common.vectors cimport add_scaled, dot, fill, largest, set_scaled
from ..qp.metric cimport IDENTITY
from ..qp.program cimport QP, SOLVED
from ..qp.solver cimport solve_qp
from .curvature cimport load_metric, load_pairs
from .goal cimport excess, is_aimed, is_equality, is_limit, level, violation
from .population cimport UPDATES

cdef double TAIL = 1e-4  # the curvature of t, which only keeps the QP strictly convex
cdef double STEEP = 10  # the slope beyond which a variable is measured in smaller units
cdef double MARGIN = 2e-11  # aim this far inside an inequality, so that rounding stays inside


cdef void start_qp(const Rules* rules, const Point* point, QP* qp, bint with_t) noexcept nogil:
    """An identity Hessian, the box, and no objective but t."""
    cdef Py_ssize_t i, n = rules.n
    qp.B.kind, qp.B.sigma, qp.B.tail = IDENTITY, 1.0, TAIL
    qp.B.n, qp.B.size, qp.rows = n, n + with_t, rules.size
    for i in range(n):
        qp.lower[i], qp.upper[i] = rules.lower[i] - point.z[i], rules.upper[i] - point.z[i]
        qp.side[i] = -1 if qp.lower[i] >= 0 else 1 if qp.upper[i] <= 0 else 0
    qp.lower[n], qp.upper[n], qp.side[n] = -INFINITY, INFINITY, 0
    fill(qp.g, 0, n)
    qp.g[n] = 1
    memset(qp.equality, 0, rules.size)


cdef inline void set_row(
    QP* qp, Py_ssize_t row, double factor, const double* gradient, double of_t, double limit
) noexcept nogil:
    """factor gradient.d - of_t t <= limit"""
    set_scaled(qp.A + row * qp.stride, factor, gradient, qp.B.n)
    qp.A[row * qp.stride + qp.B.n] = -of_t
    qp.b[row] = limit


cdef void measure_stationarity(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """The length of the steepest feasible step that lowers every objective.

    A very steep variable is measured in smaller units, or it would hide the rest.
    Each gradient then gets back its old length, or 1 if that is less, not counting variables on a
    bound. Sets point.weights to the objectives' multipliers.

    An objective of the discrete variables alone is left out, or every point would be stationary.
    """
    cdef QP* qp = &scratch.qp
    cdef Py_ssize_t i, k, n = rules.n
    cdef double* widths = scratch.widths
    cdef double* gradient = scratch.normal
    cdef double total, whole, c
    cdef bint skips_level = rules.mixed and largest(point.J, rules.m * n) > 0
    start_qp(rules, point, qp, True)
    fill(widths, STEEP, n)
    for k in range(rules.m):
        for i in range(n):
            widths[i] = max(widths[i], fabs(point.J[k * n + i]))
    for i in range(n):
        widths[i] = STEEP / widths[i]
        qp.lower[i], qp.upper[i] = qp.lower[i] / widths[i], qp.upper[i] / widths[i]
    for k in range(rules.size):
        for i in range(n):
            gradient[i] = point.J[k * n + i] * widths[i]
        if k < rules.m:
            total = whole = 0
            for i in range(n):
                if qp.side[i] == 0:
                    total += gradient[i] * gradient[i]
                    whole += point.J[k * n + i] * point.J[k * n + i]
            scratch.norms[k] = sqrt(total / min(whole, 1.0)) if total > 0 else 1.0
            qp.active[k] = not (skips_level and largest(gradient, n) == 0)
            set_row(qp, k, 1 / scratch.norms[k], gradient, 1, 0.0 if qp.active[k] else INFINITY)
        else:
            c = point.v[k] * rules.scale[k]
            qp.equality[k] = is_equality(rules, k)
            set_row(qp, k, 1, gradient, 0, 0.0 if qp.equality[k] else max(-c, 0.0))
            qp.active[k] = qp.equality[k] or (point.multipliers[k] > 0 and c > -1e-6)
    if solve_qp(qp) != SOLVED:
        point.stationarity[0] = INFINITY
        return
    point.stationarity[0] = sqrt(dot(qp.d, qp.d, n))
    for k in range(rules.m):
        point.weights[k] = max(qp.multipliers[k], 0.0) * rules.scale[k] / scratch.norms[k]


cdef QPStatus solve_step(
    const Rules* rules, const Point* point, Scratch* scratch, const double* shift
) noexcept nogil:
    """The SQP step. `shift`, if given, is added to the scaled values: a second-order correction."""
    cdef QP* qp = &scratch.qp
    cdef Py_ssize_t k, n = rules.n
    cdef double t = level(rules, point, point.v), limit
    cdef const double* gradient
    cdef bint first = point.iterations == 0 and shift == NULL
    start_qp(rules, point, qp, point.has_level)
    qp.B.tail = TAIL / max(fabs(t), 1.0)
    if not first:
        memcpy(qp.side, point.side, n)
    for k in range(rules.size):
        gradient = point.J + k * n
        limit = -excess(rules, point, point.v, k) - (shift[k] if shift != NULL else 0.0)
        qp.equality[k] = is_equality(rules, k)
        qp.active[k] = point.multipliers[k] > (point.w[k] if k < rules.m else 0.0)
        if k < rules.m and point.w[k] != 0:
            add_scaled(qp.g, point.w[k], gradient, n)
        if is_aimed(rules, point, k):
            set_row(qp, k, 1, gradient, point.r[k], limit + point.r[k] * t)
            qp.active[k] |= first
        elif is_limit(rules, point, k):
            set_row(qp, k, 1, gradient, 0, limit - MARGIN * (k >= rules.m and not qp.equality[k]))
            qp.active[k] |= qp.equality[k]
        else:
            set_row(qp, k, 0, gradient, 0, INFINITY)
            qp.active[k] = False
    if rules.pairs and point.memory[UPDATES] > 0 and solve_inside(rules, point, scratch):
        return SOLVED
    load_metric(rules, point, scratch)
    return solve_qp(qp)


cdef bint solve_inside(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil:
    """If no bound is thought to matter, solve the QP without them, which makes pairs cheap.
    Returns whether that step stays in the box."""
    cdef QP* qp = &scratch.qp
    cdef Py_ssize_t i, n = rules.n
    cdef bint inside
    for i in range(n):
        if qp.side[i]:
            return False
    fill(qp.lower, -INFINITY, n)
    fill(qp.upper, INFINITY, n)
    load_pairs(rules, point, scratch)
    inside = solve_qp(qp) == SOLVED
    for i in range(n):
        qp.lower[i], qp.upper[i] = rules.lower[i] - point.z[i], rules.upper[i] - point.z[i]
        inside &= qp.lower[i] <= qp.d[i] <= qp.upper[i]
    return inside


cdef double margin_cost(const Rules* rules, const Point* point) noexcept nogil:
    """What the step gives up to get MARGIN inside. Near the solution, that outweighs its gain."""
    cdef Py_ssize_t k
    cdef double lacking, cost = 0
    for k in range(rules.m, rules.m + rules.p):
        lacking = min(max(point.v[k] * rules.scale[k] + MARGIN, 0.0), MARGIN)
        cost += fabs(point.multipliers[k]) * lacking
    return cost


cdef QPStatus solve_restoration(
    const Rules* rules, const Point* point, Scratch* scratch
) noexcept nogil:
    """A damped step that lowers the largest linearised violation by -t."""
    cdef QP* qp = &scratch.qp
    cdef Py_ssize_t k, row = 0, n = rules.n
    cdef double c, worst = violation(rules, point.v), steepest = 0
    cdef const double* gradient
    start_qp(rules, point, qp, True)
    for k in range(rules.m, rules.size):
        c, gradient = point.v[k] * rules.scale[k], point.J + k * n
        set_row(qp, row, 1, gradient, 1, worst - c)
        row += 1
        if is_equality(rules, k):
            set_row(qp, row, -1, gradient, 1, worst + c)
            row += 1
        if fabs(c) >= worst:
            steepest = max(steepest, sqrt(dot(gradient, gradient, n)))
    qp.rows, qp.lower[n] = row, -worst
    qp.B.sigma, qp.B.tail = max(steepest, 1e-8) / point.reach, TAIL / max(worst, 1.0)
    memset(qp.equality, 0, row)
    memset(qp.active, 0, row)
    return solve_qp(qp)
