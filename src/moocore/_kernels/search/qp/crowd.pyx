"""Many violated bounds at once, where a step of O(n) for each would make a cold start O(n^2).

To fix them all, as a block exchange does, may leave no variable free to meet the rows. So only
the farther ones are fixed. That keeps the multipliers close to right, and about halves the crowd.
"""

from libc.math cimport fabs

from .factors cimport rebuild, rebuild_cost, solve_working_set
from .metric cimport multiply
from .program cimport beyond_bounds
from ...common.vectors cimport dot, largest

cdef double PLAIN = 1e-9  # a violation that is surely no rounding, relative to 1 + the size of d
cdef double FAR = 0.9  # of the mean violation; under 1, so that the farthest is always included
cdef double REBUILDS = 6  # that a crowd takes, with the releases that follow it
cdef double SOLVE_COST = 4  # in updates


cdef bint is_crowded(const QP* qp) noexcept nogil:
    """Whether a step for each violated bound would cost more than fixing many together."""
    cdef Py_ssize_t j, violated = 0
    cdef double least = PLAIN * (1 + largest(qp.d, qp.B.n))
    for j in range(qp.B.free):
        violated += fabs(beyond_bounds(qp, qp.B.order[j])) > least
    return violated > REBUILDS * (SOLVE_COST + rebuild_cost(qp, 0))


cdef void fix_farthest(QP* qp) noexcept nogil:
    """Solve with those bounds added. Some multipliers may then have the wrong sign."""
    cdef Py_ssize_t i, violated = 0
    cdef double amount, total = 0
    for i in range(qp.B.size):
        amount = beyond_bounds(qp, i)
        total += fabs(amount)
        violated += amount != 0
    for i in range(qp.B.size):
        amount = beyond_bounds(qp, i)
        if fabs(amount) * violated >= FAR * total:
            qp.side[i] = 1 if amount > 0 else -1
    rebuild(qp)
    solve_working_set(qp)


cdef double objective(QP* qp) noexcept nogil:
    multiply(&qp.B, qp.d, qp.terms)
    return dot(qp.d, qp.terms, qp.B.size) / 2 + dot(qp.d, qp.g, qp.B.size)
