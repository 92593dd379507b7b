"""Vector arithmetic, inlined because BLAS calls would cost more than these short loops."""

from libc.math cimport fabs

cdef enum:
    LONG_DOT = 64  # from this length, `dot` keeps eight sums in place of four


cdef inline double dot(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    # Several sums in a fixed order let the compiler vectorise without changing the result.
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef double[8] sums
    cdef Py_ssize_t k, i = 0
    if n >= LONG_DOT:
        fill(sums, 0, 8)
        while i + 8 <= n:
            for k in range(8):
                sums[k] += x[i + k] * y[i + k]
            i += 8
        a, b, c, d = sums[0] + sums[4], sums[1] + sums[5], sums[2] + sums[6], sums[3] + sums[7]
    while i + 4 <= n:
        a += x[i] * y[i]
        b += x[i + 1] * y[i + 1]
        c += x[i + 2] * y[i + 2]
        d += x[i + 3] * y[i + 3]
        i += 4
    while i < n:
        a += x[i] * y[i]
        i += 1
    return (a + c) + (b + d)


cdef inline void add_scaled(double* y, double a, const double* x, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] += a * x[i]


cdef inline void set_scaled(double* y, double a, const double* x, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = a * x[i]


cdef inline void fill(double* y, double a, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        y[i] = a


cdef inline double largest(const double* x, Py_ssize_t n) noexcept nogil:
    cdef double most = 0
    cdef Py_ssize_t i
    for i in range(n):
        most = max(most, fabs(x[i]))
    return most


cdef inline double squared_distance(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t i
    for i in range(n):
        total += (x[i] - y[i]) * (x[i] - y[i])
    return total


cdef struct Arena:
    # Hands out pieces of one block. With a null `base` it only measures.
    char* base
    size_t used


cdef inline void* take(Arena* arena, size_t size) noexcept nogil:
    cdef void* piece = arena.base + arena.used if arena.base != NULL else NULL
    arena.used += (size + 63) // 64 * 64
    return piece


cdef inline double* take_doubles(Arena* arena, size_t count) noexcept nogil:
    return <double*>take(arena, count * sizeof(double))
