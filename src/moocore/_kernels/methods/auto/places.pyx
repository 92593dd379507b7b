"""Where the final points may go: evenly along a curve, or all over the mesh of a surface."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, floor

from ...common.arrays cimport (
    Matrix, doubles, indices, matrix, new_doubles, new_indices, new_table, shaped,
)
from ...common.vectors cimport add_scaled, fill

cnp.import_array()

# Multiples of these, modulo 1, are even however many are taken: on a line, and in a square.
cdef double GOLDEN = 0.6180339887498949
cdef double PLASTIC = 0.7548776662466927


def along_pieces(starts, lengths, Py_ssize_t count):
    """`count` places on these pieces of a line, of which there must be no more. Each piece has one
    at each end, or else at its middle, and the steps are shared out by largest remainders.

    Returns the places, the numbers of the outermost on each piece, and the mean step.
    """
    cdef Py_ssize_t p, k, best, _, pieces = len(starts), total = 0, used = 0, ends = 0
    cdef const double* start = doubles(starts, pieces)
    cdef const double* length = doubles(lengths, pieces)
    cdef Py_ssize_t* steps
    cdef Py_ssize_t* outer
    cdef double* remainder
    cdef double* at
    cdef double whole = 0
    if not 0 < pieces <= count:
        raise ValueError("there must be a piece, and a place for each")
    _scratch = new_indices(pieces, &steps), new_doubles(pieces, &remainder)
    for p in range(pieces):
        if not 0 <= length[p] < INFINITY:
            raise ValueError("lengths must be finite, and not negative")
        whole += length[p]
    for p in range(pieces):
        remainder[p] = (count - pieces) * (length[p] / whole) if whole > 0 else 0.0
        steps[p] = <Py_ssize_t>remainder[p]
        remainder[p], total = remainder[p] - steps[p], total + steps[p]
    for _ in range(count - pieces - total if whole > 0 else 0):
        best = 0
        for p in range(pieces):
            best = p if remainder[p] > remainder[best] else best
        steps[best], remainder[best], total = steps[best] + 1, -1, total + 1
    places, outermost = new_doubles(pieces + total, &at), new_indices(2 * pieces, &outer)
    for p in range(pieces):
        for k in range(steps[p] + 1):
            at[used] = start[p] + length[p] * (<double>k / steps[p] if steps[p] else 0.5)
            if k == 0 or k == steps[p]:
                outer[ends], ends = used, ends + 1
            used += 1
    return places, outermost[:ends], whole / max(total, 1)


def nearest_on_path(path, along, among, places, double unit):
    """For each of the increasing `places`, the nearest row on the path that is `among` those
    marked, and its distance in this unit: infinite if none is. `along` is where they lie."""
    cdef Py_ssize_t p, k = 0, found = -1, size = len(path), count = len(places), rows = len(among)
    cdef const Py_ssize_t* row = indices(path, size, rows)
    cdef const double* position = doubles(along, size)
    cdef const unsigned char* marked = <unsigned char*>shaped(among, cnp.NPY_BOOL, 1, rows)
    cdef const double* at = doubles(places, count)
    cdef Py_ssize_t* nearest
    cdef double* distance
    result = new_indices(count, &nearest), new_doubles(count, &distance)
    for p in range(count):
        while k < size:
            if marked[row[k]]:
                if found >= 0 and (position[found] + position[k]) / 2 >= at[p]:
                    break
                found = k
            k += 1
        nearest[p] = row[found] if found >= 0 else 0
        distance[p] = fabs(position[found] - at[p]) / unit if found >= 0 else INFINITY
    return result


def scatter(points, cells, sizes, Py_ssize_t count):
    """Places in edges or triangles, which are rows of two or three corners, in proportion to their
    `sizes`. Returns three parents for each, their shares, and the places themselves."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t p, k, cell = 0, m = U.columns, total = len(cells), width = cells.shape[1]
    if not (total > 0 and 2 <= width <= 3 and count >= 0):
        raise ValueError("there must be cells, with two or three corners")
    flat = cells.ravel()
    cdef const Py_ssize_t* corners = indices(flat, total * width, U.rows)
    cdef const double* size = doubles(sizes, total)
    cdef Py_ssize_t* parent
    cdef double* share
    cdef double* place
    cdef double x, y, whole = 0, passed = size[0]
    result = (
        new_indices(3 * count, &parent).reshape(count, 3), new_table(count, 3, &share),
        new_table(count, m, &place),
    )
    for k in range(total):
        whole += size[k]
    for p in range(count):
        while cell < total - 1 and passed < (p + 0.5) * whole / count:
            cell += 1
            passed += size[cell]
        if width == 2:
            x, y = fraction(p * GOLDEN), 0
        else:
            x, y = fraction(p * PLASTIC), fraction(p * PLASTIC * PLASTIC)
            if x + y > 1:
                x, y = 1 - x, 1 - y
        share[0], share[1], share[2] = max(1 - x - y, 0.0), x, y
        fill(place, 0, m)
        for k in range(3):
            parent[k] = corners[cell * width + min(k, width - 1)]
            add_scaled(place, share[k], U.data + parent[k] * m, m)
        parent, share, place = parent + 3, share + 3, place + m
    return result


cdef inline double fraction(double x) noexcept:
    return x - floor(x)
