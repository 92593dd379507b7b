"""What a point does with its gradients: learn curvature, test for the end, choose a direction."""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy

from ...common.arrays cimport indices, stack
from ...common.vectors cimport add_scaled, dot, fill, largest, set_scaled
from ..qp.program cimport QP, SOLVED
from ..qp.solver cimport multiply_answer
from .curvature cimport learn
from .endings cimport ends_at_once, ends_without_step
from .goal cimport is_aimed, violation
from .measured cimport count_waste, takes_atlas
from .merit cimport merit, offers_step, sensitivity, weigh
from .population cimport (
    DONE, MODEL, OPTIMISING, RESTORING, SEARCHING, SIGMA, STEEPEST, UNEXAMINED, UPDATES,
    Population,
)
from .rounds cimport serve
from .subproblems cimport margin_cost, measure_stationarity, solve_restoration, solve_step

cnp.import_array()

cdef double LEAST_SLOPE = 0.1  # assumed for a first step, which may start where all is level
cdef double LEAST_RESTORED = 1e-9  # of the violation: a step that promises less is at its minimum
cdef double NOISE_MARGIN = 3  # standard deviations that a difference of two values may show
cdef double ROUNDING = 20 * DBL_EPSILON  # what the user's formula may lose
cdef Py_ssize_t MOST_IDLE = 5


def find_directions(Population population, rows, J):
    """Give the unexamined `rows` their Jacobians. Each ends, or gets a trial point."""
    cdef Rules* rules = &population.rules
    cdef Py_ssize_t k, count = len(rows), stride = rules.size * rules.n
    cdef const Py_ssize_t* row = indices(rows, count, population.count)
    cdef const double* slopes = stack(J, count, rules.size, rules.n)
    for k in range(1, count):
        if row[k - 1] >= row[k]:
            raise IndexError("rows must be increasing")
    serve(population, examine, row, count, slopes, stride)


cdef void examine(
    const Rules* rules, Point* point, Scratch* scratch, const double* J
) noexcept nogil:
    cdef bint learning = point.iterations and point.step == OPTIMISING and rules.settings.learn
    if point.phase != UNEXAMINED:
        return
    point.phase = DONE
    if not take_gradients(rules, point, scratch, J, learning):
        return
    if not rules.settings.until_feasible:
        measure_stationarity(rules, point, scratch)
    if rules.settings.minor > 0:
        overrule_minors(rules, point, scratch)
    if learning:
        learn(rules, point, scratch)
    if not rules.settings.until_feasible and ends_at_once(rules, point, scratch):
        return
    if point.iterations < rules.settings.max_iter:
        choose_direction(rules, point, scratch)
        if point.phase == SEARCHING and takes_atlas(rules, point, scratch):
            choose_direction(rules, point, scratch)
        if point.phase == SEARCHING and learning:
            count_waste(point)


cdef inline bint take_gradients(
    const Rules* rules, Point* point, Scratch* scratch, const double* J, bint learning
) noexcept nogil:
    """Scale them, and put the change in the Lagrangian's in y. Returns whether all are finite."""
    cdef Py_ssize_t k, n = rules.n
    cdef double* gradient
    fill(scratch.y, 0, n)
    for k in range(rules.size):
        gradient = point.J + k * n
        if learning and point.multipliers[k] != 0:
            add_scaled(scratch.y, -point.multipliers[k], gradient, n)
        set_scaled(gradient, rules.scale[k], J + k * n, n)
        if learning and point.multipliers[k] != 0:
            add_scaled(scratch.y, point.multipliers[k], gradient, n)
    return isfinite(dot(point.J, point.J, rules.size * n))


