from ...common.vectors cimport Arena


cdef enum MetricKind:
    IDENTITY  # B = sigma I
    DENSE  # B = matrix
    LOW_RANK  # B = sigma I + the outer products of the first `rank` rows of matrix - the rest's


cdef struct Metric:
    # The Hessian of a QP: B on the first n variables, and `tail` on a last one if size > n.
    MetricKind kind
    Py_ssize_t n, size, rank
    double sigma, tail
    const double* matrix
    # The factor of B's free part.
    Py_ssize_t factored
    Py_ssize_t* order
    double* factor
    double* work


cdef void reserve_metric(Metric* B, Arena* arena, Py_ssize_t order, Py_ssize_t n) noexcept nogil
cdef void multiply(const Metric* B, const double* v, double* out) noexcept nogil
cdef void factorise(Metric* B, const signed char* side) noexcept nogil
cdef void solve_free(
    const Metric* B, const signed char* side, const double* v, double* out
) noexcept nogil
