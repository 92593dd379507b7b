"""Choosing points that lie far apart."""

from libc.math cimport INFINITY, sqrt

import numpy as np


def farthest_first(
    const double[:, ::1] candidates, const double[:, ::1] taken, Py_ssize_t count, double least
):
    """Choose up to `count` candidates, each the farthest from `taken` and from earlier choices,
    while that distance exceeds `least`. Returns their rows and those distances."""
    cdef Py_ssize_t k, best = 0, chosen = 0, total = candidates.shape[0], m = candidates.shape[1]
    if taken.shape[1] != m or m == 0:
        raise ValueError("taken must have the columns of candidates")
    count = max(min(count, total), 0)
    rows, distances = np.empty(count, np.intp), np.empty(count)
    if count == 0:
        return rows, distances
    cdef Py_ssize_t[::1] out = rows
    cdef double[::1] out_distances = distances, nearest = np.full(total, INFINITY)
    cdef double[::1] squares = np.empty(total)
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(candidates))
    with nogil:
        for k in range(taken.shape[0]):
            approach(&columns[0, 0], &taken[k, 0], &nearest[0], &squares[0], total, m)
        while chosen < count:
            for k in range(total):
                if nearest[k] > nearest[best]:
                    best = k
            if not sqrt(nearest[best]) > least:
                break
            out[chosen], out_distances[chosen] = best, sqrt(nearest[best])
            chosen += 1
            approach(&columns[0, 0], &candidates[best, 0], &nearest[0], &squares[0], total, m)
    return rows[:chosen], distances[:chosen]


cdef void approach(
    const double* columns,
    const double* point,
    double* nearest,
    double* squares,
    Py_ssize_t total,
    Py_ssize_t m,
) noexcept nogil:
    """Lower each squared distance in `nearest` to that from `point`, a column at a time."""
    cdef Py_ssize_t i, k
    cdef double gap, value
    for k in range(total):
        squares[k] = 0
    for i in range(m):
        value = point[i]
        for k in range(total):
            gap = columns[i * total + k] - value
            squares[k] += gap * gap
    for k in range(total):
        nearest[k] = squares[k] if squares[k] < nearest[k] else nearest[k]
