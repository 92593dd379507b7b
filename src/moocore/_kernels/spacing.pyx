"""Distances within a front: points that lie far apart, nearest points and neighbours."""

from libc.math cimport INFINITY, sqrt

import numpy as np

from .vectors cimport add_scaled, squared_distance

cdef double LENIENCE = 1.1  # keeps the diagonals of a square, which a strict test leaves to chance


def farthest_first(
    const double[:, ::1] candidates, const double[:, ::1] taken, Py_ssize_t count, double closest
):
    """Choose up to `count` candidates, each the farthest from `taken` and from earlier choices,
    while that distance exceeds `closest`. Returns their rows and those distances."""
    cdef Py_ssize_t k, best = 0, chosen = 0, total = candidates.shape[0], m = candidates.shape[1]
    if taken.shape[1] != m or m == 0:
        raise ValueError("taken must have the columns of candidates")
    count = max(min(count, total), 0)
    rows, distances = np.empty(count, np.intp), np.empty(count)
    if count == 0:
        return rows, distances
    cdef Py_ssize_t[::1] out = rows
    cdef double[::1] out_distances = distances, gaps = np.full(total, INFINITY)
    cdef double[::1] squares = np.empty(total)
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(candidates))
    with nogil:
        for k in range(taken.shape[0]):
            approach(&columns[0, 0], &taken[k, 0], &gaps[0], &squares[0], total, m)
        while chosen < count:
            for k in range(total):
                if gaps[k] > gaps[best]:
                    best = k
            if not sqrt(gaps[best]) > closest:
                break
            out[chosen], out_distances[chosen] = best, sqrt(gaps[best])
            chosen += 1
            approach(&columns[0, 0], &candidates[best, 0], &gaps[0], &squares[0], total, m)
    return rows[:chosen], distances[:chosen]


cdef void measure(
    const double* columns, const double* point, double* squares, Py_ssize_t total, Py_ssize_t m
) noexcept nogil:
    """Squared distances from `point`, a column at a time so that the loop is vectorised."""
    cdef Py_ssize_t i, k
    cdef double gap, value
    for k in range(total):
        squares[k] = 0
    for i in range(m):
        value = point[i]
        for k in range(total):
            gap = columns[i * total + k] - value
            squares[k] += gap * gap


cdef void approach(
    const double* columns,
    const double* point,
    double* gaps,
    double* squares,
    Py_ssize_t total,
    Py_ssize_t m,
) noexcept nogil:
    cdef Py_ssize_t k
    measure(columns, point, squares, total, m)
    for k in range(total):
        gaps[k] = squares[k] if squares[k] < gaps[k] else gaps[k]


cdef Py_ssize_t least(const double* values, Py_ssize_t total) noexcept nogil:
    cdef Py_ssize_t k, best = 0
    cdef double lowest = values[0]
    for k in range(1, total):
        if values[k] < lowest:
            best, lowest = k, values[k]
    return best


def nearest(const double[:, ::1] queries, const double[:, ::1] points):
    """For each query, the row of the nearest of `points` and the distance to it."""
    cdef Py_ssize_t q, best, total = points.shape[0], m = points.shape[1]
    if queries.shape[1] != m or m == 0 or total == 0:
        raise ValueError("points must not be empty, and must have the columns of queries")
    rows, distances = np.empty(queries.shape[0], np.intp), np.empty(queries.shape[0])
    cdef Py_ssize_t[::1] out = rows
    cdef double[::1] out_distances = distances, squares = np.empty(total)
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(points))
    with nogil:
        for q in range(queries.shape[0]):
            measure(&columns[0, 0], &queries[q, 0], &squares[0], total, m)
            best = least(&squares[0], total)
            out[q], out_distances[q] = best, sqrt(squares[best])
    return rows, distances


def neighbours(const double[:, ::1] points, Py_ssize_t most):
    """Up to `most` neighbours of each point, nearest first and padded with -1.

    As in Gabriel's graph, a point is no neighbour if a nearer neighbour stands between them.
    """
    cdef Py_ssize_t i, j, k, found, total = points.shape[0], m = points.shape[1]
    cdef double side, across
    if m == 0 or total == 0 or most < 1:
        raise ValueError("points and most must not be empty")
    result = np.full((total, most), -1, dtype=np.intp)
    cdef Py_ssize_t[:, ::1] out = result
    cdef double[::1] squares = np.empty(total)
    cdef Py_ssize_t[::1] left = np.empty(total, np.intp)
    cdef Py_ssize_t count, kept, slot
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(points))
    with nogil:
        for i in range(total):
            measure(&columns[0, 0], &points[i, 0], &squares[0], total, m)
            for k in range(total):
                left[k] = k
            count = total - 1
            squares[i], left[i] = squares[count], count
            for found in range(most):
                if count == 0:
                    break
                slot = least(&squares[0], count)
                j, side, kept = left[slot], squares[slot], 0
                out[i, found] = j
                for k in range(count):
                    across = squared_distance(&points[j, 0], &points[left[k], 0], m)
                    if k != slot and squares[k] <= LENIENCE * (side + across):
                        squares[kept], left[kept] = squares[k], left[k]
                        kept += 1
                count = kept
    return result


def relax(const double[:, ::1] candidates, Py_ssize_t[::1] chosen, double spacing, int sweeps):
    """Even out a choice in place: each point in turn moves to the candidate that the others repel
    least. The energy is Riesz's, softened within a tenth of `spacing`.

    Beyond three objectives it has a long range, which favours the rim: a few points cannot fill
    the inside, and the rim bounds the trade-offs.
    """
    cdef Py_ssize_t i, k, best, _, moved, total = candidates.shape[0], m = candidates.shape[1]
    if m == 0 or total == 0 or not spacing > 0:
        raise ValueError("candidates must not be empty, and spacing must be positive")
    if chosen.shape[0] and not 0 <= np.min(chosen) <= np.max(chosen) < total:
        raise IndexError("chosen must hold rows of candidates")
    cdef double[::1] field = np.zeros(total), energy = np.empty(total)
    cdef const double[:, ::1] points = np.divide(candidates, spacing)
    cdef const double[:, ::1] columns = np.ascontiguousarray(np.transpose(points))
    with nogil:
        for i in range(chosen.shape[0]):
            repel(&columns[0, 0], &points[chosen[i], 0], &energy[0], total, m)
            add_scaled(&field[0], 1, &energy[0], total)
        for _ in range(sweeps):
            moved = 0
            for i in range(chosen.shape[0]):
                repel(&columns[0, 0], &points[chosen[i], 0], &energy[0], total, m)
                for k in range(total):
                    energy[k] = field[k] - energy[k]
                best = least(&energy[0], total)
                if energy[best] < 0.999 * energy[chosen[i]]:
                    chosen[i], moved = best, moved + 1
                    repel(&columns[0, 0], &points[best, 0], &field[0], total, m)
                    add_scaled(&field[0], 1, &energy[0], total)
            if moved == 0:
                break


cdef void repel(
    const double* columns, const double* point, double* energy, Py_ssize_t total, Py_ssize_t m
) noexcept nogil:
    cdef Py_ssize_t k
    cdef double square
    measure(columns, point, energy, total, m)
    for k in range(total):
        square = energy[k] + 0.01
        energy[k] = 1 / (square * square * square if m <= 3 else square)
