"""Distances within a front: points that lie far apart, nearest points, and even choices."""

cimport numpy as cnp
from libc.math cimport INFINITY, sqrt

import numpy as np

from ..common.arrays cimport (
    Matrix, indices, matrix, new_array, new_doubles, new_indices, new_table, table,
)
from ..common.vectors cimport fill, largest

cnp.import_array()

cdef double SHORT_RANGE = 2.5  # spacings, where the energy is below a hundredth of a neighbour's

ctypedef fused real:
    float
    double


cdef object by_columns(Matrix points, double** columns):
    """The transpose, so that loops over the points are vectorised."""
    cdef Py_ssize_t i, k
    result = new_table(points.columns, points.rows, columns)
    for k in range(points.rows):
        for i in range(points.columns):
            columns[0][i * points.rows + k] = points.data[k * points.columns + i]
    return result


cdef void measure(
    const real* columns, Py_ssize_t stride, const double* point, real* squares, Py_ssize_t total,
    Py_ssize_t m,
) noexcept nogil:
    """Squared distances from `point`. Up to three columns take one pass."""
    cdef Py_ssize_t i, k
    cdef real x = point[0], y = point[min(1, m - 1)], z = point[min(2, m - 1)], a, b, c
    if m >= 3:
        for k in range(total):
            a, b, c = columns[k] - x, columns[stride + k] - y, columns[2 * stride + k] - z
            squares[k] = a * a + b * b + c * c
    else:
        for k in range(total):
            squares[k] = (columns[k] - x) * (columns[k] - x)
    for i in range(3 if m >= 3 else 1, m):
        x = point[i]
        for k in range(total):
            a = columns[i * stride + k] - x
            squares[k] += a * a


cdef Py_ssize_t least(const double* values, Py_ssize_t total) noexcept nogil:
    cdef Py_ssize_t k, best = 0
    cdef double lowest = values[0]
    for k in range(1, total):
        if values[k] < lowest:
            best, lowest = k, values[k]
    return best


def farthest_first(candidates, taken, Py_ssize_t count, double closest):
    """Choose up to `count` candidates, each the farthest from `taken` and from earlier choices,
    while that distance exceeds `closest`. Returns their rows and those distances.

    It is fastest when candidates in adjacent rows lie close together.
    """
    cdef Matrix points = matrix(candidates), old = matrix(taken)
    cdef Py_ssize_t k, best, chosen = 0, total = points.rows, m = points.columns
    cdef Py_ssize_t* row
    cdef double* distance
    cdef Blocks blocks
    if old.columns != m or m == 0:
        raise ValueError("taken must have the columns of candidates")
    count = max(min(count, total), 0)
    rows, distances = new_indices(count, &row), new_doubles(count, &distance)
    if count == 0:
        return rows, distances
    _scratch = in_blocks(points, &blocks)
    with nogil:
        for k in range(old.rows):
            approach(&blocks, old.data + k * m)
        while chosen < count:
            best = farthest(&blocks)
            if not sqrt(blocks.gaps[best]) > closest:
                break
            row[chosen], distance[chosen] = best, sqrt(blocks.gaps[best])
            chosen += 1
            approach(&blocks, points.data + best * m)
    return rows[:chosen], distances[:chosen]


cdef enum:
    BLOCK = 64


cdef struct Blocks:
    # Runs of BLOCK points, each stored by columns, with its bounding box and its widest gap.
    # A gap is the squared distance to the nearest choice.
    Py_ssize_t total, m, count
    double* columns
    double* low
    double* high
    double* widest
    double* gaps


cdef object in_blocks(Matrix points, Blocks* blocks):
    cdef Py_ssize_t block, first, size, i, k, total = points.rows, m = points.columns
    cdef Py_ssize_t count = (total + BLOCK - 1) // BLOCK
    cdef double value, low, high
    blocks.total, blocks.m, blocks.count = total, m, count
    memory = (
        new_table(total, m, &blocks.columns), new_table(count, m, &blocks.low),
        new_table(count, m, &blocks.high), new_doubles(count, &blocks.widest),
        new_doubles(total, &blocks.gaps),
    )
    fill(blocks.gaps, INFINITY, total)
    fill(blocks.widest, INFINITY, count)
    for block in range(count):
        first = block * BLOCK
        size = min(<Py_ssize_t>BLOCK, total - first)
        for i in range(m):
            low, high = INFINITY, -INFINITY
            for k in range(size):
                value = blocks.columns[first * m + i * size + k] = points.data[(first + k) * m + i]
                low, high = min(low, value), max(high, value)
            blocks.low[block * m + i], blocks.high[block * m + i] = low, high
    return memory


cdef void approach(Blocks* blocks, const double* point) noexcept nogil:
    """Narrow the gaps to a new choice, skipping the blocks that are too far away to change."""
    cdef Py_ssize_t block, size, i, k, m = blocks.m
    cdef double squares[BLOCK]
    cdef double* gaps
    cdef const double* columns
    cdef double outside, square
    for block in range(blocks.count):
        square = 0
        for i in range(m):
            outside = min(max(point[i], blocks.low[block * m + i]), blocks.high[block * m + i])
            square += (outside - point[i]) * (outside - point[i])
        if square > blocks.widest[block]:
            continue
        size = min(<Py_ssize_t>BLOCK, blocks.total - block * BLOCK)
        gaps = blocks.gaps + block * BLOCK
        columns = blocks.columns + block * BLOCK * m
        measure(columns, size, point, &squares[0], size, m)
        for k in range(size):
            gaps[k] = squares[k] if squares[k] < gaps[k] else gaps[k]
        blocks.widest[block] = largest(gaps, size)


