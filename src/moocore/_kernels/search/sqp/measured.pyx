"""A point's curvature from the atlas: the Hessians H_k of every value, measured at a few nodes.

Between the nodes they are interpolated with the radial function |z - node|, which is piecewise
linear along a curve and levels off beyond the nodes. The Lagrangian's Hessian is then
sum(lambda_k H_k), with the multipliers of the point's last QP. Unlike a learnt B, it follows the
multipliers at once, and they are what changes most along a front.

On a concave front that sum is indefinite, and need only be positive along the active rows a.d = b.
Adding rho a a' for each of those changes no step that keeps to them, so the least rho of a short
ladder is taken that gives a Cholesky factor. For an aimed row, a is its gradient less its share of
the level's, which eliminates t. If no rho serves, the point is far from a minimum, and keeps the B
that it has learnt.
"""

from libc.math cimport INFINITY, fabs, isfinite, log, sqrt
from libc.string cimport memcpy

from ...common.cholesky cimport factorise
from ...common.vectors cimport add_scaled, dot, fill, largest, squared_distance
from .goal cimport is_aimed
from .population cimport ATLAS_ROOM, MODEL, OPTIMISING, SIGMA, UPDATES, Atlas

cdef double SLIGHT_SHARE = 0.01  # a node with less is left out of a blend
cdef double FIRST_RHO = 0.1  # times the largest curvature
cdef double RHO_GROWTH = 8
cdef Py_ssize_t RUNGS = 4
cdef double FLATTEST = 1e-7  # of the largest curvature; differences resolve no less
cdef double LETDOWN = 0.9  # a misfit
cdef Py_ssize_t MOST_LETDOWNS = 2  # then there is a kink or a wall, which only B can learn
cdef double GOOD_FIT = 0.03, USELESS_FIT = 0.5  # the misfits that waste none and all of a step


