"""Solves with a lower triangle L.

Each entry waits for the one before it. Four rows at a time keep that chain in registers, which pays
for tens of rows. Every sum is taken in the order of `dot` and `add_scaled`.
"""

from .vectors cimport LONG_DOT, add_scaled, dot


cdef struct Triangle:
    const double* rows
    Py_ssize_t n, stride
    bint inverted  # whether the diagonal holds the inverses of its entries


cdef struct Lanes:
    double a, b, c, d


cdef inline double over(Triangle L, double x, Py_ssize_t j) noexcept nogil:
    """x / L[j, j]"""
    return x * L.rows[j * L.stride + j] if L.inverted else x / L.rows[j * L.stride + j]


cdef inline void solve_lower(Triangle L, const double* v, double* y) noexcept nogil:
    """y = inverse(L) v, which may be in place."""
    cdef Py_ssize_t j = 0
    while j + 4 <= min(L.n, LONG_DOT):
        solve_four(L, j, v, y)
        j += 4
    while j < L.n:
        y[j] = over(L, v[j] - dot(L.rows + j * L.stride, y, j), j)
        j += 1


cdef inline void solve_four(Triangle L, Py_ssize_t j, const double* v, double* y) noexcept nogil:
    cdef const double* p = L.rows + j * L.stride
    cdef const double* q = p + L.stride
    cdef const double* r = q + L.stride
    cdef const double* s = r + L.stride
    cdef Lanes P = lanes(p, y, j), Q = lanes(q, y, j), R = lanes(r, y, j), S = lanes(s, y, j)
    cdef double y0 = over(L, v[j] - total(P, P.a), j)
    cdef double y1 = over(L, v[j + 1] - total(Q, Q.a + q[j] * y0), j + 1)
    cdef double y2 = over(L, v[j + 2] - total(R, R.a + r[j] * y0 + r[j + 1] * y1), j + 2)
    y[j + 3] = over(L, v[j + 3] - total(S, S.a + s[j] * y0 + s[j + 1] * y1 + s[j + 2] * y2), j + 3)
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


cdef inline void solve_upper(Triangle L, double* y) noexcept nogil:
    """y = inverse(L') y"""
    cdef Py_ssize_t j = L.n
    while j >= 4:
        j -= 4
        eliminate_four(L, j, y)
    while j > 0:
        j -= 1
        y[j] = over(L, y[j], j)
        add_scaled(y, -y[j], L.rows + j * L.stride, j)


cdef inline void eliminate_four(Triangle L, Py_ssize_t j, double* y) noexcept nogil:
    cdef const double* p = L.rows + j * L.stride
    cdef const double* q = p + L.stride
    cdef const double* r = q + L.stride
    cdef const double* s = r + L.stride
    cdef double y3 = over(L, y[j + 3], j + 3)
    cdef double y2 = over(L, y[j + 2] - y3 * s[j + 2], j + 2)
    cdef double y1 = over(L, y[j + 1] - y3 * s[j + 1] - y2 * r[j + 1], j + 1)
    cdef double y0 = over(L, y[j] - y3 * s[j] - y2 * r[j] - y1 * q[j], j)
    cdef Py_ssize_t i
    y[j], y[j + 1], y[j + 2], y[j + 3] = y0, y1, y2, y3
    for i in range(j):
        y[i] = y[i] - y3 * s[i] - y2 * r[i] - y1 * q[i] - y0 * p[i]
