"""Measures of a front in two objectives, read off its steps in order of the first."""

cimport numpy as cnp
from libc.math cimport INFINITY

from ..common.arrays cimport Matrix, matrix, new_table
from .dominance cimport keep_front
from .points cimport Points, gather, point, read_points, read_vector
from .sorting cimport count_up_to
from .workspace cimport Workspace, new_workspace

cnp.import_array()


cdef int read_planar(Workspace ws, object F, Points* P) except -1:
    read_points(ws, F, P)
    if P.m != 2:
        raise ValueError("points must have two columns")
    return 0


cdef inline double balance(double x, double y) noexcept nogil:
    """The weight w at which w x = (1 - w) y."""
    return y / (x + y) if y > 0 else 0


def r2(F, ideal):
    """The mean over w in [0, 1] of the least max(w x, (1 - w) y), with x and y from `ideal`.

    A step is the best from the balance of the corner before it to that of the corner after, and
    at its own balance the larger term changes. Each piece is the integral of a straight line.
    Points that pass `ideal` are left out; whether there are any is returned too.
    """
    cdef Workspace ws = new_workspace(1, False)
    cdef Points P
    cdef Py_ssize_t i, n = 0
    cdef bint passing = False
    cdef double x, y, own, low, high = 1, total = 0
    read_planar(ws, F, &P)
    cdef const double* origin = read_vector(ideal, 2)
    with nogil:
        for i in range(P.n):
            x, y = P.data[2 * i] - origin[0], P.data[2 * i + 1] - origin[1]
            if (0 <= x) & (0 <= y) & (x + y < INFINITY):
                P.rows[n] = i
                n += 1
            else:
                passing |= x < 0 or y < 0
        P.n = n
        keep_front(ws, &P, False)
        for i in range(P.n):
            x, y = point(&P, i)[0] - origin[0], point(&P, i)[1] - origin[1]
            own = balance(x, y)
            low = balance(point(&P, i + 1)[0] - origin[0], y) if i + 1 < P.n else 0
            total += x * (high - own) * (high + own) + y * (own - low) * (2 - own - low)
            high = low
    return total / 2 if n else INFINITY, passing


cdef inline double covered_area(const double* D, Py_ssize_t n, double left, double bottom,
                                double right, double top) noexcept nogil:
    """What the n >= 1 steps cover of a rectangle."""
    cdef Py_ssize_t half, i = max(count_up_to(D, 2, n, left) - 1, 0), span = n - i
    cdef double area = 0, floor
    if D[2 * i + 1] >= top:
        while span > 1:  # on to the last step that is too high
            half = span >> 1
            i += half & -<Py_ssize_t>(D[2 * (i + half) + 1] >= top)
            span -= half
        i += 1
    while i < n and D[2 * i] < right and top > bottom:
        floor = max(D[2 * i + 1], bottom)
        area += (right - max(D[2 * i], left)) * (top - floor)
        top = floor
        i += 1
    return area


def weighted_area(F, rectangles, ref):
    """Sum the weight of each rectangle times the area of it that is covered, below `ref`.

    A row of `rectangles` holds two opposite corners and a weight.
    """
    cdef Workspace ws = new_workspace(1, False)
    cdef Points P
    cdef Matrix R = matrix(rectangles)
    cdef const double* r
    cdef double* D
    cdef double left, right, total = 0
    cdef Py_ssize_t i
    read_planar(ws, F, &P)
    cdef const double* corner = read_vector(ref, 2)
    if R.columns != 5:
        raise ValueError("rectangles must have five columns")
    with nogil:
        keep_front(ws, &P, False)
        D = gather(ws, &P)
        for i in range(R.rows if P.n else 0):
            r = R.data + 5 * i
            left, right = min(r[0], r[2]), min(max(r[0], r[2]), corner[0])
            if r[4] != 0 and left < right:
                total += r[4] * covered_area(D, P.n, left, min(r[1], r[3]), right,
                                             min(max(r[1], r[3]), corner[1]))
            if i % 1024 == 0:
                ws.tick(16 * (1024 + P.n))
    return total


def steps(F):
    """The distinct nondominated rows, in order of the first objective."""
    cdef Workspace ws = new_workspace(1, False)
    cdef Points P
    cdef Py_ssize_t i
    cdef double* out
    read_planar(ws, F, &P)
    with nogil:
        keep_front(ws, &P, False)
    result = new_table(P.n, 2, &out)
    for i in range(P.n):
        out[2 * i], out[2 * i + 1] = point(&P, i)[0], point(&P, i)[1]
    return result


def count_covered(staircase, samples):
    """How many samples are no better than one of the `steps` in either objective."""
    cdef Matrix D = matrix(staircase), Q = matrix(samples)
    cdef Py_ssize_t i, before, count = 0
    if D.columns != 2 or Q.columns != 2:
        raise ValueError("steps and samples must have two columns")
    with nogil:
        for i in range(Q.rows if D.rows else 0):
            before = count_up_to(D.data, 2, D.rows, Q.data[2 * i])
            count += (before > 0) & (D.data[2 * (before - (before > 0)) + 1] <= Q.data[2 * i + 1])
    return count
