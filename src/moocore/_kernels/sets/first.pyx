"""Plain quadratic kernels on rows in lexicographic order."""

import numpy as np

from libc.math cimport INFINITY


cdef inline bint covers(const double* a, const double* b, Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(m):
        if a[j] > b[j]:
            return False
    return True


def sorted_ranks(const double[:, ::1] F):
    cdef Py_ssize_t i, k, m = F.shape[1]
    out = np.zeros(F.shape[0], np.intp)
    cdef Py_ssize_t[::1] rank = out
    with nogil:
        for i in range(1, F.shape[0]):
            if covers(&F[i, 0], &F[i - 1, 0], m):
                rank[i] = rank[i - 1]
                continue
            for k in range(i):
                if rank[k] >= rank[i] and covers(&F[k, 0], &F[i, 0], m):
                    rank[i] = rank[k] + 1
    return out


def sorted_mask(const double[:, ::1] F):
    cdef Py_ssize_t i, k, m = F.shape[1]
    out = np.ones(F.shape[0], np.uint8)
    cdef unsigned char[::1] keep = out
    with nogil:
        for i in range(1, F.shape[0]):
            for k in range(i - 1, -1, -1):
                if keep[k] and covers(&F[k, 0], &F[i, 0], m):
                    keep[i] = 0
                    break
    return out.view(bool)


def thin(const double[:, ::1] F, Py_ssize_t keep):
    cdef Py_ssize_t n = F.shape[0], m = F.shape[1], i, j, _step, worst
    cdef double least, distance
    order = np.argsort(F, axis=0, kind="stable")
    before_array, after_array = np.full((n, m), -1, np.intp), np.full((n, m), -1, np.intp)
    np.put_along_axis(before_array, order[1:], order[:n - 1], 0)
    np.put_along_axis(after_array, order[:n - 1], order[1:], 0)
    cdef Py_ssize_t[:, ::1] before = before_array, after = after_array
    cdef double[::1] span = np.ptp(F, axis=0)
    cdef unsigned char[::1] alive = np.ones(n, np.uint8)
    for _step in range(n - keep):
        worst, least = -1, INFINITY
        for i in range(n):
            if not alive[i]:
                continue
            distance = 0
            for j in range(m):
                if span[j] > 0 and (before[i, j] < 0 or after[i, j] < 0):
                    distance = INFINITY
                elif span[j] > 0:
                    distance += (F[after[i, j], j] - F[before[i, j], j]) / span[j]
            if distance <= least:
                worst, least = i, distance
        alive[worst] = 0
        for j in range(m):
            if before[worst, j] >= 0:
                after[before[worst, j], j] = after[worst, j]
            if after[worst, j] >= 0:
                before[after[worst, j], j] = before[worst, j]
    return np.flatnonzero(alive)
