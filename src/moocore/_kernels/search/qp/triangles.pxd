"""Solves with a lower triangle L, whose rows are `stride` apart and whose diagonal is inverted.

Each entry waits for the one before it. Four rows at a time keep that chain in registers, which is
twice as fast for tens of variables. Every sum is taken in the order of `dot` and `add_scaled`.
"""

from ...common.vectors cimport LONG_DOT, add_scaled, dot


cdef struct Lanes:
    double a, b, c, d


cdef inline void solve_lower(
    const double* L, Py_ssize_t stride, Py_ssize_t n, const double* v, double* y
) noexcept nogil:
    """y = inverse(L) v"""
    cdef Py_ssize_t j = 0
    while j + 4 <= min(n, LONG_DOT):
        solve_four(L + j * stride, stride, j, v, y)
        j += 4
    while j < n:
        y[j] = (v[j] - dot(L + j * stride, y, j)) * L[j * stride + j]
        j += 1


cdef inline void solve_four(
    const double* p, Py_ssize_t stride, Py_ssize_t j, const double* v, double* y
) noexcept nogil:
    """Entries j to j + 3, whose rows begin at p."""
    cdef const double* q = p + stride
    cdef const double* r = q + stride
    cdef const double* s = r + stride
    cdef Lanes P = lanes(p, y, j), Q = lanes(q, y, j), R = lanes(r, y, j), S = lanes(s, y, j)
    cdef double y0 = (v[j] - total(P, P.a)) * p[j]
    cdef double y1 = (v[j + 1] - total(Q, Q.a + q[j] * y0)) * q[j + 1]
    cdef double y2 = (v[j + 2] - total(R, R.a + r[j] * y0 + r[j + 1] * y1)) * r[j + 2]
    y[j + 3] = (v[j + 3] - total(S, S.a + s[j] * y0 + s[j + 1] * y1 + s[j + 2] * y2)) * s[j + 3]
    y[j], y[j + 1], y[j + 2] = y0, y1, y2


cdef inline Lanes lanes(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    cdef Lanes sums = Lanes(0, 0, 0, 0)
    cdef Py_ssize_t i
    for i in range(0, n, 4):
        sums.a += x[i] * y[i]
        sums.b += x[i + 1] * y[i + 1]
        sums.c += x[i + 2] * y[i + 2]
        sums.d += x[i + 3] * y[i + 3]
    return sums


cdef inline double total(Lanes sums, double a) noexcept nogil:
    return (a + sums.c) + (sums.b + sums.d)


cdef inline void solve_upper(
    const double* L, Py_ssize_t stride, Py_ssize_t n, double* y
) noexcept nogil:
    """y = inverse(L') y"""
    cdef Py_ssize_t j = n
    while j >= 4:
        j -= 4
        eliminate_four(L + j * stride, stride, j, y)
    while j > 0:
        j -= 1
        y[j] *= L[j * stride + j]
        add_scaled(y, -y[j], L + j * stride, j)


cdef inline void eliminate_four(
    const double* p, Py_ssize_t stride, Py_ssize_t j, double* y
) noexcept nogil:
    cdef const double* q = p + stride
    cdef const double* r = q + stride
    cdef const double* s = r + stride
    cdef double y3 = y[j + 3] * s[j + 3]
    cdef double y2 = (y[j + 2] - y3 * s[j + 2]) * r[j + 2]
    cdef double y1 = (y[j + 1] - y3 * s[j + 1] - y2 * r[j + 1]) * q[j + 1]
    cdef double y0 = (y[j] - y3 * s[j] - y2 * r[j] - y1 * q[j]) * p[j]
    cdef Py_ssize_t i
    y[j], y[j + 1], y[j + 2], y[j + 3] = y0, y1, y2, y3
    for i in range(j):
        y[i] = y[i] - y3 * s[i] - y2 * r[i] - y1 * q[i] - y0 * p[i]
