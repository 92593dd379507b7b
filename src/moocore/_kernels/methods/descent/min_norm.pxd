cdef struct MinNorm:
    # min over lower <= d <= upper of max_i g_i'd + |d|^2 / 2, for the m rows g_i of G.
    Py_ssize_t m, n
    double* G
    double* lower
    double* upper
    # The answer: d = clip(-v), where v combines the rows with `weights` from the unit simplex.
    double* d
    double* weights
    # Scratch.
    double* v
    double* edge
    double* slopes
    double* norms
    double* move
    double* gram
    double* rhs
    Py_ssize_t* support


cdef void* open_min_norm(MinNorm* problem, Py_ssize_t m, Py_ssize_t n) except NULL
cdef bint common_descent(
    MinNorm* problem,
    const double* J,
    const double* divisors,
    const double* z,
    const double* lower,
    const double* upper,
) noexcept nogil
cdef bint solve_min_norm(MinNorm* problem) noexcept nogil
