"""Points on a Pareto set that is a curve, by polynomials through its known points.

The parameter is the scaled objectives' component along the edge that holds the new point. Unlike
the length of a polygon, that is a smooth function on the curve, so the degree is not limited by it.
Nodes are taken in one at a time, from the side that changes the answer less, as in essentially
non-oscillatory schemes. That keeps to one side of a kink. It ends when the changes stop falling,
and the last of them is the estimate of the error.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs

from ...common.arrays cimport Matrix, doubles, indices, matrix, new_doubles, new_table, shaped
from ...common.vectors cimport add_scaled, fill, largest, squared_distance

cnp.import_array()

cdef enum:
    MOST_NODES = 10

cdef double EXACT = 1e-11  # a smaller change ends the search
cdef double APART = 0.15  # of the edge: a node closer to the last would magnify their errors
cdef double MOST_MAGNIFIED = 30  # the sum of absolute weights that one more node may add
cdef double FIRST_CHANGE = 0.5  # of the edge's width in z, the most that a parabola may change
cdef Py_ssize_t MOST_SKIPPED = 8


cdef struct Curve:
    Matrix Z, U
    const Py_ssize_t* path
    const unsigned char* broken
    Py_ssize_t edges


cdef struct Stencil:
    # The nodes so far: their rows, their parameters, and their weights at the parameter `at`.
    Py_ssize_t edge, count
    double at
    Py_ssize_t[MOST_NODES] rows
    double[MOST_NODES] t
    double[MOST_NODES] weights


def interpolate(Z, U, path, broken, edges, shares, lower, upper):
    """New rows of Z and U, each a share of the way along an edge of the path, and an estimate of
    the error in z. Nothing is taken from beyond a `broken` edge."""
    cdef Py_ssize_t p, i, count = len(edges), size = len(path) - 1
    cdef Curve curve = Curve(matrix(Z), matrix(U), NULL, NULL, size)
    cdef Py_ssize_t n = curve.Z.columns, m = curve.U.columns
    if curve.Z.rows != curve.U.rows:
        raise ValueError("Z and U must have the same rows")
    curve.path = indices(path, size + 1, curve.Z.rows)
    curve.broken = <unsigned char*>shaped(broken, cnp.NPY_BOOL, 1, size)
    cdef const Py_ssize_t* edge = indices(edges, count, size)
    cdef const double* share = doubles(shares, count)
    cdef const double* low = doubles(lower, n)
    cdef const double* high = doubles(upper, n)
    cdef const double* a
    cdef const double* b
    cdef double* z
    cdef double* u
    cdef double* error
    cdef Stencil stencil
    result = new_table(count, n, &z), new_table(count, m, &u), new_doubles(count, &error)
    with nogil:
        for p in range(count):
            stencil.edge, stencil.at = edge[p], share[p]
            error[p] = choose_nodes(&curve, &stencil, z)
            combine(curve.Z, &stencil, stencil.weights, stencil.count, z)
            combine(curve.U, &stencil, stencil.weights, stencil.count, u)
            a, b = curve.Z.data + stencil.rows[0] * n, curve.Z.data + stencil.rows[1] * n
            for i in range(n):  # what both ends share stays exactly as it is, on a bound above all
                z[i] = min(max(a[i] if a[i] == b[i] else z[i], low[i]), high[i])
            z, u = z + n, u + m
    return result


cdef double choose_nodes(const Curve* curve, Stencil* stencil, double* work) noexcept nogil:
    """Returns the last change. `work` has room for a row of Z."""
    cdef Py_ssize_t side, best, _, n = curve.Z.columns
    cdef Py_ssize_t[2] place = [stencil.edge, stencil.edge + 1]
    cdef double[2] t = [0.0, 1.0]
    cdef double[2] sizes
    cdef double[2][MOST_NODES] changes
    cdef bint[2] offered
    cdef double last, before
    for side in range(2):
        stencil.rows[side], stencil.t[side] = curve.path[place[side]], side
        stencil.weights[side] = stencil.at if side else 1 - stencil.at
        changes[0][side] = FIRST_CHANGE * (2 * side - 1)
    for side in range(2):
        offered[side] = advance(curve, stencil, 2 * side - 1, place + side, t + side)
    stencil.count = 2
    combine(curve.Z, stencil, changes[0], 2, work)
    last = before = largest(work, n)
    for _ in range(MOST_NODES - 2):
        for side in range(2):
            sizes[side] = INFINITY
            stencil.rows[stencil.count], stencil.t[stencil.count] = curve.path[place[side]], t[side]
            if offered[side] and newton_term(stencil, changes[side]) < MOST_MAGNIFIED:
                combine(curve.Z, stencil, changes[side], stencil.count + 1, work)
                sizes[side] = largest(work, n)
        best = sizes[1] < sizes[0]
        if not sizes[best] < max(last, before):
            break
        stencil.rows[stencil.count], stencil.t[stencil.count] = curve.path[place[best]], t[best]
        stencil.weights[stencil.count] = 0
        stencil.count += 1
        add_scaled(stencil.weights, 1, changes[best], stencil.count)
        last, before = sizes[best], last
        if last < EXACT:
            break
        offered[best] = advance(curve, stencil, 2 * best - 1, place + best, t + best)
    return last


cdef bint advance(
    const Curve* curve, const Stencil* stencil, Py_ssize_t way, Py_ssize_t* place, double* t
) noexcept nogil:
    """Move a side's place on the path, and its parameter, to its next node, if it has one."""
    cdef Py_ssize_t i, edge, _, m = curve.U.columns
    cdef const double* a = curve.U.data + curve.path[stencil.edge] * m
    cdef const double* b = curve.U.data + curve.path[stencil.edge + 1] * m
    cdef double along, square = squared_distance(a, b, m)
    for _ in range(MOST_SKIPPED):
        edge = place[0] - (way < 0)
        if not 0 <= edge < curve.edges or curve.broken[edge]:
            return False
        place[0] += way
        along = 0
        for i in range(m):
            along += (curve.U.data[curve.path[place[0]] * m + i] - a[i]) * (b[i] - a[i]) / square
        if way * (along - t[0]) > APART:
            t[0] = along
            return True
    return False


cdef double newton_term(const Stencil* stencil, double* change) noexcept nogil:
    """What the node after the last changes in each weight. Returns their absolute sum."""
    cdef Py_ssize_t j, k, count = stencil.count
    cdef double divisor, product = 1, total = 0
    for k in range(count):
        product *= stencil.at - stencil.t[k]
    for k in range(count + 1):
        divisor = 1
        for j in range(count + 1):
            divisor *= stencil.t[k] - stencil.t[j] if j != k else 1.0
        change[k] = product / divisor
        total += fabs(change[k])
    return total


cdef inline void combine(
    Matrix rows, const Stencil* stencil, const double* weights, Py_ssize_t count, double* out
) noexcept nogil:
    cdef Py_ssize_t k
    fill(out, 0, rows.columns)
    for k in range(count):
        add_scaled(out, weights[k], rows.data + stencil.rows[k] * rows.columns, rows.columns)
