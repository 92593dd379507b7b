"""Neighbours on a front, and the triangles that they form."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ...common.arrays cimport Matrix, indices, matrix, new_doubles, new_indices, new_table
from ...common.vectors cimport squared_distance

cnp.import_array()

cdef double LENIENCE = 1.1  # keeps the diagonals of a square, which a strict test leaves to chance
cdef Py_ssize_t CROWD = 256


def neighbours(points, rows, Py_ssize_t most):
    """The pairs a < b among the increasing `rows` that are each other's neighbours.

    A point has up to `most` neighbours, taken nearest first. As in Gabriel's graph, a point is no
    neighbour if a nearer neighbour stands between them. Of a large set only the nearest 128 to 256
    are considered, because the lenience would let every far point through.
    """
    cdef Matrix given = matrix(points)
    cdef Py_ssize_t i, j, k, slot, pairs = 0, total = len(rows), m = given.columns
    cdef const Py_ssize_t* row = indices(rows, total, given.rows)
    cdef Py_ssize_t* found
    cdef Py_ssize_t* left
    cdef Py_ssize_t* a
    cdef Py_ssize_t* b
    cdef double* X
    cdef double* squares
    if m == 0 or most < 1:
        raise ValueError("points must have columns, and most must be positive")
    _scratch = (
        new_indices(total * most, &found), new_indices(total, &left),
        new_table(total, m, &X), new_doubles(total, &squares),
    )
    first, second = new_indices(total * most, &a), new_indices(total * most, &b)
    with nogil:
        for i in range(total):
            for k in range(m):
                X[i * m + k] = given.data[row[i] * m + k]
        for i in range(total):
            if m == 3:  # a constant lets the compiler unroll the distances
                find_neighbours(X, total, 3, i, found + i * most, most, left, squares)
            else:
                find_neighbours(X, total, m, i, found + i * most, most, left, squares)
        for i in range(total):
            for slot in range(most):
                j = found[i * most + slot]
                for k in range(most if j > i else 0):
                    if found[j * most + k] == i:
                        a[pairs], b[pairs] = row[i], row[j]
                        pairs += 1
    return first[:pairs], second[:pairs]


cdef inline void find_neighbours(
    const double* X,
    Py_ssize_t total,
    Py_ssize_t m,
    Py_ssize_t i,
    Py_ssize_t* found,
    Py_ssize_t most,
    Py_ssize_t* left,
    double* squares,
) noexcept nogil:
    cdef Py_ssize_t j, k, slot, best = 0, kept, count = total - 1
    cdef double side, square
    for k in range(total):
        left[k], squares[k] = k, squared_distance(X + i * m, X + k * m, m)
    left[i], squares[i] = count, squares[count]
    if count > CROWD:
        count = keep_nearer(left, squares, count)
    for slot in range(most):
        found[slot], side = -1, INFINITY
        for k in range(count):
            if squares[k] < side:
                best, side = k, squares[k]
        if side == INFINITY:
            continue
        j = found[slot] = left[best]
        kept, squares[best] = 0, INFINITY
        for k in range(count):  # without a branch, which would be mispredicted half the time
            left[kept], square = left[k], squares[k]
            squares[kept] = square
            kept += square <= LENIENCE * (side + squared_distance(X + j * m, X + left[k] * m, m))
        count = kept


cdef Py_ssize_t keep_nearer(Py_ssize_t* left, double* squares, Py_ssize_t count) noexcept nogil:
    """Search for a reach that holds from half a crowd to a whole one. Returns how many it holds."""
    cdef Py_ssize_t k, inside, _, kept = 0
    cdef double square, middle, too_short = 0, reach = 0
    for k in range(count):
        reach = max(reach, squares[k])
    for _ in range(40):
        inside, middle = 0, too_short + (reach - too_short) / 4
        for k in range(count):
            inside += squares[k] <= middle
        if inside < CROWD // 2:
            too_short = middle
            continue
        reach = middle
        if inside <= CROWD:
            break
    for k in range(count):
        left[kept], square = left[k], squares[k]
        squares[kept] = square
        kept += square <= reach
    return kept


def triangles(points, first, second):
    """The rows (a, b, c) of each triangle, and twice its area. The edges must be sorted pairs
    a < b, in order."""
    cdef Matrix given = matrix(points)
    cdef Py_ssize_t edge, p, q, i, count, edges = len(first), m = given.columns
    cdef const Py_ssize_t* a = indices(first, edges, given.rows)
    cdef const Py_ssize_t* b = indices(second, edges, given.rows)
    cdef Py_ssize_t* corners = NULL
    cdef double* area = NULL
    cdef double u, v, uu, vv, uv
    starts = np.searchsorted(first, np.arange(given.rows + 1))
    cdef const Py_ssize_t* start = indices(starts, given.rows + 1, edges + 1)
    for counting in (True, False):
        count = 0
        for edge in range(edges):
            for p in range(start[a[edge]], start[a[edge] + 1]):
                for q in range(start[b[edge]], start[b[edge] + 1]):
                    if b[p] != b[q]:
                        continue
                    if corners != NULL:
                        uu = vv = uv = 0
                        for i in range(m):
                            u = given.data[a[edge] * m + i] - given.data[b[p] * m + i]
                            v = given.data[b[edge] * m + i] - given.data[b[p] * m + i]
                            uu, vv, uv = uu + u * u, vv + v * v, uv + u * v
                        corners[3 * count], corners[3 * count + 1] = a[edge], b[edge]
                        corners[3 * count + 2], area[count] = b[p], sqrt(fabs(uu * vv - uv * uv))
                    count += 1
        if counting:
            result = new_indices(3 * count, &corners).reshape(count, 3), new_doubles(count, &area)
    return result
