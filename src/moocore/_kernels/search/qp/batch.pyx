"""The QP solver on a batch of problems of one shape, each from an empty working set."""

from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

import numpy as np

from .alarm cimport Alarm, watch_of
from .metric cimport DENSE, IDENTITY
from .program cimport INFEASIBLE, QP, SOLVED, QPStatus
from .solver cimport reserve_qp, solve_qp
from ...common.vectors cimport Arena


def solve_each(G, A, b, lower, upper, B, double deadline):
    """For each row, min d'Bd/2 + g'd subject to A d <= b and lower <= d <= upper; B may be None
    for the identity. Returns D, the multipliers of A, and which are solved and which infeasible."""
    cdef Py_ssize_t p, count = G.shape[0], n = G.shape[1], rows = b.shape[1]
    cdef bint dense = B is not None
    if not (
        n > 0
        and G.shape == lower.shape == upper.shape
        and len(b) == count
        and A.shape == (count, rows, n)
        and (not dense or B.shape == (count, n, n))
    ):
        raise ValueError("the arrays must have a row for each problem")
    cdef const double[:, ::1] g = G, room = b, low = lower, high = upper
    cdef const double[:, :, ::1] normals = A, hessians = B
    results = np.zeros((count, n)), np.zeros((count, rows)), *np.zeros((2, count), dtype=np.bool_)
    cdef double[:, ::1] D = results[0], multipliers = results[1]
    cdef unsigned char[::1] solved = results[2].view(np.uint8)
    cdef unsigned char[::1] infeasible = results[3].view(np.uint8)
    cdef Alarm alarm = Alarm(deadline)
    cdef QP qp
    cdef QPStatus status
    cdef Arena arena = Arena(NULL, 0)
    reserve_qp(&qp, &arena, n, rows, dense, 0)
    arena = Arena(<char*>calloc(arena.used + 1, 1), 0)
    if arena.base == NULL:
        raise MemoryError
    reserve_qp(&qp, &arena, n, rows, dense, 0)
    qp.B.kind = DENSE if dense else IDENTITY
    qp.B.n, qp.B.size, qp.B.rank, qp.B.sigma = n, n, 0, 1
    qp.rows, qp.watch = rows, watch_of(alarm)
    with nogil:
        for p in range(count):
            qp.B.matrix = &hessians[p, 0, 0] if dense else NULL
            memcpy(qp.g, &g[p, 0], n * sizeof(double))
            memcpy(qp.lower, &low[p, 0], n * sizeof(double))
            memcpy(qp.upper, &high[p, 0], n * sizeof(double))
            memset(qp.side, 0, n)
            if rows:
                memcpy(qp.A, &normals[p, 0, 0], rows * n * sizeof(double))
                memcpy(qp.b, &room[p, 0], rows * sizeof(double))
                memset(qp.active, 0, rows)
            status = solve_qp(&qp)
            if qp.watch.rung[0]:
                break
            solved[p], infeasible[p] = status == SOLVED, status == INFEASIBLE
            if solved[p]:
                memcpy(&D[p, 0], qp.d, n * sizeof(double))
                if rows:
                    memcpy(&multipliers[p, 0], qp.multipliers, rows * sizeof(double))
        free(arena.base)
    alarm.raise_if_rung()
    return results
