"""Steps in the variables, within their box."""

cimport numpy as cnp
from libc.math cimport fabs

from ...common.arrays cimport Matrix, doubles, matrix, new_doubles, shaped
from ...common.vectors cimport largest

cnp.import_array()


def longest(x):
    """The largest magnitude."""
    return largest(doubles(x, len(x)), len(x))


def moved(z, d, sides, lower, upper):
    """z + d within the box, and exactly on the bounds that `sides` names, if it is given."""
    cdef Py_ssize_t j, n = len(z)
    cdef const double* here = doubles(z, n)
    cdef const double* step = doubles(d, n)
    cdef const double* low = doubles(lower, n)
    cdef const double* high = doubles(upper, n)
    cdef const signed char* side
    cdef double* there
    result = new_doubles(n, &there)
    for j in range(n):
        there[j] = min(max(here[j] + step[j], low[j]), high[j])
    if sides is not None:
        side = <signed char*>shaped(sides, cnp.NPY_INT8, 1, n)
        for j in range(n):
            there[j] = low[j] if side[j] < 0 else high[j] if side[j] else there[j]
    return result


def extent(z, lower, upper):
    """How far z has left this region, and at least 1. Its steps may be as long."""
    cdef Py_ssize_t j, n = len(z)
    cdef const double* here = doubles(z, n)
    cdef const double* low = doubles(lower, n)
    cdef const double* high = doubles(upper, n)
    cdef double most = 1
    for j in range(n):
        most = max(most, here[j] - high[j], low[j] - here[j])
    return most


def total_change(slopes, weights, lengths):
    """How much the weighted rows of `slopes` change over these lengths, if nothing cancels."""
    cdef Matrix G = matrix(slopes)
    cdef const double* weight = doubles(weights, G.rows)
    cdef const double* length = doubles(lengths, G.columns)
    cdef Py_ssize_t j, k
    cdef double row, total = 0
    for k in range(G.rows):
        row = 0
        for j in range(G.columns):
            row += fabs(G.data[k * G.columns + j]) * length[j]
        total += fabs(weight[k]) * row
    return total
