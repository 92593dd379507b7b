"""Which points lie clearly off a known front. Both are given in objectives of like scale."""

import numpy as np

from libc.math cimport INFINITY


def beating(const double[:, ::1] U, const double[:, ::1] known, double margin):
    """The rows of U that are lower than some known point by over `margin` in every objective."""
    cdef Py_ssize_t p, k, i, m = U.shape[1]
    if known.shape[1] != m:
        raise ValueError("U and known must have the same columns")
    result = np.zeros(U.shape[0], np.bool_)
    cdef unsigned char[::1] found = result.view(np.uint8)
    with nogil:
        for p in range(U.shape[0]):
            for k in range(known.shape[0]):
                i = 0
                while i < m and known[k, i] - U[p, i] > margin:
                    i += 1
                found[p] |= i == m
    return result


def apart(const double[:, ::1] U, const double[:, ::1] known, double margin, double tilt):
    """The rows of U that beat a known point, or are beaten by one, by over `margin`.

    On an end of the front one objective cannot differ. So a share `tilt` of the summed differences
    counts towards the margin, if none goes the other way by a quarter of it.
    """
    cdef Py_ssize_t p, k, i
    cdef double low, high, total, ahead
    if known.shape[1] != U.shape[1]:
        raise ValueError("U and known must have the same columns")
    result = np.zeros(U.shape[0], np.bool_)
    cdef unsigned char[::1] found = result.view(np.uint8)
    with nogil:
        for p in range(U.shape[0]):
            for k in range(known.shape[0]):
                low, high, total = INFINITY, -INFINITY, 0
                for i in range(U.shape[1]):
                    ahead = known[k, i] - U[p, i]
                    low, high, total = min(low, ahead), max(high, ahead), total + ahead
                if total < 0:
                    low, total = -high, -total
                found[p] |= low > -margin / 4 and low + tilt * total > margin
    return result