cdef Py_ssize_t farthest(const Blocks* blocks) noexcept nogil:
    cdef Py_ssize_t first = BLOCK * greatest(blocks.widest, blocks.count)
    return first + greatest(blocks.gaps + first, min(<Py_ssize_t>BLOCK, blocks.total - first))


cdef Py_ssize_t greatest(const double* values, Py_ssize_t total) noexcept nogil:
    cdef Py_ssize_t k, best = 0
    cdef double highest = values[0]
    for k in range(1, total):
        if values[k] > highest:
            best, highest = k, values[k]
    return best


def nearest(queries, points):
    """For each query, the row of the nearest of `points` and the distance to it."""
    cdef Matrix asked = matrix(queries), known = matrix(points)
    cdef Py_ssize_t q, total = known.rows, m = known.columns
    cdef Py_ssize_t* row
    cdef double* distance
    cdef double* columns
    cdef double* squares
    if asked.columns != m or m == 0 or total == 0:
        raise ValueError("points must not be empty, and must have the columns of queries")
    result = new_indices(asked.rows, &row), new_doubles(asked.rows, &distance)
    _scratch = by_columns(known, &columns), new_doubles(total, &squares)
    with nogil:
        for q in range(asked.rows):
            measure(<const double*>columns, total, asked.data + q * m, squares, total, m)
            row[q] = least(squares, total)
            distance[q] = sqrt(squares[row[q]])
    return result


def relax(candidates, chosen, double spacing, int sweeps):
    """Even out a choice in place: each point in turn moves to the candidate that the others repel
    least. The energy is Riesz's, softened within a tenth of `spacing`.

    Up to three objectives its range is short, so a point feels and tries only the candidates in a
    band about its first coordinate. Beyond, the range is long, which favours the rim: a few points
    cannot fill the inside, and the rim bounds the trade-offs.
    """
    cdef Matrix given = matrix(candidates)
    cdef Py_ssize_t i, k, best, _, moved, total = given.rows, m = given.columns, count = len(chosen)
    if m == 0 or total == 0 or not spacing > 0:
        raise ValueError("candidates must not be empty, and spacing must be positive")
    indices(chosen, count, total)
    order = candidates[:, 0].argsort()
    places = np.empty(total, np.intp)
    places[order] = np.arange(total)
    places, scaled = places[chosen], (candidates.take(order, 0) - candidates[0]) / spacing
    cdef Py_ssize_t* row = indices(places, count, total)
    cdef Field field
    cdef Band band
    field.points, field.total, field.m = table(scaled, total, m), total, m
    _scratch = (
        new_doubles(total, &field.sums), new_array(cnp.NPY_FLOAT, (m + 1) * total, &field.columns)
    )
    with nogil:
        for k in range(total):
            field.sums[k] = 0
            for i in range(m):
                field.columns[i * total + k] = field.points[k * m + i]
        for i in range(count):
            repel(&field, row[i], 1)
        for _ in range(sweeps):
            moved = 0
            for i in range(count):
                band = repel(&field, row[i], -1)
                best = band.first + least(field.sums + band.first, band.size)
                if field.sums[best] < 0.999 * field.sums[row[i]]:
                    row[i], moved = best, moved + 1
                    repel(&field, best, 1)
                else:
                    for k in range(band.size):
                        field.sums[band.first + k] += field.columns[m * total + k]
            if moved == 0:
                break
    chosen[:] = order[places]


cdef struct Field:
    # Candidates in order of their first coordinate, in spacings, and the energy at each.
    # Single precision is twice as fast. The sums are exact, as a term leaves as it came.
    Py_ssize_t total, m
    const double* points
    float* columns
    double* sums


cdef struct Band:
    Py_ssize_t first, size


cdef Band repel(const Field* field, Py_ssize_t row, float sign) noexcept nogil:
    """Add `sign` times a candidate's energy to its band. It is left after the last column."""
    cdef Py_ssize_t k, total = field.total, m = field.m
    cdef const double* point = field.points + row * m
    cdef float* energy = field.columns + m * total
    cdef float square, one = 1, softness = 0.01
    cdef Band band = Band(0, total)
    if m <= 3:
        band.first = min(count_below(field, point[0] - SHORT_RANGE), row)
        band.size = max(count_below(field, point[0] + SHORT_RANGE), row + 1) - band.first
    cdef double* sums = field.sums + band.first
    measure(<const float*>field.columns + band.first, total, point, energy, band.size, m)
    for k in range(band.size):
        square = energy[k] + softness
        energy[k] = one / (square * square * square if m <= 3 else square)
        sums[k] += sign * energy[k]
    return band


cdef Py_ssize_t count_below(const Field* field, double limit) noexcept nogil:
    cdef Py_ssize_t middle, low = 0, high = field.total
    while low < high:
        middle = (low + high) // 2
        if field.points[middle * field.m] < limit:
            low = middle + 1
        else:
            high = middle
    return low
