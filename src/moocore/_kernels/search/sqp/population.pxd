from ..qp.solver cimport QP


cpdef enum Merit:
    EXACT  # a weight for each constraint; a full step may also pass by lowering the Lagrangian
    L1  # one weight for all constraints
    LOW_ORDER  # the smoothed low-order penalty
    INSIDE  # no penalty: a step must stay close to the feasible set


cdef enum Phase:
    UNEXAMINED  # waits for its gradients
    SEARCHING  # waits for the values at `trial`
    DONE


cdef enum Step:
    OPTIMISING
    STEEPEST  # down the low-order merit, because the QP had no solution
    RESTORING  # towards the feasible set, for the same reason


cdef struct Settings:
    # Explained in `_search.local.Settings`.
    Merit merit
    bint learn, until_feasible
    Py_ssize_t max_iter
    double tol, settle, polish
    double k, b, eps, pi, M, A, sigma


cdef struct Rules:
    # Values 0..m are objectives, m..m+p inequalities, and m+p..size equalities.
    Py_ssize_t n, m, p, size, width
    Py_ssize_t pairs  # of a limited-memory Hessian; 0 for a dense one
    const double* lower
    const double* upper
    const double* scale  # turns a value into units of its typical size
    const double* noise  # of each value, scaled
    double feasible, difference_step
    Settings settings


cdef struct Point:
    double* z
    double* v
    double* J  # scaled
    # The subproblem: minimise w.f + t subject to f - a <= t r and the constraints.
    double* w
    double* a
    double* r
    double* memory
    double* stationarity
    double* weights
    # The trial point is z + alpha d + alpha^2 bend. Once it is accepted, d is the step taken.
    double* d
    double* bend
    double* trial
    double* multipliers  # of each value in the Lagrangian
    double* penalties
    signed char* side
    Phase phase
    Step step
    bint corrected, restarted, unverifiable
    Py_ssize_t iterations, trials, idle, inconsistent
    double alpha, reach, merit, slope, curvature, allowance, funnel, eps, pi, least_residual
    double change  # of the Lagrangian in the last step


cdef struct Scratch:
    QP qp
    double* unrolled
    double* y
    double* product
    double* normal
    double* shift
    double* norms
    double* widths


cdef class Population:
    cdef Rules rules
    cdef Point* points
    cdef Scratch* scratch
    cdef char* block
    cdef Py_ssize_t count
    cdef int threads
    cdef tuple arrays
    cdef int threads_for(self, Py_ssize_t rows) noexcept nogil
    cdef object rows_in(self, Phase phase, Py_ssize_t** rows)
