"""The ranges of a front's objectives. NumPy is slow to reduce along rows this short."""

cimport numpy as cnp
from libc.math cimport INFINITY, rint

from ..common.arrays cimport Matrix, doubles, matrix, new_doubles, new_table

cnp.import_array()


cdef void extent(
    Matrix U, Py_ssize_t column, Py_ssize_t by, double below, double* low, double* high
) noexcept:
    """The range of a column over the rows whose column `by` is below a limit."""
    cdef Py_ssize_t p
    cdef double least = INFINITY, most = -INFINITY
    for p in range(U.rows):
        if U.data[p * U.columns + by] < below:
            least = min(least, U.data[p * U.columns + column])
            most = max(most, U.data[p * U.columns + column])
    low[0], high[0] = least, most


def ranges(points):
    """The least and the greatest value in each column."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t i
    cdef double* low
    cdef double* high
    result = new_doubles(U.columns, &low), new_doubles(U.columns, &high)
    for i in range(U.columns):
        extent(U, i, i, INFINITY, low + i, high + i)
    return result


def in_units(points, low, width):
    """(points - low) / width, with an entry of each for every column."""
    cdef Matrix F = matrix(points)
    cdef const double* origin = doubles(low, F.columns)
    cdef const double* unit = doubles(width, F.columns)
    cdef Py_ssize_t p, i, m = F.columns
    cdef double* U
    result = new_table(F.rows, m, &U)
    for p in range(F.rows):
        for i in range(m):
            U[p * m + i] = (F.data[p * m + i] - origin[i]) / unit[i]
    return result


def lowest_faces(points, double within):
    """Each objective's least value, and the width of the set of points that are `within` of it."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t i, j
    cdef double* ideal
    cdef double* width
    cdef double low, high
    result = new_doubles(U.columns, &ideal), new_doubles(U.columns, &width)
    for i in range(U.columns):
        extent(U, i, i, INFINITY, ideal + i, &high)
        width[i] = 0
        for j in range(U.columns):
            extent(U, j, i, ideal[i] + within, &low, &high)
            width[i] = max(width[i], high - low)
    return result


def cells(points, double size, double trade):
    """Whole numbers for the objectives, in steps of `size` times their ranges, after each has been
    given `trade` times the sum of all. An objective whose range is within `size` is ignored."""
    cdef Matrix U = matrix(points)
    cdef Py_ssize_t p, i, m = U.columns
    cdef double* G
    cdef double low, high, total
    result = new_table(U.rows, m, &G)
    for i in range(m):
        extent(U, i, i, INFINITY, &low, &high)
        high = 1 / (high - low) if high - low > size else 0.0
        for p in range(U.rows):
            G[p * m + i] = (U.data[p * m + i] - low) * high
    for p in range(U.rows):
        total = 0
        for i in range(m):
            total += G[p * m + i]
        for i in range(m):
            G[p * m + i] = rint((G[p * m + i] + trade * total) / size)
    return result
