"""Neighbours on a front, and the triangles that they form."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

import numpy as np

from ...pointsets.dominance import nondominated

from ...common.arrays cimport (
    Matrix, indices, matrix, new_array, new_doubles, new_indices, new_table,
)
from ...common.vectors cimport squared_distance

cnp.import_array()

cdef double LENIENCE = 0.2  # a cosine; keeps the diagonals of a square, which 0 leaves to chance
cdef double WIDEST_WEDGE = -0.9  # a cosine; a flatter one lies along a rim


def neighbours(points, rows, Py_ssize_t most):
    """The pairs a < b among the increasing `rows` that are each other's neighbours.

    A point has up to `most` neighbours, taken nearest first. As in Gabriel's graph, a point is no
    neighbour if a nearer neighbour stands between them, which makes an obtuse angle there.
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
    cdef double side, square, onward, excess
    for k in range(total):
        left[k], squares[k] = k, squared_distance(X + i * m, X + k * m, m)
    left[i], squares[i] = count, squares[count]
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
            onward = squared_distance(X + j * m, X + left[k] * m, m)
            excess = square - side - onward  # by the law of cosines
            kept += excess * fabs(excess) <= 4 * LENIENCE * LENIENCE * side * onward
        count = kept


def measure_edges(points, first, second):
    """The length and the middle of each edge."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t edge, i, count = len(first), m = U.columns
    cdef const Py_ssize_t* a = indices(first, count, U.rows)
    cdef const Py_ssize_t* b = indices(second, count, U.rows)
    cdef double* length
    cdef double* middle
    result = new_doubles(count, &length), new_table(count, m, &middle)
    for edge in range(count):
        length[edge] = sqrt(squared_distance(U.data + a[edge] * m, U.data + b[edge] * m, m))
        for i in range(m):
            middle[edge * m + i] = (U.data[a[edge] * m + i] + U.data[b[edge] * m + i]) / 2
    return result


def is_smooth(points, path, double slack):
    """Whether the points, in this order, never turn back. Across a surface they would zigzag."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t k, count = len(path)
    cdef const Py_ssize_t* row = indices(path, count, U.rows)
    for k in range(1, count - 1):
        if inner(U, row[k], row[k - 1], row[k + 1]) >= slack:
            return False
    return True


def rims(points, double within):
    """The rows on each rim that has several, but not all. They must be joined among themselves,
    or inner points would come between them.

    On a concave front an objective is `within` of its least there. On a convex one it does not
    matter, so a point of the rim is nondominated without it.
    """
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t i, p, k, m = U.columns
    cdef double* others
    cdef double least
    cdef unsigned char* at_least
    if m < 2:
        raise ValueError("points must have two columns or more")
    found = []
    without, low = new_table(U.rows, m - 1, &others), new_array(cnp.NPY_BOOL, U.rows, &at_least)
    for i in range(m):
        least = INFINITY
        for p in range(U.rows):
            least = min(least, U.data[p * m + i])
        for p in range(U.rows):
            at_least[p] = U.data[p * m + i] - least < within
            for k in range(m - 1):
                others[p * (m - 1) + k] = U.data[p * m + k + (k >= i)]
        found += [low.nonzero()[0], nondominated(without, False, 1).nonzero()[0]]
    return [rim for rim in found if 1 < len(rim) < U.rows]


def triangles(points, first, second):
    """The rows (a, b, c) of triangles that cover the mesh, and twice their areas.

    A triangle is a point with two neighbours that have no third between them. Its last side need
    not be an edge, or every face with four corners would be a hole.
    """
    cdef Matrix given = matrix(points)
    cdef Py_ssize_t v, p, q, count, edges = len(first)
    indices(first, edges, given.rows)
    indices(second, edges, given.rows)
    ends = np.concatenate([first, second])
    others = np.concatenate([second, first])[ends.argsort(kind="stable")]
    starts = np.append(0, np.bincount(ends, minlength=given.rows).cumsum()).astype(np.intp)
    cdef const Py_ssize_t* other = indices(others, 2 * edges, given.rows)
    cdef const Py_ssize_t* start = indices(starts, given.rows + 1, 2 * edges + 1)
    cdef Py_ssize_t* corners
    cdef double* area
    count = 0
    for v in range(given.rows):
        count += (start[v + 1] - start[v]) * (start[v + 1] - start[v] - 1) // 2
    rows, areas = new_indices(3 * count, &corners), new_doubles(count, &area)
    count = 0
    with nogil:
        for v in range(given.rows):
            for p in range(start[v], start[v + 1]):
                for q in range(start[v], p):
                    area[count] = wedge(given, other, start, v, other[p], other[q])
                    if area[count] > 0:
                        corners[3 * count], corners[3 * count + 1] = v, other[p]
                        corners[3 * count + 2] = other[q]
                        count += 1
    return rows[: 3 * count].reshape(count, 3), areas[:count]


cdef double wedge(
    Matrix U, const Py_ssize_t* other, const Py_ssize_t* start, Py_ssize_t v, Py_ssize_t b,
    Py_ssize_t c,
) noexcept nogil:
    """Twice the area between v and its neighbours b and c; 0 if v does not own such a triangle."""
    cdef Py_ssize_t k, r
    cdef double bb = inner(U, v, b, b), cc = inner(U, v, c, c), bc = inner(U, v, b, c)
    cdef double cosine = bc / sqrt(bb * cc), length
    for k in range(start[b], start[b + 1]):
        if other[k] == c:  # each corner sees a closed triangle, and the first owns it
            return sqrt(fabs(bb * cc - bc * bc)) if v < min(b, c) else 0.0
    if not WIDEST_WEDGE < cosine:
        return 0
    for k in range(start[v], start[v + 1]):
        r, length = other[k], sqrt(inner(U, v, other[k], other[k]))
        if r != b and r != c and cosine * length < min(
            inner(U, v, r, b) / sqrt(bb), inner(U, v, r, c) / sqrt(cc)
        ):
            return 0
    return sqrt(fabs(bb * cc - bc * bc))


cdef inline double inner(Matrix U, Py_ssize_t v, Py_ssize_t b, Py_ssize_t c) noexcept nogil:
    """The product of the ways from row v to rows b and c."""
    cdef Py_ssize_t i, m = U.columns
    cdef double total = 0
    for i in range(m):
        total += (U.data[b * m + i] - U.data[v * m + i]) * (U.data[c * m + i] - U.data[v * m + i])
    return total
