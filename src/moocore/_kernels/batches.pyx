"""Moving batches of points, values and gradients between the user's layout and ours."""

from libc.math cimport INFINITY, NAN, fabs, isfinite, isnan

import numpy as np


def unscale(
    const double[:, ::1] Z,
    const Py_ssize_t[::1] free,
    const double[::1] offset,
    const double[::1] scale,
    const double[::1] lower,
    const double[::1] upper,
    const double[::1] lb,
    const double[::1] ub,
):
    """x = offset + scale z in the free variables, held within [lb, ub]; the rest are at lb."""
    cdef Py_ssize_t p, i, j, n = free.shape[0], full = lb.shape[0]
    if Z.shape[1] != n:
        raise ValueError(f"Z must have {n} columns")
    result = np.empty((Z.shape[0], full))
    cdef double[:, ::1] X = result
    with nogil:
        for p in range(Z.shape[0]):
            if n == full:  # without the indirection, the compiler vectorises the loop
                for i in range(n):
                    X[p, i] = held(Z[p, i], offset[i], scale[i], lower[i], upper[i], lb[i], ub[i])
                continue
            for j in range(full):
                X[p, j] = lb[j]
            for i in range(n):
                j = free[i]
                X[p, j] = held(Z[p, i], offset[i], scale[i], lower[i], upper[i], lb[j], ub[j])
    return result


cdef inline double held(
    double z, double offset, double scale, double lower, double upper, double lb, double ub
) noexcept nogil:
    # Written so that a NaN also ends on a bound.
    cdef double x = offset + scale * z
    x = x if x > lb else lb
    x = x if x < ub else ub
    x = x if z > lower else lb
    return ub if z >= upper else x


def place_values(double[:, ::1] V, const double[:, :] source, route):
    cdef const Py_ssize_t[::1] rows = route.rows, columns = route.columns
    cdef const double[::1] sign = route.sign, shift = route.shift
    cdef Py_ssize_t p, k
    if source.shape[0] != V.shape[0]:
        raise ValueError("source must have a row for each point")
    for k in range(rows.shape[0]):
        if V.shape[0] and (rows[k] >= V.shape[1] or columns[k] >= source.shape[1]):
            raise ValueError("the route does not fit these arrays")
    with nogil:
        for p in range(V.shape[0]):
            for k in range(rows.shape[0]):
                V[p, rows[k]] = sign[k] * source[p, columns[k]] - shift[k]


def place_gradients(
    double[:, :, ::1] J,
    const double[:, ::1] source,
    route,
    const Py_ssize_t[::1] free,
    const double[::1] scale,
):
    """Copy gradients in x into J as gradients in z. Returns whether any is not finite."""
    cdef const Py_ssize_t[::1] rows = route.rows, columns = route.columns
    cdef const double[::1] sign = route.sign
    cdef Py_ssize_t p, k, i, n = free.shape[0]
    cdef double slope
    cdef bint spoiled = False
    if source.shape[0] != J.shape[0] or J.shape[2] != n or n == 0:
        raise ValueError("J must have shape (points, values, free variables)")
    for k in range(rows.shape[0]):
        if rows[k] >= J.shape[1] or columns[k] + free[n - 1] >= source.shape[1]:
            raise ValueError("the route does not fit these arrays")
    with nogil:
        for p in range(J.shape[0]):
            for k in range(rows.shape[0]):
                for i in range(n):
                    slope = sign[k] * source[p, columns[k] + free[i]] * scale[i]
                    spoiled |= not isfinite(slope)
                    J[p, rows[k], i] = slope
    return spoiled


def mark_failures(double[:, ::1] V, Py_ssize_t size):
    """Fill with NaN each row that has a non-finite value among its first `size`; count them."""
    cdef Py_ssize_t p, k, j, failed = 0
    if size > V.shape[1]:
        raise ValueError("V has too few columns")
    with nogil:
        for p in range(V.shape[0]):
            for k in range(size):
                if not isfinite(V[p, k]):
                    failed += 1
                    for j in range(V.shape[1]):
                        V[p, j] = NAN
                    break
    return failed


def violations(const double[:, ::1] V, const double[::1] sizes, Py_ssize_t m, Py_ssize_t p):
    """The largest of g / size and |h| / size in each row, at least 0; inf for a failed row."""
    cdef Py_ssize_t row, k
    cdef double worst
    if V.shape[1] < max(sizes.shape[0], 1):
        raise ValueError("V has too few columns")
    result = np.empty(V.shape[0])
    cdef double[::1] out = result
    with nogil:
        for row in range(V.shape[0]):
            worst = INFINITY if isnan(V[row, 0]) else 0.0
            for k in range(m, sizes.shape[0]):
                worst = max(worst, (V[row, k] if k < m + p else fabs(V[row, k])) / sizes[k])
            out[row] = worst
    return result
