"""The QP solver on one problem given as arrays, for checking it against other solvers."""

from libc.stdlib cimport calloc, free

import numpy as np

from .alarm cimport Alarm, watch_of
from .metric cimport DENSE, IDENTITY, LOW_RANK, PAIRS
from .program cimport QP
from .solver cimport reserve_qp, solve_qp
from ...common.vectors cimport Arena

STATUSES = ("solved", "infeasible", "gave up")


def solve(
    g, A, b, equality, lower, upper, sigma=1.0, dense=None, low_rank=None, pairs=None, side=None,
    active=None, deadline=np.inf, counts=None,
):
    """Returns (status, d, multipliers). The Hessian is `dense` if given, and otherwise
    sigma I + U'U - W'W, where `low_rank` stacks U on W, or sigma I after BFGS updates by the
    `pairs` of rows s and y. `side` and `active` guess the working set. A dictionary given as
    `counts` receives the numbers of "rebuilds" and "updates"."""
    cdef Alarm alarm = Alarm(deadline)
    cdef QP qp
    cdef Arena arena = Arena(NULL, 0)
    cdef Py_ssize_t i, j, n = len(g), rows = len(b)
    cdef const double[:, ::1] normals
    given = [form for form in (dense, pairs, low_rank, np.zeros((0, n))) if form is not None][0]
    cdef const double[:, ::1] matrix = np.array(given, dtype=np.float64, order="C")
    if matrix.shape[1] != n or (matrix.shape[0] != n if dense is not None else len(given) % 2):
        raise ValueError("the Hessian does not match g")
    if np.shape(A) != (rows, n) or not len(lower) == len(upper) == n or len(equality) != rows:
        raise ValueError("the constraints do not match g")
    if (side is not None and len(side) != n) or (active is not None and len(active) != rows):
        raise ValueError("the guess does not match the constraints")
    if pairs is not None and np.isfinite([lower, upper]).any():
        raise ValueError("pairs allow no bounds")
    normals = np.array(A, dtype=np.float64, order="C")
    cdef Py_ssize_t rank = matrix.shape[0] // 2 if dense is None else 0
    reserve_qp(&qp, &arena, n, rows, dense is not None, rank)
    arena = Arena(<char*>calloc(arena.used + 1, 1), 0)
    if arena.base == NULL:
        raise MemoryError
    try:
        reserve_qp(&qp, &arena, n, rows, dense is not None, rank)
        qp.B.kind = IDENTITY if rank == 0 else LOW_RANK if pairs is None else PAIRS
        if dense is not None:
            qp.B.kind = DENSE
        qp.B.n, qp.B.size, qp.B.rank, qp.B.sigma = n, n, rank, sigma
        qp.B.matrix = &matrix[0, 0] if matrix.shape[0] else NULL
        qp.rows, qp.watch = rows, watch_of(alarm)
        for i in range(n):
            qp.g[i], qp.lower[i], qp.upper[i] = g[i], lower[i], upper[i]
            qp.side[i] = 0 if side is None else np.sign(side[i])
        for j in range(rows):
            qp.b[j] = b[j]
            qp.equality[j] = bool(equality[j])
            qp.active[j] = qp.equality[j] or (active is not None and bool(active[j]))
            for i in range(n):
                qp.A[j * n + i] = normals[j, i]
        with nogil:
            status = solve_qp(&qp)
        alarm.raise_if_rung()
        if counts is not None:
            counts.update(rebuilds=qp.rebuilds, updates=qp.updates)
        d = np.array([qp.d[i] for i in range(n)])
        return STATUSES[status], d, np.array([qp.multipliers[j] for j in range(rows)])
    finally:
        free(arena.base)
