"""Dense Cholesky factors, by rows of an (N, N) array. BLAS would round by its count of threads."""

from libc.math cimport sqrt

from .triangles cimport Triangle, solve_lower, solve_upper
from .vectors cimport dot


cdef inline bint factorise(double* L, Py_ssize_t N) noexcept nogil:
    """Replace K's lower triangle by L, with L L' = K. False if K is not positive definite."""
    cdef Py_ssize_t i, j
    cdef double pivot
    for j in range(N):
        pivot = L[j * N + j] - dot(L + j * N, L + j * N, j)
        if not pivot > 0:
            return False
        L[j * N + j] = sqrt(pivot)
        pivot = 1 / L[j * N + j]
        for i in range(j + 1, N):
            L[i * N + j] = (L[i * N + j] - dot(L + i * N, L + j * N, j)) * pivot
    return True


cdef inline void forward(const double* L, double* x, Py_ssize_t N) noexcept nogil:
    """Solve L y = x in place."""
    solve_lower(Triangle(L, N, N, False), x, x)


cdef inline void backward(const double* L, double* x, Py_ssize_t N) noexcept nogil:
    """Solve L' y = x in place."""
    solve_upper(Triangle(L, N, N, False), x)


cdef inline void invert(
    const double* L, double* work, double* inverse, Py_ssize_t N
) noexcept nogil:
    """The lower triangle of the inverse of L L'. Row j of `work` takes column j of L's inverse."""
    cdef Py_ssize_t i, j
    for i in range(N):
        for j in range(i):
            work[j * N + i] = -dot(L + i * N + j, work + j * N + j, i - j) / L[i * N + i]
        work[i * N + i] = 1 / L[i * N + i]
    for i in range(N):
        for j in range(i + 1):
            inverse[i * N + j] = dot(work + i * N + i, work + j * N + i, N - i)
