"""A solver for dense strictly convex quadratic programs.

Bounds fix variables and never become rows, so a diagonal or low-rank Hessian costs O(n) a step.
From the caller's guess, a few block exchanges of the working set usually reach the answer. If they
stop gaining, the `dual` method takes over; it also detects infeasibility. Both work on the same
`factors`, and a row that depends on the working set never enters it.
"""

from libc.math cimport isfinite

from .alarm cimport must_stop
from .dual cimport dual_method
from .factors cimport follow, rebuild, rebuild_cost, solve_working_set
from .metric cimport PAIRS, multiply, reserve_metric, solve_work
from .program cimport GAVE_UP, SOLVED, bound_pulls_wrongly, row_excess, row_pulls_wrongly
from ...common.vectors cimport add_scaled, largest, set_scaled, take, take_doubles

cdef double ROUNDING = 1e-14  # violations below this, relative to the terms, are not violations
cdef Py_ssize_t MOST_EXCHANGES = 30
cdef double CHEAP_REBUILD = 3  # updates; exchanges that cost more than this must keep gaining


cdef void reserve_qp(
    QP* qp, Arena* arena, Py_ssize_t size, Py_ssize_t rows, bint dense, Py_ssize_t rank
) noexcept nogil:
    """`dense` and `rank` are as for `reserve_metric`. The caller must also set qp.watch."""
    cdef Py_ssize_t most = min(size, rows) + 1
    reserve_metric(&qp.B, arena, size, dense, rank)
    qp.stride, qp.most = size, most
    qp.g = take_doubles(arena, size)
    qp.A = take_doubles(arena, rows * size)
    qp.b = take_doubles(arena, rows)
    qp.equality = <char*>take(arena, rows)
    qp.lower = take_doubles(arena, size)
    qp.upper = take_doubles(arena, size)
    qp.side = <signed char*>take(arena, size)
    qp.active = <char*>take(arena, rows)
    qp.d = take_doubles(arena, size)
    qp.multipliers = take_doubles(arena, rows)
    qp.pull = take_doubles(arena, size)
    qp.members = <Py_ssize_t*>take(arena, most * sizeof(Py_ssize_t))
    qp.Q = take_doubles(arena, most * size)
    qp.P = take_doubles(arena, most * size)
    qp.L = take_doubles(arena, most * most)
    qp.marked = <char*>take(arena, rows + size)
    qp.forgiven = take_doubles(arena, rows + size)
    qp.lengths = take_doubles(arena, rows)
    qp.y = take_doubles(arena, most)
    qp.normal = take_doubles(arena, size)
    qp.change = take_doubles(arena, size)
    qp.terms = take_doubles(arena, size)


cdef QPStatus solve_qp(QP* qp) noexcept nogil:
    """Gives up at once if the alarm rings."""
    cdef Py_ssize_t i, size = qp.B.size
    cdef QPStatus status = SOLVED
    qp.B.free = qp.rebuilds = qp.updates = 0
    for i in range(size):
        if qp.side[i] and not isfinite(qp.lower[i] if qp.side[i] < 0 else qp.upper[i]):
            qp.side[i] = 0
    rebuild(qp)
    solve_working_set(qp)
    if not exchange_blocks(qp):
        status = dual_method(qp, ROUNDING)
    if qp.watch.rung[0]:
        return GAVE_UP
    for i in range(size):
        if not isfinite(qp.d[i]):
            return GAVE_UP
        qp.d[i] = min(max(qp.d[i], qp.lower[i]), qp.upper[i])
    return status


cdef void multiply_answer(const QP* qp, double* out) noexcept nogil:
    """B d. If B cannot multiply, there are no bounds, and it balances the other gradients."""
    cdef Py_ssize_t j, row
    if qp.B.kind != PAIRS:
        multiply(&qp.B, qp.d, out)
        return
    set_scaled(out, -1, qp.g, qp.B.size)
    for j in range(qp.count):
        row = qp.members[j]
        add_scaled(out, -qp.multipliers[row], qp.A + row * qp.stride, qp.B.size)


cdef bint exchange_blocks(QP* qp) noexcept nogil:
    """Drop all that pulls the wrong way and add all that is violated, for as long as that pays.
    Returns whether it reached the answer. Either way, d solves the working set."""
    cdef Py_ssize_t changes, new_rows, _, before = qp.rows + qp.B.size + 1
    cdef double cost
    cdef bint pays
    for _ in range(min(2 + qp.B.size // 3, MOST_EXCHANGES)):
        if must_stop(&qp.watch, <double>qp.rows * qp.B.size + solve_work(&qp.B)):
            break
        changes = mark_rows(qp, &new_rows)
        # If d took no row into account, it says little about which bounds to add.
        changes += mark_bounds(qp, qp.count > 0 or new_rows == 0)
        if changes == 0:
            return True
        cost = rebuild_cost(qp, new_rows)
        # A few changes cost no more one at a time, and then they cannot overshoot.
        pays = cost < changes < before and qp.count + new_rows <= qp.B.free
        if cost > CHEAP_REBUILD and not pays:
            break
        before = changes
        exchange_marked(qp)
        follow(qp, changes)
        solve_working_set(qp)
    return False


cdef inline Py_ssize_t mark_rows(QP* qp, Py_ssize_t* entering) noexcept nogil:
    """Mark the rows that should enter or leave. Returns how many there are."""
    cdef Py_ssize_t row, leaving = 0
    entering[0] = 0
    for row in range(qp.rows):
        if qp.active[row]:
            qp.marked[row] = row_pulls_wrongly(qp, row)
            leaving += qp.marked[row]
        else:
            qp.marked[row] = row_excess(qp, row, ROUNDING) != 0
            entering[0] += qp.marked[row]
    return leaving + entering[0]


cdef inline Py_ssize_t mark_bounds(QP* qp, bint may_enter) noexcept nogil:
    cdef Py_ssize_t i, changes = 0
    cdef char* marked = qp.marked + qp.rows
    cdef double slack = ROUNDING * largest(qp.d, qp.B.n)
    cdef bint mark
    for i in range(qp.B.size):
        if qp.side[i]:
            mark = bound_pulls_wrongly(qp, i)
        else:
            mark = may_enter and (qp.d[i] < qp.lower[i] - slack or qp.d[i] > qp.upper[i] + slack)
        marked[i] = mark
        changes += mark
    return changes


cdef inline void exchange_marked(QP* qp) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(qp.rows):
        qp.active[i] ^= qp.marked[i]
    for i in range(qp.B.size):
        if qp.marked[qp.rows + i]:
            qp.side[i] = 0 if qp.side[i] else -1 if qp.d[i] < qp.lower[i] else 1
