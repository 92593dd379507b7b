from .factor cimport Factor


cdef enum:
    REMEMBERED = 8


cdef class Program:
    cdef readonly Factor factor
    cdef readonly Py_ssize_t size, primal, factorisations
    cdef public double damping
    cdef double last_damping  # the latest that was needed, from which the next is sought
    cdef double price  # a typical force on a variable, and a typical multiplier
    cdef double weight  # of the objective
    cdef Py_ssize_t terms
    cdef const Py_ssize_t* order
    cdef const Py_ssize_t* slots
    # All that follows is scaled, and in the order of the pivots.
    cdef double* K
    cdef double* c
    cdef double* lower
    cdef double* upper
    cdef double* unit
    cdef double* sign
    cdef double* damped  # 1 where the damping applies
    cdef double* value_weight  # 1 over the error that passes in v
    cdef double* force_weight
    cdef double* centre  # from which a working set is solved
    cdef double* v
    cdef double* force
    cdef double* shift
    cdef double* step
    cdef double* history  # pairs of a direction and the forces that it makes
    cdef signed char* side  # -1 or 1 where an entry is held
    cdef signed char* factored  # the working set of the factor, if `current`
    cdef bint current
    cdef void find_forces(self, const double* v) noexcept nogil
    cdef void add_forces(self, const double* v, double* force) noexcept nogil
    cdef int factorise(self, const double* barrier, const signed char* held) except -1 nogil
    cdef void add_column(self, Py_ssize_t j, double factor, double* x) noexcept nogil
    cdef double bound(self, Py_ssize_t i) noexcept nogil
