"""The subset of a front of two objectives that has the largest hypervolume.

Let the points be in order of the first objective, and (w, h) their distances from the reference
point, so that w falls and h rises. The best area of k points that end with point j is

    area[k, j] = max over i < j of area[k - 1, i] + w[j] (h[j] - h[i]).

The best i never falls as j rises, so each k takes N log N steps by halving the range of j.
"""

import numpy as np


cdef struct Layer:
    const double* w
    const double* h
    const double* before
    double* area
    Py_ssize_t* previous


cdef void solve(
    const Layer* layer, Py_ssize_t first, Py_ssize_t last, Py_ssize_t least, Py_ssize_t most
) noexcept nogil:
    """Fill in the points from `first` to `last`, whose best i lie from `least` to `most`."""
    if first > last:
        return
    cdef Py_ssize_t i, best = least, j = (first + last) // 2
    cdef double area, largest = -1e308
    for i in range(least, min(most + 1, j)):
        area = layer.before[i] + layer.w[j] * (layer.h[j] - layer.h[i])
        if area > largest:
            largest, best = area, i
    layer.area[j], layer.previous[j] = largest, best
    solve(layer, first, j - 1, least, best)
    solve(layer, j + 1, last, best, most)


def best_with_ends(const double[::1] w, const double[::1] h, Py_ssize_t count):
    """The best `count` rows among which are the first and the last, in order."""
    cdef Py_ssize_t k, N = len(w)
    if len(h) != N or not 2 <= count <= N:
        raise ValueError("w and h must be equally long, and count from 2 to that length")
    cdef Py_ssize_t spare = N - count  # point k of the subset is among rows k to k + spare
    cdef double[:, ::1] area = np.zeros((2, N))
    cdef Py_ssize_t[:, ::1] previous = np.zeros((count, N), np.intp)
    rows = np.empty(count, np.intp)
    cdef Py_ssize_t[::1] chosen = rows
    cdef Layer layer
    with nogil:
        for k in range(1, count):
            layer = Layer(&w[0], &h[0], &area[1 - k % 2, 0], &area[k % 2, 0], &previous[k, 0])
            solve(&layer, k, k + spare, k - 1, k - 1 + spare if k > 1 else 0)
        chosen[count - 1] = N - 1
        for k in range(count - 1, 0, -1):
            chosen[k - 1] = previous[k, chosen[k]]
    return rows
