"""A prior on parameters that come in groups, each expected to be alike."""

from libc.math cimport log1p

import numpy as np


def student(
    const double[::1] x, const Py_ssize_t[::1] sizes, const double[:, ::1] beliefs, double freedom
):
    """Its negative logarithm at x, and the gradient.

    Group g is the next sizes[g] entries, with beliefs[g] = (centre, spread, common, weight). The
    entries scatter by `spread`, with Student's tails, about a mean. That is `centre` if `common` is
    zero, and otherwise their own, which is normal about `centre` with the deviation `common`.
    """
    cdef Py_ssize_t g, i, size, start = 0
    cdef double mean, width, offset, pull, weight, value = 0
    if beliefs.shape[0] != len(sizes) or beliefs.shape[1] != 4:
        raise ValueError("beliefs must have a row of four for each group")
    gradient = np.zeros(len(x))
    cdef double[::1] slopes = gradient
    for g in range(len(sizes)):
        size, mean, pull = sizes[g], beliefs[g, 0], 0
        if not 0 < size <= len(x) - start:
            raise ValueError("the groups must fit in x")
        if beliefs[g, 2] > 0:
            mean = 0
            for i in range(start, start + size):
                mean += x[i] / size
            offset = (mean - beliefs[g, 0]) / beliefs[g, 2]
            value, pull = value + offset * offset / 2, offset / beliefs[g, 2]
        width, weight = freedom * beliefs[g, 1] * beliefs[g, 1], (freedom + 1) * beliefs[g, 3]
        for i in range(start, start + size):
            offset = x[i] - mean
            value += weight * log1p(offset * offset / width) / 2
            slopes[i] = weight * offset / (width + offset * offset)
            pull -= slopes[i]
        for i in range(start, start + size if beliefs[g, 2] > 0 else start):
            slopes[i] += pull / size
        start += size
    return value, gradient
