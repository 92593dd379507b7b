"""The points and quotients of finite differences. A move changes one variable of one point."""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, fabs, isfinite
from libc.string cimport memcpy

from ..common.arrays cimport (
    Matrix, doubles, indices, matrix, new_doubles, new_indices, new_table, shaped, stack, table,
)
from .batches cimport Box, Route, is_failure

cnp.import_array()


def plan_moves(X, wanted, Box box not None, double relative_step, bint central):
    """Returns each move's point, free variable, and two new values within the bounds.

    The second value lies on the other side. If there is no room, it lies twice as far on the same
    side for a central difference, and is the point's own value otherwise.
    """
    cdef Py_ssize_t p, i, k = 0, n = box.n, count = len(X), moves = count * n
    cdef const double* x = table(X, count, box.full)
    cdef const unsigned char* chosen = NULL
    cdef Py_ssize_t* point
    cdef Py_ssize_t* column
    cdef double* near
    cdef double* far
    if wanted is not None:
        chosen = <unsigned char*>shaped(wanted, cnp.NPY_BOOL, 2, count, n)
        for i in range(count * n):
            moves -= chosen[i] == 0
    plan = (
        new_indices(moves, &point), new_indices(moves, &column),
        new_doubles(moves, &near), new_doubles(moves, &far),
    )
    with nogil:
        for p in range(count):
            for i in range(n):
                if chosen == NULL or chosen[p * n + i]:
                    point[k], column[k] = p, i
                    plan_move(box, x + p * box.full, i, relative_step, central, near + k, far + k)
                    k += 1
    return plan


cdef inline void plan_move(
    Box box, const double* point, Py_ssize_t i, double step, bint central, double* near, double* far
) noexcept nogil:
    cdef Py_ssize_t j = box.free[i]
    cdef double x = point[j], lb = box.lb[j], ub = box.ub[j], h = box.scale[i]
    if box.logarithmic[i]:
        h *= x
    elif fabs(x - box.origin[i]) > h:  # far out, values are large and so is their rounding
        h = fabs(x - box.origin[i])
    if lb > 0 or ub < 0:  # a quantity of one sign varies on its own scale
        h = min(h, max(100 * fabs(x), 1e-4 * h))
    h = min(max(step * h, 64 * DBL_EPSILON * fabs(x)), 0.25 * (ub - lb))
    if x + h > ub:
        h = -h
    near[0], far[0] = min(max(x + h, lb), ub), x - h
    if not lb <= far[0] <= ub:
        far[0] = min(max(x + 2 * h, lb), ub) if central else x
    if near[0] == x:  # a box only a few floats wide
        near[0] = ub if x < ub else lb


def moved_points(X, Box box not None, points, columns, targets):
    """Row k is X[points[k]] with free variable columns[k] set to targets[k]."""
    cdef Py_ssize_t k, count = len(points), full = box.full
    cdef const double* x = table(X, len(X), full)
    cdef const Py_ssize_t* point = indices(points, count, len(X))
    cdef const Py_ssize_t* column = indices(columns, count, box.n)
    cdef const double* target = doubles(targets, count)
    cdef double* out
    result = new_table(count, full, &out)
    with nogil:
        for k in range(count):
            memcpy(out + k * full, x + point[k] * full, full * sizeof(double))
            out[k * full + box.free[column[k]]] = target[k]
    return result


def forward_quotients(
    J, X, V, moved, Box box not None, points, columns, targets, Route route not None
):
    """Write slopes in z into J, NaN for a move that failed. Returns the number of those."""
    cdef Matrix before = matrix(V), after = matrix(moved)
    cdef Py_ssize_t k, r, p, i, failed = 0, n = box.n, size = J.shape[1]
    cdef double* slopes = stack(J, before.rows, size, n)
    cdef const double* x = table(X, before.rows, box.full)
    cdef const Py_ssize_t* point = indices(points, after.rows, before.rows)
    cdef const Py_ssize_t* column = indices(columns, after.rows, n)
    cdef const double* target = doubles(targets, after.rows)
    cdef double* to
    cdef double per_step, slope
    cdef bint finite
    if after.rows:
        route.check(min(size, before.columns), after.columns)
    with nogil:
        for k in range(after.rows):
            p, i, finite = point[k], column[k], True
            per_step = box.scale[i] / (target[k] - x[p * box.full + box.free[i]])
            to = slopes + p * size * n + i
            for r in range(route.count):
                slope = route.signs[r] * after.data[k * after.columns + route.column[r]]
                finite &= not is_failure(slope)
                slope = (slope - route.shifts[r]) - before.data[p * before.columns + route.row[r]]
                to[route.row[r] * n] = slope * per_step
                finite &= isfinite(slope * per_step) != 0
            if not finite:
                failed += 1
                for r in range(route.count):
                    to[route.row[r] * n] = NAN
    return failed
