"""Distances within a front: points that lie far apart, nearest points, and even choices."""

cimport numpy as cnp
from libc.math cimport INFINITY, sqrt

from .arrays cimport Matrix, indices, matrix, new_array, new_doubles, new_indices, new_table, table
from .vectors cimport fill

cnp.import_array()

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
    const real* columns, const double* point, real* squares, Py_ssize_t total, Py_ssize_t m
) noexcept nogil:
    """Squared distances from `point`. Up to three columns take one pass."""
    cdef Py_ssize_t i, k
    cdef real x = point[0], y = point[min(1, m - 1)], z = point[min(2, m - 1)], a, b, c
    if m >= 3:
        for k in range(total):
            a, b, c = columns[k] - x, columns[total + k] - y, columns[2 * total + k] - z
            squares[k] = a * a + b * b + c * c
    else:
        for k in range(total):
            squares[k] = (columns[k] - x) * (columns[k] - x)
    for i in range(3 if m >= 3 else 1, m):
        x = point[i]
        for k in range(total):
            a = columns[i * total + k] - x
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
    while that distance exceeds `closest`. Returns their rows and those distances."""
    cdef Matrix points = matrix(candidates), old = matrix(taken)
    cdef Py_ssize_t k, best = 0, chosen = 0, total = points.rows, m = points.columns
    cdef Py_ssize_t* row
    cdef double* distance
    cdef double* columns
    cdef double* gaps
    cdef double widest
    if old.columns != m or m == 0:
        raise ValueError("taken must have the columns of candidates")
    count = max(min(count, total), 0)
    rows, distances = new_indices(count, &row), new_doubles(count, &distance)
    if count == 0:
        return rows, distances
    _scratch = by_columns(points, &columns), new_doubles(2 * total, &gaps)
    with nogil:
        fill(gaps, INFINITY, total)
        for k in range(old.rows):
            approach(columns, old.data + k * m, gaps, gaps + total, total, m)
        while chosen < count:
            widest = gaps[best]
            for k in range(total):
                if gaps[k] > widest:
                    best, widest = k, gaps[k]
            if not sqrt(widest) > closest:
                break
            row[chosen], distance[chosen] = best, sqrt(widest)
            chosen += 1
            approach(columns, points.data + best * m, gaps, gaps + total, total, m)
    return rows[:chosen], distances[:chosen]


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
            measure(<const double*>columns, asked.data + q * m, squares, total, m)
            row[q] = least(squares, total)
            distance[q] = sqrt(squares[row[q]])
    return result


def relax(candidates, chosen, double spacing, int sweeps):
    """Even out a choice in place: each point in turn moves to the candidate that the others repel
    least. The energy is Riesz's, softened within a tenth of `spacing`.

    Beyond three objectives it has a long range, which favours the rim: a few points cannot fill
    the inside, and the rim bounds the trade-offs.
    """
    cdef Matrix given = matrix(candidates)
    cdef Py_ssize_t i, k, best, _, moved, total = given.rows, m = given.columns, count = len(chosen)
    if m == 0 or total == 0 or not spacing > 0:
        raise ValueError("candidates must not be empty, and spacing must be positive")
    cdef Py_ssize_t* row = indices(chosen, count, total)
    cdef double* field
    cdef double before
    # Single precision is twice as fast. The field is exact, as a term leaves it as it came.
    cdef float* columns
    scaled = (candidates - candidates[0]) / spacing
    cdef const double* points = table(scaled, total, m)
    _scratch = new_doubles(total, &field), new_array(cnp.NPY_FLOAT, (m + 1) * total, &columns)
    with nogil:
        for k in range(total):
            field[k] = 0
            for i in range(m):
                columns[i * total + k] = points[k * m + i]
        for i in range(count):
            repel(columns, points + row[i] * m, field, 1, total, m)
        for _ in range(sweeps):
            moved = 0
            for i in range(count):
                repel(columns, points + row[i] * m, field, -1, total, m)
                best, before = least(field, total), field[row[i]]
                if field[best] < 0.999 * before:
                    row[i], moved = best, moved + 1
                    repel(columns, points + best * m, field, 1, total, m)
                else:
                    for k in range(total):
                        field[k] += columns[m * total + k]
            if moved == 0:
                break


cdef void repel(
    float* columns, const double* point, double* field, float sign, Py_ssize_t total, Py_ssize_t m
) noexcept nogil:
    """Add `sign` times a point's energy to the field. The energy is left after the last column."""
    cdef Py_ssize_t k
    cdef float* energy = columns + m * total
    cdef float square, one = 1, softness = 0.01
    measure(<const float*>columns, point, energy, total, m)
    for k in range(total):
        square = energy[k] + softness
        energy[k] = one / (square * square * square if m <= 3 else square)
        field[k] += sign * energy[k]
