from ..qp.alarm cimport Alarm
from ..qp.program cimport QP


cpdef enum Merit:  # compared in `merit`
    EXACT
    L1
    LOW_ORDER
    INSIDE


cpdef enum Role:  # of an objective in a point's subproblem
    FREE  # it counts by its weight alone
    CAPPED  # f <= a
    AIMED  # f - a <= t r


cdef enum:  # places in a row of memory
    SIGMA
    UPDATES
    MODEL


cdef enum Phase:
    UNEXAMINED  # waits for its gradients
    SEARCHING  # waits for the values at `trial`
    DONE


cdef enum Step:
    OPTIMISING  # the solution of the QP
    STEEPEST  # down the merit, because the QP had no solution
    RESTORING  # towards the feasible set, for the same reason


cdef struct Settings:
    # Explained in `_search.local.Settings`.
    Merit merit
    bint learn, until_feasible
    Py_ssize_t max_iter, only_steps
    double tol, settle, polish, landed, minor
    double k, b, eps, pi, M, A, sigma


cdef enum:
    ATLAS_ROOM = 16


cdef struct Atlas:
    # Explained in `measured`. `inverse` turns the distances to the nodes, and a 1, into shares.
    Py_ssize_t count
    const double* Z
    const double* inverse
    const double* H


cdef struct Rules:
    # Values 0..m are objectives, m..m+p inequalities, and m+p..size equalities.
    Py_ssize_t n, m, p, size, width
    Py_ssize_t pairs  # of a limited-memory Hessian; 0 for a dense one
    const double* lower
    const double* upper
    const double* scale  # turns a value into units of its typical size
    const double* noise  # of each value, scaled
    double feasible, difference_step
    bint mixed  # whether some variables are discrete, and have no slopes
    Settings settings
    Atlas atlas


cdef struct Point:
    double* z
    double* v
    double* J  # scaled
    double* memory
    double* stationarity
    double* weights
    double* ahead  # the step that it did not need to take is added here, unless NULL
    # The subproblem
    const signed char* roles
    double* w
    double* a
    double* r
    bint has_level  # whether an objective is aimed, so that the QP has a t
    # The direction
    Step step
    double* d  # once a trial is accepted, the step that was taken
    double* multipliers  # of each value in the Lagrangian
    signed char* side  # -1 or 1 where d ends on a bound
    double slope  # of the merit along d
    double curvature  # d.B d
    double reach  # the longest first trial, in any variable
    # The line search
    Phase phase
    double* bend
    double* trial
    double alpha
    double merit  # at z
    double allowance
    bint unverifiable
    bint corrected  # whether a bend has been tried
    Py_ssize_t trials
    # The merit's own state
    double* penalties
    double funnel, eps, pi
    # Progress
    Py_ssize_t iterations, idle
    Py_ssize_t inconsistent  # QPs without a solution
    bint restarted  # whether B has been forgotten, which is tried once
    double least_residual
    double change  # of the Lagrangian in the last step
    bint landed  # whether it ended for being level with its aim
    double misfit  # of the better model of curvature, along that step
    Py_ssize_t letdowns  # steps that the present atlas did not foresee at all
    double waste, fresh_waste  # the steps that misfits have cost: lately, and since a collection


cdef struct Scratch:
    QP qp
    double* unrolled
    double* hessian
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
    cdef tuple arrays, atlas_arrays
    cdef object ahead
    cdef Alarm alarm
    cdef int threads_for(self, Py_ssize_t rows) noexcept nogil
    cdef object rows_in(self, Phase phase, Py_ssize_t** rows)