cdef bint takes_atlas(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """A point's first QP gives it the multipliers with which to begin from the atlas."""
    if rules.atlas.count == 0 or point.iterations or point.step != OPTIMISING:
        return False
    blend_atlas(rules, point, scratch)
    return adopt_blend(rules, point, scratch)


cdef bint prefers_atlas(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Take B from the atlas if that foresaw the change scratch.y better, or was measured at this
    point. Then y is restated, so that an update teaches B only the atlas's error along the step."""
    cdef Py_ssize_t i, n = rules.n
    cdef double* B = point.memory + MODEL
    cdef double* y = scratch.y
    cdef double* foreseen = scratch.product
    cdef double error
    cdef bint on_node
    point.misfit = misfit(rules, point, B, y, foreseen) if point.memory[UPDATES] > 0 else 1
    if rules.atlas.count == 0 or point.letdowns >= MOST_LETDOWNS:
        return False
    on_node = blend_atlas(rules, point, scratch)
    error = misfit(rules, point, scratch.hessian, y, foreseen)
    point.letdowns += error >= LETDOWN and not on_node
    if not ((on_node or error < min(point.misfit, LETDOWN)) and adopt_blend(rules, point, scratch)):
        return False
    point.misfit = error
    for i in range(n):
        y[i] = dot(B + i * n, point.d, n) + (0 if on_node else y[i] - foreseen[i])
    return True


cdef void count_waste(Point* point) noexcept nogil:
    """A step cuts the residual by about its misfit, so the decades that it fell short are lost."""
    cdef double misfit = min(max(point.misfit, GOOD_FIT), USELESS_FIT)
    cdef double lost = log(misfit / GOOD_FIT) / log(USELESS_FIT / GOOD_FIT)
    point.fresh_waste += lost
    point.waste = point.waste / 2 + lost


cdef bint blend_atlas(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil:
    """Put the Lagrangian's Hessian in scratch.hessian. Returns whether the point is on a node."""
    cdef const Atlas* atlas = &rules.atlas
    cdef Py_ssize_t j, k, n = rules.n, count = atlas.count
    cdef double[ATLAS_ROOM + 1] distances
    cdef double[ATLAS_ROOM] shares
    cdef double total = 0, nearest = INFINITY
    for j in range(count):
        distances[j] = sqrt(squared_distance(point.z, atlas.Z + j * n, n))
        nearest = min(nearest, distances[j])
    distances[count] = 1
    for j in range(count):
        shares[j] = dot(atlas.inverse + j * (count + 1), distances, count + 1)
        shares[j] *= fabs(shares[j]) > SLIGHT_SHARE
        total += shares[j]
    fill(scratch.hessian, 0, n * n)
    for j in range(count):
        for k in range(rules.size if shares[j] != 0 else 0):
            if point.multipliers[k] != 0:
                add_scaled(
                    scratch.hessian, shares[j] / total * point.multipliers[k] * rules.scale[k],
                    atlas.H + (j * rules.size + k) * n * n, n * n,
                )
    return nearest == 0


cdef double misfit(
    const Rules* rules, const Point* point, const double* B, const double* y, double* Bs
) noexcept nogil:
    """|y - B s| / |y| for the last step s, in the variables that no bound held. Sets Bs."""
    cdef Py_ssize_t i, n = rules.n
    cdef double error = 0, total = 0
    for i in range(n):
        Bs[i] = 0 if is_held(point, i) else dot(B + i * n, point.d, n)
        error += (y[i] - Bs[i]) * (y[i] - Bs[i])
        total += y[i] * y[i]
    return sqrt(error / total) if total > 0 else 0.0


cdef bint adopt_blend(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Make a positive definite B of scratch.hessian, if it allows one. A variable that a bound
    holds, or that has no curvature, keeps the diagonal that it had."""
    cdef Py_ssize_t i, j, rung, n = rules.n
    cdef double* B = point.memory + MODEL
    cdef double* H = scratch.hessian
    cdef double rho, old, top = 0, added = 0
    for i in range(n):
        if not is_held(point, i):
            top = max(top, fabs(H[i * n + i]))
    if not (top > FLATTEST * FLATTEST and isfinite(dot(H, H, n * n))):
        return False
    for i in range(n):
        if is_held(point, i) or largest(H + i * n, n) < FLATTEST * top:
            old = B[i * n + i] if point.memory[UPDATES] > 0 else point.memory[SIGMA]
            for j in range(n):
                H[i * n + j] = H[j * n + i] = 0
            H[i * n + i] = max(old, 2 * FLATTEST * top)
    rho = FIRST_RHO * top
    for rung in range(RUNGS + 1):
        if is_definite(H, scratch.qp.B.factor, n, FLATTEST * top):
            memcpy(B, H, n * n * sizeof(double))
            point.memory[SIGMA], point.memory[UPDATES] = top, n
            return True
        if rung == RUNGS or not stiffen(rules, point, scratch, rho - added):
            break
        added, rho = rho, rho * RHO_GROWTH
    return False


cdef inline bint is_held(const Point* point, Py_ssize_t i) noexcept nogil:
    return point.side[i] != 0 and point.d[i] == 0


cdef bint stiffen(const Rules* rules, Point* point, Scratch* scratch, double rho) noexcept nogil:
    """Add rho a a' to scratch.hessian for each active row, at unit length. Returns whether there is
    any."""
    cdef Py_ssize_t i, k, n = rules.n
    cdef double* a = scratch.normal
    cdef double* of_level = scratch.widths
    cdef const double* gradient
    cdef double square
    cdef bint found = False
    fill(of_level, 0, n)
    for k in range(rules.m):
        if is_aimed(rules, point, k):
            add_scaled(of_level, point.multipliers[k] - point.w[k], point.J + k * n, n)
    for k in range(rules.size):
        if point.multipliers[k] == (point.w[k] if k < rules.m else 0.0):
            continue
        gradient = point.J + k * n
        memcpy(a, gradient, n * sizeof(double))
        if is_aimed(rules, point, k):
            add_scaled(a, -point.r[k], of_level, n)
        for i in range(n):
            a[i] *= not is_held(point, i)
        square = dot(a, a, n)
        if square > 1e-12 * dot(gradient, gradient, n):  # a lone aimed row leaves only rounding
            found = True
            for i in range(n):
                add_scaled(scratch.hessian + i * n, rho * a[i] / square, a, n)
    return found


cdef bint is_definite(const double* H, double* L, Py_ssize_t n, double least) noexcept nogil:
    """Whether H has a Cholesky factor L whose pivots all exceed `least`."""
    cdef Py_ssize_t j
    memcpy(L, H, n * n * sizeof(double))
    if not factorise(L, n):
        return False
    for j in range(n):
        if not L[j * n + j] * L[j * n + j] > least:
            return False
    return True
