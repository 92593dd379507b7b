"""The QP solver on one problem given as arrays, for checking it against other solvers."""

from libc.stdlib cimport calloc, free

import numpy as np

from .metric cimport DENSE, IDENTITY, LOW_RANK
from .solver cimport QP, reserve_qp, solve_qp
from ...common.vectors cimport Arena

STATUSES = ("solved", "infeasible", "gave up")


def solve(g, A, b, equality, lower, upper, sigma=1.0, dense=None, low_rank=None, side=None):
    """Returns (status, d, multipliers). The Hessian is `dense` if given, and otherwise
    sigma I + U'U - W'W, where `low_rank` stacks U on W. `side` guesses the active bounds."""
    cdef QP qp
    cdef Arena arena = Arena(NULL, 0)
    cdef Py_ssize_t i, j, n = len(g), rows = len(b)
    given = dense if dense is not None else low_rank if low_rank is not None else np.zeros((0, n))
    cdef const double[:, ::1] matrix = np.array(given, dtype=np.float64, order="C")
    if matrix.shape[1] != n or (matrix.shape[0] != n if dense is not None else len(given) % 2):
        raise ValueError("the Hessian does not match g")
    if np.shape(A) != (rows, n) or not len(lower) == len(upper) == n or len(equality) != rows:
        raise ValueError("the constraints do not match g")
    reserve_qp(&qp, &arena, n, rows, matrix.shape[0])
    arena = Arena(<char*>calloc(arena.used + 1, 1), 0)
    if arena.base == NULL:
        raise MemoryError
    try:
        reserve_qp(&qp, &arena, n, rows, matrix.shape[0])
        qp.B.kind = DENSE if dense is not None else LOW_RANK if matrix.shape[0] else IDENTITY
        qp.B.n, qp.B.size, qp.B.rank, qp.B.sigma = n, n, matrix.shape[0] // 2, sigma
        qp.B.matrix = &matrix[0, 0] if matrix.shape[0] else NULL
        qp.rows = rows
        for i in range(n):
            qp.g[i], qp.lower[i], qp.upper[i] = g[i], lower[i], upper[i]
            qp.side[i] = 0 if side is None else np.sign(side[i])
        for j in range(rows):
            qp.b[j] = b[j]
            qp.equality[j] = qp.active[j] = bool(equality[j])
            for i in range(n):
                qp.A[j * n + i] = A[j][i]
        status = solve_qp(&qp)
        d = np.array([qp.d[i] for i in range(n)])
        return STATUSES[status], d, np.array([qp.multipliers[j] for j in range(rows)])
    finally:
        free(arena.base)
