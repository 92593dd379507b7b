"""Which points lie clearly off a known front. Both are given in objectives of like scale."""

import numpy as np

from libc.math cimport INFINITY


def beating(const double[:, ::1] U, const double[:, ::1] known, double margin, double tilt=0):
    """The rows of U that are lower than some known point by over `margin` in every objective.

    On an end of the front one objective cannot differ. So a share `tilt` of the summed differences
    counts towards the margin, if none goes the other way by a quarter of it.
    """
    cdef Py_ssize_t p, k, i
    cdef double least, total, ahead
    if known.shape[1] != U.shape[1]:
        raise ValueError("U and known must have the same columns")
    result = np.zeros(U.shape[0], np.bool_)
    cdef unsigned char[::1] found = result.view(np.uint8)
    with nogil:
        for p in range(U.shape[0]):
            for k in range(known.shape[0]):
                least, total = INFINITY, 0
                for i in range(U.shape[1]):
                    ahead = known[k, i] - U[p, i]
                    least, total = min(least, ahead), total + ahead
                found[p] |= least > -margin / 4 and least + tilt * total > margin
    return result


def apart(U, known, double margin, double tilt):
    """The rows of U that beat a known point in that way, or are beaten by one."""
    return beating(U, known, margin, tilt) | beating(-U, -known, margin, tilt)


def leads(const double[:, ::1] U, const double[:, ::1] known):
    """By how much each row of U could rise in every objective before a known point dominates it.

    That is negative for a row which is dominated, and -inf for one with a NaN.
    """
    cdef Py_ssize_t p, k, i
    cdef double ahead
    if known.shape[1] != U.shape[1]:
        raise ValueError("U and known must have the same columns")
    result = np.where(np.isnan(U).any(axis=1), -np.inf, np.inf)
    cdef double[::1] least = result
    with nogil:
        for p in range(U.shape[0]):
            for k in range(known.shape[0]):
                ahead = -INFINITY
                for i in range(U.shape[1]):
                    ahead = max(ahead, known[k, i] - U[p, i])
                least[p] = min(least[p], ahead)
    return result
