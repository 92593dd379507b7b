from ...common.vectors cimport Arena


cdef enum MetricKind:
    IDENTITY  # B = sigma I
    DENSE  # B = matrix
    LOW_RANK  # B = sigma I + the outer products of the first `rank` rows of matrix - the rest's
    # B = sigma I after a BFGS update with each of the `rank` pairs of rows (s, y) of matrix.
    # Only its inverse is at hand, so it cannot `multiply`, and no variable may have a bound.
    PAIRS


cdef struct Metric:
    # The Hessian of a QP: B on the first n variables, and `tail` on a last one if size > n.
    MetricKind kind
    Py_ssize_t n, size, rank
    double sigma, tail
    const double* matrix
    # The free variables. A *packed* vector has an entry for each, in this order.
    Py_ssize_t free
    Py_ssize_t* order
    # The factor of B's free part.
    double* factor
    double* diagonal  # packed and inverted; not for a dense B
    double* packed  # the rows of a low-rank matrix, `size` apart
    double* products  # of those rows with each other
    double* work


cdef void reserve_metric(
    Metric* B, Arena* arena, Py_ssize_t size, bint dense, Py_ssize_t rank
) noexcept nogil
cdef void multiply(const Metric* B, const double* v, double* out) noexcept nogil
cdef void factorise(Metric* B, const signed char* side) noexcept nogil
cdef void append_variable(Metric* B, Py_ssize_t variable) noexcept nogil
cdef void remove_variable(Metric* B, Py_ssize_t place) noexcept nogil
cdef void solve_free(const Metric* B, const double* v, double* out) noexcept nogil


cdef inline void pack(const Metric* B, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(B.free):
        out[j] = v[B.order[j]]


cdef inline void add_packed(const Metric* B, double* y, double a, const double* x) noexcept nogil:
    """y += a x, where only x is packed."""
    cdef Py_ssize_t j
    for j in range(B.free):
        y[B.order[j]] += a * x[j]


cdef inline double solve_work(const Metric* B) noexcept nogil:
    """About how many multiplications `solve_free` takes."""
    return <double>B.free * (B.free if B.kind == DENSE else 1 if B.kind == IDENTITY else 4 * B.rank)
