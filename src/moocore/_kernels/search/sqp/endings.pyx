"""When a point has solved its subproblem, and where one more step would have taken it."""

from libc.math cimport INFINITY, fabs

from ...common.vectors cimport add_scaled, largest
from ..qp.program cimport SOLVED
from .goal cimport excess, level, violation
from .population cimport FREE, SIGMA
from .subproblems cimport solve_step

cdef double LEAST_WEIGHT = 1e-4  # below this share, a stationary point may be only weakly efficient
cdef double LEAST_RAY = 0.05  # an objective that a ray hardly moves need not settle more finely
cdef double ROUNDED = 1e-10  # a smaller stationarity leaves no step worth finding
cdef double LONGEST_AHEAD = 100  # residuals


cdef bint ends_at_once(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Whether its stationarity alone shows that. Otherwise its QP must."""
    if not (is_stationary(rules, point) and is_settled(rules, point)):
        return False
    if is_balanced(rules, point):
        foresee(rules, point, scratch)
        return True
    if point.has_level:  # all that is left to show is that no objective can fall for free
        aim_here(rules, point)
    return False


cdef bint ends_without_step(
    const Rules* rules, Point* point, double residual, double fall
) noexcept nogil:
    """Whether its QP shows that, with this residual and this change of the level. Both must be
    small: where B is nearly zero, so is the residual of a long step that ends on a limit."""
    if max(residual, fabs(fall)) <= rules.settings.polish and is_stationary(rules, point):
        note_ahead(rules, point, point.d, residual)
        return True
    point.landed = (
        point.has_level
        and fabs(level(rules, point, point.v)) + fabs(fall) < rules.settings.landed
        and violation(rules, point.v) <= rules.feasible
    )
    return point.landed


cdef inline bint is_stationary(const Rules* rules, const Point* point) noexcept nogil:
    return (
        point.stationarity[0] <= rules.settings.tol and violation(rules, point.v) <= rules.feasible
    )


cdef bint is_settled(const Rules* rules, const Point* point) noexcept nogil:
    """Whether the point is close to the ray that it aims along, and to its caps."""
    cdef Py_ssize_t k
    cdef double slack, t = level(rules, point, point.v)
    for k in range(rules.m):
        if point.roles[k] == FREE:
            return False
        slack = fabs(t * point.r[k] - excess(rules, point, point.v, k))
        if point.has_level and slack > rules.settings.settle * max(point.r[k], LEAST_RAY):
            return False
    return True


cdef bint is_balanced(const Rules* rules, const Point* point) noexcept nogil:
    """Whether every objective has weight."""
    cdef Py_ssize_t k
    cdef double weight, least = INFINITY, total = 0
    for k in range(rules.m):
        weight = point.weights[k] / rules.scale[k]
        least, total = min(least, weight), total + weight
    return least > LEAST_WEIGHT * total


cdef void aim_here(const Rules* rules, Point* point) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(rules.m):
        point.a[k] = point.v[k] * rules.scale[k]


cdef void foresee(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Find the step straight to the front from a point that is close enough to end."""
    if point.ahead == NULL or point.stationarity[0] < ROUNDED or point.memory[SIGMA] <= 0:
        return
    aim_here(rules, point)
    if solve_step(rules, point, scratch, NULL) == SOLVED:
        note_ahead(rules, point, scratch.qp.d, point.stationarity[0])


cdef inline void note_ahead(
    const Rules* rules, Point* point, const double* d, double residual
) noexcept nogil:
    """The step that is not taken costs no evaluation, and ends far nearer to the Pareto set than
    the point is. One that is long for its residual only slides along the set."""
    if point.ahead != NULL and largest(d, rules.n) <= LONGEST_AHEAD * residual:
        add_scaled(point.ahead, 1, d, rules.n)
