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


cdef struct Moves:
    Py_ssize_t count
    Py_ssize_t* point
    Py_ssize_t* column
    double* near
    double* far


cdef struct Slopes:
    # J has `size` rows for each of the points X, whose values are V.
    double* J
    Py_ssize_t size
    const double* X
    Matrix V


def plan_moves(X, wanted, Box box not None, double relative_step, bint central):
    """Returns each move's point, free variable, and two new values within the bounds.

    The second value lies on the other side. If there is no room, it lies twice as far on the same
    side for a central difference, and is the point's own value otherwise.
    """
    cdef Moves moves
    return plan(X, wanted, box, relative_step, central, &moves)


cdef tuple plan(X, wanted, Box box, double step, bint central, Moves* moves):
    """Returns the arrays that `moves` points into."""
    cdef Py_ssize_t p, i, k = 0, n = box.n, count = len(X)
    cdef const double* x = table(X, count, box.full)
    cdef const unsigned char* chosen = NULL
    moves.count = count * n
    if wanted is not None:
        chosen = <unsigned char*>shaped(wanted, cnp.NPY_BOOL, 2, count, n)
        for i in range(count * n):
            moves.count -= chosen[i] == 0
    arrays = (
        new_indices(moves.count, &moves.point), new_indices(moves.count, &moves.column),
        new_doubles(moves.count, &moves.near), new_doubles(moves.count, &moves.far),
    )
    with nogil:
        for p in range(count):
            for i in range(n):
                if chosen == NULL or chosen[p * n + i]:
                    moves.point[k], moves.column[k] = p, i
                    plan_move(box, x, i, step, central, moves.near + k, moves.far + k)
                    k += 1
            x += box.full
    return arrays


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
    cdef Py_ssize_t count = len(points)
    cdef Moves moves = Moves(
        count, indices(points, count, len(X)), indices(columns, count, box.n),
        doubles(targets, count), NULL,
    )
    return moved(table(X, len(X), box.full), box, moves)


cdef object moved(const double* X, Box box, Moves moves):
    cdef Py_ssize_t k, full = box.full
    cdef double* out
    result = new_table(moves.count, full, &out)
    with nogil:
        for k in range(moves.count):
            memcpy(out + k * full, X + moves.point[k] * full, full * sizeof(double))
            out[k * full + box.free[moves.column[k]]] = moves.near[k]
    return result


def forward_differences(
    J, X, V, wanted, Box box not None, double relative_step, Route route not None, run, task,
    Py_ssize_t batch,
):
    """Write slopes in z into J. `run(task, points)` gives the values of up to `batch` moved points.

    A move that fails is tried on the other side, and its slopes are NaN if that fails too.
    """
    cdef Matrix before = matrix(V)
    cdef Py_ssize_t k, first, count, size = J.shape[1]
    cdef Slopes slopes = Slopes(
        stack(J, before.rows, size, box.n), size, table(X, before.rows, box.full), before
    )
    cdef Moves moves, part
    cdef Matrix after
    if batch < 1:
        raise ValueError("a batch must hold a point")
    _arrays = plan(X, wanted, box, relative_step, False, &moves)
    for _ in range(2):
        count, moves.count = moves.count, 0
        for k in range((count + batch - 1) // batch):
            first = k * batch
            part = Moves(
                min(batch, count - first),
                moves.point + first, moves.column + first, moves.near + first, moves.far + first,
            )
            values = run(task, moved(slopes.X, box, part))
            after = matrix(values)
            if after.rows != part.count:
                raise ValueError("there must be values for each moved point")
            route.check(min(size, before.columns), after.columns)
            with nogil:
                take_quotients(slopes, box, route, part, after, &moves)


cdef void take_quotients(
    Slopes slopes, Box box, Route route, Moves moves, Matrix after, Moves* retries
) noexcept nogil:
    """`retries` may share the arrays of `moves`, since it only overwrites those that are done."""
    cdef Py_ssize_t k, r, p, i, n = box.n
    cdef const double* before
    cdef double* to
    cdef double x, per_step, slope
    cdef bint finite
    for k in range(moves.count):
        p, i, finite = moves.point[k], moves.column[k], True
        x, before = slopes.X[p * box.full + box.free[i]], slopes.V.data + p * slopes.V.columns
        per_step, to = box.scale[i] / (moves.near[k] - x), slopes.J + p * slopes.size * n + i
        for r in range(route.count):
            slope = route.signs[r] * after.data[k * after.columns + route.column[r]]
            finite &= not is_failure(slope)
            slope = ((slope - route.shifts[r]) - before[route.row[r]]) * per_step
            to[route.row[r] * n] = slope
            finite &= isfinite(slope) != 0
        if finite:
            continue
        for r in range(route.count):
            to[route.row[r] * n] = NAN
        if moves.far[k] != x:
            retries.point[retries.count], retries.column[retries.count] = p, i
            retries.near[retries.count] = moves.far[k]
            retries.count += 1