cdef void overrule_minors(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Where the major objectives press a variable on its bound, the minor ones have no say. One of
    them often has a pole there, along which the point would creep for a gain of no account."""
    cdef Py_ssize_t i, k, n = rules.n
    cdef double inwards, pressure, least = rules.settings.minor * largest(point.w, rules.m)
    for i in range(n):
        inwards, pressure = (point.z[i] <= rules.lower[i]) - (point.z[i] >= rules.upper[i]), 0
        for k in range(rules.m if inwards else 0):
            pressure += point.w[k] * point.J[k * n + i] * inwards * (point.w[k] > least)
        for k in range(rules.m if pressure > least else 0):
            if point.w[k] <= least:
                scratch.y[i] -= point.multipliers[k] * point.J[k * n + i]
                point.J[k * n + i] = 0


cdef void choose_direction(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Leaves the point searching, or done if it has nowhere to go."""
    cdef double length
    point.phase = DONE
    if point.memory[SIGMA] <= 0:
        point.memory[SIGMA], point.memory[UPDATES] = first_sigma(rules, point), 0
    if solve_step(rules, point, scratch, NULL) == SOLVED:
        if not take_qp_step(rules, point, scratch):
            return
    elif not leave_inconsistent_qp(rules, point, scratch):
        return
    length = largest(point.d, rules.n)
    if not length > DBL_EPSILON * largest(point.z, rules.n):
        return
    point.merit = merit(rules, point, point.v)
    point.allowance = allowance(rules, point, scratch)
    point.unverifiable = -point.slope <= point.allowance
    point.alpha, point.trials, point.corrected = min(1.0, point.reach / length), 0, False
    fill(point.bend, 0, rules.n)
    place_trial(rules, point)


cdef double first_sigma(const Rules* rules, const Point* point) noexcept nogil:
    """A curvature that makes the first step about as long as the point may reach."""
    cdef Py_ssize_t i, k, n = rules.n
    cdef double weight, total = 0, length
    for k in range(rules.m):
        weight, length = point.w[k] + is_aimed(rules, point, k), 0
        for i in range(n):
            if rules.lower[i] < point.z[i] < rules.upper[i]:
                length = max(length, fabs(point.J[k * n + i]))
        total += weight * max(length, LEAST_SLOPE)
    return total / point.reach if total > 0 else 1.0


cdef bint take_qp_step(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Returns false if the point has solved its subproblem, or has stopped making progress."""
    cdef QP* qp = &scratch.qp
    cdef Py_ssize_t n = rules.n
    cdef double residual, fall = qp.d[n] if point.has_level else 0.0
    point.step = OPTIMISING
    memcpy(point.d, qp.d, n * sizeof(double))
    memcpy(point.side, qp.side, n)
    memcpy(point.multipliers, qp.multipliers, rules.size * sizeof(double))
    add_scaled(point.multipliers, 1, point.w, rules.m)
    multiply_answer(qp, scratch.product)
    point.curvature = dot(point.d, scratch.product, n)
    residual = relative_residual(rules, point, scratch)
    if ends_without_step(rules, point, residual, fall):
        return False
    residual = max(residual, violation(rules, point.v))
    if residual < 0.5 * point.least_residual:
        point.least_residual, point.idle = residual, 0
    point.slope = weigh(rules, point, fall)
    return point.idle < MOST_IDLE


cdef double relative_residual(
    const Rules* rules, const Point* point, Scratch* scratch
) noexcept nogil:
    """The length of B d, the Lagrangian's gradient, with each entry relative to its terms."""
    cdef Py_ssize_t i, k, n = rules.n
    cdef double* terms = scratch.normal
    cdef double unit = 0, total = 0
    fill(terms, 0, n)
    for k in range(rules.m):
        unit += point.multipliers[k]
        for i in range(n):
            terms[i] += point.multipliers[k] * fabs(point.J[k * n + i])
    for i in range(n):
        if point.d[i] != 0:
            total += (scratch.product[i] / max(terms[i], unit if unit > 0 else 1.0)) ** 2
    return sqrt(total)


cdef bint leave_inconsistent_qp(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Returns false if the violation cannot be lowered."""
    cdef QP* qp = &scratch.qp
    point.inconsistent += 1
    if offers_step(rules, point, scratch):
        point.step = STEEPEST
        return True
    if violation(rules, point.v) <= rules.feasible or point.idle >= MOST_IDLE:
        return False
    if solve_restoration(rules, point, scratch) != SOLVED:
        return False
    point.step, point.slope = RESTORING, qp.d[rules.n]
    memcpy(point.d, qp.d, rules.n * sizeof(double))
    return point.slope < -LEAST_RESTORED * violation(rules, point.v)


cdef double allowance(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil:
    """The change in merit that rounding, noise, the bias of differences and margins can hide."""
    cdef Py_ssize_t i, k, n = rules.n
    cdef double weight, total = 0, stiffness = point.memory[SIGMA]
    if point.step != OPTIMISING:
        return 0
    for k in range(rules.size):
        weight = sensitivity(rules, point, k)
        if weight > 0:
            total += weight * (
                NOISE_MARGIN * rules.noise[k] + ROUNDING * (1 + fabs(point.v[k] * rules.scale[k]))
            )
    for i in range(n if rules.difference_step > 0 else 0):
        if point.memory[UPDATES] > 0 and rules.pairs == 0:
            stiffness = point.memory[MODEL + i * n + i]
        total += rules.difference_step * stiffness * fabs(point.d[i])
    return total + margin_cost(rules, point)


cdef void place_trial(const Rules* rules, Point* point) noexcept nogil:
    cdef Py_ssize_t i
    cdef double alpha = point.alpha, z
    cdef bint onto_bounds = alpha == 1 and point.step == OPTIMISING and not point.corrected
    for i in range(rules.n):
        z = point.z[i] + alpha * (point.d[i] + alpha * point.bend[i])
        if onto_bounds and point.side[i]:  # exactly, whatever the rounding
            z = rules.lower[i] if point.side[i] < 0 else rules.upper[i]
        point.trial[i] = min(max(z, rules.lower[i]), rules.upper[i])
    point.phase = SEARCHING
