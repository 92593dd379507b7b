"""The points and quotients of finite differences. A move changes one variable of one point."""

from libc.float cimport DBL_EPSILON
from libc.math cimport NAN, fabs, isfinite
from libc.string cimport memcpy

import numpy as np


def plan_moves(
    const double[:, ::1] X,
    const unsigned char[:, ::1] wanted,
    variables,
    double relative_step,
    bint central,
):
    """Returns each move's point, free variable, and two new values within the bounds.

    The second value lies on the other side. If there is no room, it lies twice as far on the same
    side for a central difference, and is the point's own value otherwise.
    """
    cdef const Py_ssize_t[::1] free = variables.free
    cdef const double[::1] scale = variables.scale, origin = variables.origin
    cdef const double[::1] lb = variables.lb, ub = variables.ub
    cdef Py_ssize_t p, i, j, k = 0, n = free.shape[0], most = X.shape[0] * n
    cdef double x, h, other
    if X.shape[1] != lb.shape[0]:
        raise ValueError("X must have a column for each variable")
    if wanted is not None and (wanted.shape[0] != X.shape[0] or wanted.shape[1] != n):
        raise ValueError("wanted must have shape (points, free variables)")
    where, targets = np.empty((2, most), np.intp), np.empty((2, most))
    cdef Py_ssize_t[:, ::1] at = where
    cdef double[:, ::1] to = targets
    with nogil:
        for p in range(X.shape[0]):
            for i in range(n):
                if wanted is not None and not wanted[p, i]:
                    continue
                j = free[i]
                x = X[p, j]
                h = scale[i]
                if fabs(x - origin[i]) > h:  # far out, values are large and so is their rounding
                    h = fabs(x - origin[i])
                if lb[j] > 0 or ub[j] < 0:  # a quantity of one sign varies on its own scale
                    h = min(h, max(100 * fabs(x), 1e-4 * h))
                h = max(relative_step * h, 64 * DBL_EPSILON * fabs(x))
                h = min(h, 0.25 * (ub[j] - lb[j]))
                if x + h > ub[j]:
                    h = -h
                other = x - h
                if not lb[j] <= other <= ub[j]:
                    other = min(max(x + 2 * h, lb[j]), ub[j]) if central else x
                at[0, k], at[1, k] = p, i
                to[0, k], to[1, k] = min(max(x + h, lb[j]), ub[j]), other
                if to[0, k] == x:  # a box only a few floats wide
                    to[0, k] = ub[j] if x < ub[j] else lb[j]
                k += 1
    return where[0, :k], where[1, :k], targets[0, :k], targets[1, :k]


def moved_points(
    const double[:, ::1] X,
    const Py_ssize_t[::1] points,
    const Py_ssize_t[::1] variables,
    const double[::1] targets,
):
    """Row k is X[points[k]] with entry variables[k] set to targets[k]."""
    cdef Py_ssize_t k, count = points.shape[0], n = X.shape[1]
    if variables.shape[0] != count or targets.shape[0] != count:
        raise ValueError("points, variables and targets must have one length")
    result = np.empty((count, n))
    cdef double[:, ::1] out = result
    with nogil:
        for k in range(count):
            if not (0 <= points[k] < X.shape[0] and 0 <= variables[k] < n):
                raise IndexError("a move lies outside X")
            memcpy(&out[k, 0], &X[points[k], 0], n * sizeof(double))
            out[k, variables[k]] = targets[k]
    return result


def forward_quotients(
    double[:, :, ::1] J,
    const double[:, ::1] X,
    const double[:, ::1] V,
    const double[:, ::1] moved,
    const Py_ssize_t[::1] points,
    const Py_ssize_t[::1] columns,
    const double[::1] targets,
    route,
    const Py_ssize_t[::1] free,
    const double[::1] scale,
):
    """Write slopes in z into J, NaN for a move that failed. Returns the number of those."""
    cdef const Py_ssize_t[::1] rows = route.rows, sources = route.columns
    cdef const double[::1] sign = route.sign, shift = route.shift
    cdef Py_ssize_t k, r, p, i, failed = 0
    cdef double per_step, slope
    cdef bint finite
    if moved.shape[0] != points.shape[0] or not J.shape[0] == X.shape[0] == V.shape[0]:
        raise ValueError("the arrays must have a row for each point or move")
    for r in range(rows.shape[0]):
        if moved.shape[0] and (sources[r] >= moved.shape[1] or rows[r] >= V.shape[1]):
            raise ValueError("the route does not fit these arrays")
    with nogil:
        for k in range(points.shape[0]):
            p, i = points[k], columns[k]
            per_step = scale[i] / (targets[k] - X[p, free[i]])
            finite = True
            for r in range(rows.shape[0]):
                slope = ((sign[r] * moved[k, sources[r]] - shift[r]) - V[p, rows[r]]) * per_step
                finite &= isfinite(slope) != 0
                J[p, rows[r], i] = slope
            if not finite:
                failed += 1
                for r in range(rows.shape[0]):
                    J[p, rows[r], i] = NAN
    return failed
