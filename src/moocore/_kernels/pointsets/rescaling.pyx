"""Mapping each objective onto a range. NumPy is slow down the columns of a narrow array."""

cimport numpy as cnp
from libc.math cimport INFINITY, isfinite

from ..common.arrays cimport Matrix, doubles, matrix, new_table

cnp.import_array()

cdef enum:
    BLOCK = 512  # rows, which stay in the cache from one column to the next


cdef void find_bounds(Matrix F, double* least, double* most) noexcept nogil:
    """The least and the greatest finite value of each column, or 0 if it has none."""
    cdef Py_ssize_t block, i, j
    cdef double value, low, high
    for j in range(F.columns):
        least[j], most[j] = INFINITY, -INFINITY
    for block in range((F.rows + BLOCK - 1) // BLOCK):
        for j in range(F.columns):
            low, high = least[j], most[j]
            for i in range(block * BLOCK, min((block + 1) * BLOCK, F.rows)):
                value = F.data[i * F.columns + j]
                if not low <= value <= high and isfinite(value):
                    low, high = min(low, value), max(high, value)
            least[j], most[j] = low, high
    for j in range(F.columns):
        if least[j] > most[j]:
            least[j] = most[j] = 0


def rescaled(points, lower, upper, signs, double start, double stop):
    """Map `lower` to `start` and `upper` to `stop`, or the reverse where `signs` is negative.

    A bound that is NaN is taken from the points. Equal bounds count as a width of 1.
    """
    cdef Matrix F = matrix(points)
    cdef Py_ssize_t block, i, j, m = F.columns
    cdef const double* given_low = doubles(lower, m)
    cdef const double* given_high = doubles(upper, m)
    cdef const double* sign = doubles(signs, m)
    cdef double low, high, origin, width, span = stop - start
    cdef double* bounds
    cdef double* out
    _scratch, result = new_table(2, m, &bounds), new_table(F.rows, m, &out)
    with nogil:
        for j in range(m):
            if given_low[j] != given_low[j] or given_high[j] != given_high[j]:
                find_bounds(F, bounds, bounds + m)
                break
        for block in range((F.rows + BLOCK - 1) // BLOCK):
            for j in range(m):
                low = given_low[j] if given_low[j] == given_low[j] else bounds[j]
                high = given_high[j] if given_high[j] == given_high[j] else bounds[m + j]
                origin = low if sign[j] > 0 else high
                width = sign[j] * (high - low if high != low else 1)
                for i in range(block * BLOCK, min((block + 1) * BLOCK, F.rows)):
                    out[i * m + j] = start + span * ((F.data[i * m + j] - origin) / width)
    return result
