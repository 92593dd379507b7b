"""A solver for small strictly convex quadratic programs.

Bounds fix variables and never become rows, so a diagonal or low-rank Hessian costs O(n) a step.
From the caller's guess, a few block exchanges of the working set usually reach the answer. If they
do not, the dual method of Goldfarb and Idnani ("A numerically stable dual method for solving
strictly convex quadratic programs") takes over; it also detects infeasibility. A row that depends
on the working set never enters it.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.string cimport memcpy, memset

from .metric cimport factorise, multiply, reserve_metric, solve_free
from ...common.vectors cimport add_scaled, dot, fill, largest, set_scaled, take, take_doubles

cdef double ROUNDING = 1e-14  # violations below this, relative to the terms, are not violations
cdef double DEPENDENT = 1e-19  # squared share of a normal that lies outside the working set
cdef double HARMLESS = 1e-9  # a contradiction this small is rounding, not infeasibility
cdef double NEGLIGIBLE = 1e-10  # relative rate at which a multiplier counts as constant


cdef void reserve_qp(
    QP* qp, Arena* arena, Py_ssize_t size, Py_ssize_t rows, Py_ssize_t metric_order
) noexcept nogil:
    cdef Py_ssize_t most = min(size, rows) + 1
    reserve_metric(&qp.B, arena, metric_order, size)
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
    qp.ignored = <char*>take(arena, rows + size)
    qp.Q = take_doubles(arena, most * size)
    qp.P = take_doubles(arena, most * size)
    qp.R = take_doubles(arena, most * most)
    qp.y = take_doubles(arena, most)
    qp.normal = take_doubles(arena, size)
    qp.change = take_doubles(arena, size)


cdef QPStatus solve_qp(QP* qp) noexcept nogil:
    cdef Py_ssize_t i, _, size = qp.B.size
    cdef QPStatus status = SOLVED
    qp.B.factored = 0
    for i in range(size):
        if qp.side[i] and not isfinite(qp.lower[i] if qp.side[i] < 0 else qp.upper[i]):
            qp.side[i] = 0
    for _ in range(min(2 + size // 3, 30)):
        rebuild(qp)
        solve_working_set(qp)
        if exchange_block(qp) == 0:
            break
    else:
        status = dual_method(qp)
    for i in range(size):
        if not isfinite(qp.d[i]):
            return GAVE_UP
        qp.d[i] = min(max(qp.d[i], qp.lower[i]), qp.upper[i])
    return status


cdef double orthogonalise(QP* qp, const double* normal) noexcept nogil:
    """Split a normal into its part in the working set (the next row of R) and the rest (the next
    rows of Q and P, not yet normalised). Returns the rest's squared length, or 0 if dependent."""
    cdef Py_ssize_t i, j, _, size = qp.B.size, count = qp.count
    cdef double* q = qp.Q + count * qp.stride
    cdef double* p = qp.P + count * qp.stride
    cdef double* r = qp.R + count * qp.most
    cdef double share, before, whole, rest
    for i in range(size):
        q[i] = 0.0 if qp.side[i] else normal[i]
    solve_free(&qp.B, qp.side, q, p)
    whole = rest = dot(q, p, size)
    fill(r, 0, count)
    for _ in range(2 if count else 0):
        before = rest
        for j in range(count):
            share = dot(qp.P + j * qp.stride, q, size)
            r[j] += share
            add_scaled(q, -share, qp.Q + j * qp.stride, size)
            add_scaled(p, -share, qp.P + j * qp.stride, size)
        rest = dot(q, p, size)
        if rest > 1e-4 * before:  # little cancelled, so a second pass would change nothing
            break
    return rest if rest > DEPENDENT * whole and count < size else 0.0


cdef void admit(QP* qp, Py_ssize_t row) noexcept nogil:
    """Add a row to the factorisation, or take it out of the working set if it is dependent."""
    cdef Py_ssize_t count = qp.count
    cdef double length = sqrt(orthogonalise(qp, qp.A + row * qp.stride))
    qp.active[row] = length > 0
    if length > 0:
        set_scaled(qp.Q + count * qp.stride, 1 / length, qp.Q + count * qp.stride, qp.B.size)
        set_scaled(qp.P + count * qp.stride, 1 / length, qp.P + count * qp.stride, qp.B.size)
        qp.R[count * qp.most + count] = length
        qp.members[count] = row
        qp.count += 1


cdef void rebuild(QP* qp) noexcept nogil:
    cdef Py_ssize_t row
    factorise(&qp.B, qp.side)
    qp.count = 0
    for row in range(qp.rows):
        if qp.active[row] and qp.equality[row]:
            admit(qp, row)
    for row in range(qp.rows):
        if qp.active[row] and not qp.equality[row]:
            admit(qp, row)


cdef void back_substitute(const QP* qp, double* y) noexcept nogil:
    """From coordinates in Q to multiples of the active rows."""
    cdef Py_ssize_t j
    for j in range(qp.count - 1, -1, -1):
        y[j] /= qp.R[j * qp.most + j]
        add_scaled(y, -y[j], qp.R + j * qp.most, j)


cdef void solve_working_set(QP* qp) noexcept nogil:
    """Minimise with the working set held as equalities."""
    cdef Py_ssize_t i, j, row, _, size = qp.B.size
    for i in range(size):
        qp.d[i] = qp.lower[i] if qp.side[i] < 0 else qp.upper[i] if qp.side[i] > 0 else 0.0
    multiply(&qp.B, qp.d, qp.pull)
    add_scaled(qp.pull, 1, qp.g, size)
    solve_free(&qp.B, qp.side, qp.pull, qp.change)
    add_scaled(qp.d, -1, qp.change, size)
    fill(qp.multipliers, 0, qp.rows)
    for _ in range(2 if qp.count else 0):  # the second pass removes the first's rounding
        for j in range(qp.count):
            row = qp.members[j]
            qp.y[j] = dot(qp.A + row * qp.stride, qp.d, size) - qp.b[row]
            qp.y[j] = (qp.y[j] - dot(qp.R + j * qp.most, qp.y, j)) / qp.R[j * qp.most + j]
        for j in range(qp.count):
            add_scaled(qp.d, -qp.y[j], qp.P + j * qp.stride, size)
        back_substitute(qp, qp.y)
        for j in range(qp.count):
            qp.multipliers[qp.members[j]] += qp.y[j]
    multiply(&qp.B, qp.d, qp.pull)
    add_scaled(qp.pull, 1, qp.g, size)
    for j in range(qp.count):
        row = qp.members[j]
        add_scaled(qp.pull, qp.multipliers[row], qp.A + row * qp.stride, size)


cdef double row_excess(const QP* qp, Py_ssize_t row, double tolerance) noexcept nogil:
    """a'd - b if that violates the row by more than rounding, and else 0."""
    cdef const double* a = qp.A + row * qp.stride
    cdef double excess = dot(a, qp.d, qp.B.size) - qp.b[row]
    cdef double terms = 1e-2 + fabs(qp.b[row])
    cdef Py_ssize_t i
    if excess <= 0 and not qp.equality[row]:
        return 0
    for i in range(qp.B.size):
        terms += fabs(a[i] * qp.d[i])
    return excess if fabs(excess) > tolerance * terms else 0.0


cdef Py_ssize_t release_wrong_signs(QP* qp) noexcept nogil:
    """Drop what pulls the wrong way, marking it as ignored. Returns how many there were."""
    cdef Py_ssize_t i, dropped = 0
    memset(qp.ignored, 0, qp.rows + qp.B.size)
    for i in range(qp.rows):
        if qp.active[i] and not qp.equality[i] and qp.multipliers[i] < 0:
            qp.active[i], qp.ignored[i] = False, True
            dropped += 1
    for i in range(qp.B.size):
        if qp.side[i] * qp.pull[i] > 0:
            qp.side[i], qp.ignored[qp.rows + i] = 0, True
            dropped += 1
    return dropped


cdef Py_ssize_t exchange_block(QP* qp) noexcept nogil:
    """Drop all that pulls the wrong way and add all that is violated. Returns the changes."""
    cdef Py_ssize_t i, changes = release_wrong_signs(qp), new_rows = 0
    cdef double slack = ROUNDING * largest(qp.d, qp.B.n)
    for i in range(qp.rows):
        if not (qp.active[i] or qp.ignored[i]) and row_excess(qp, i, ROUNDING) != 0:
            qp.active[i] = True
            new_rows += 1
    if new_rows and qp.count == 0:
        return changes + new_rows  # d took no row into account, so it says little about bounds
    for i in range(qp.B.size):
        if qp.side[i] == 0 and (qp.d[i] < qp.lower[i] - slack or qp.d[i] > qp.upper[i] + slack):
            qp.side[i] = -1 if qp.d[i] < qp.lower[i] else 1
            changes += 1
    return changes + new_rows


cdef QPStatus dual_method(QP* qp) noexcept nogil:
    cdef Py_ssize_t step, entering, _, total = qp.rows + qp.B.size
    cdef double excess, tolerance = ROUNDING
    for _ in range(total + 1):
        rebuild(qp)
        solve_working_set(qp)
        if release_wrong_signs(qp) == 0:
            break
    for step in range(1, 6 * (total + 5)):
        if step % (total + 5) == 0:
            tolerance *= 20  # rounding may be making a degenerate vertex cycle
        entering = most_violated(qp, tolerance, &excess)
        if entering < 0:
            return SOLVED
        if not enter(qp, entering, excess):
            if fabs(excess) > HARMLESS * (1 + largest(qp.d, qp.B.n)):
                return INFEASIBLE
            qp.ignored[entering] = True
        solve_working_set(qp)
    return GAVE_UP


cdef Py_ssize_t most_violated(const QP* qp, double tolerance, double* excess) noexcept nogil:
    """The row, or rows + the variable, that d violates most; -1 if there is none."""
    cdef Py_ssize_t i, worst = -1
    cdef double amount, slack = tolerance * largest(qp.d, qp.B.n)
    excess[0] = 0
    for i in range(qp.rows):
        if not (qp.active[i] or qp.ignored[i]):
            amount = row_excess(qp, i, tolerance)
            if fabs(amount) > fabs(excess[0]):
                worst, excess[0] = i, amount
    for i in range(qp.B.size):
        if qp.side[i] == 0 and not qp.ignored[qp.rows + i]:
            amount = qp.d[i] - min(max(qp.d[i], qp.lower[i]), qp.upper[i])
            if fabs(amount) > max(fabs(excess[0]), slack):
                worst, excess[0] = qp.rows + i, amount
    return worst


cdef bint enter(QP* qp, Py_ssize_t entering, double excess) noexcept nogil:
    """Raise a violated constraint's multiplier until it holds, dropping those whose multipliers
    reach zero on the way. Returns false if no multiplier is large enough."""
    cdef Py_ssize_t j, leaving, _, size = qp.B.size
    cdef double sign = 1.0 if excess > 0 else -1.0
    cdef double rest, step
    excess = fabs(excess)
    if entering < qp.rows:
        set_scaled(qp.normal, sign, qp.A + entering * qp.stride, size)
    else:
        fill(qp.normal, 0, size)
        qp.normal[entering - qp.rows] = sign
    for _ in range(qp.rows + size + 1):
        rest = orthogonalise(qp, qp.normal)
        find_rates(qp, rest)
        leaving = first_to_leave(qp, &step)
        if rest > 0 and excess / rest <= step:
            if entering < qp.rows:
                admit(qp, entering)
            else:
                qp.side[entering - qp.rows] = <signed char>sign
                rebuild(qp)
            return True
        if leaving < 0:
            return False
        excess -= step * rest
        for j in range(qp.count):
            qp.multipliers[qp.members[j]] -= step * qp.y[j]
        add_scaled(qp.pull, step, qp.change, size)
        if leaving < qp.rows:
            qp.active[leaving] = False
        else:
            qp.side[leaving - qp.rows] = 0
        rebuild(qp)
    return False


cdef void find_rates(QP* qp, double rest) noexcept nogil:
    """Per unit of the entering multiplier, the others fall by y and `pull` rises by `change`."""
    cdef Py_ssize_t i, j, size = qp.B.size, count = qp.count
    cdef const double* column
    cdef double term, terms, length
    memcpy(qp.y, qp.R + count * qp.most, count * sizeof(double))
    length = sqrt(dot(qp.y, qp.y, count) + rest)
    back_substitute(qp, qp.y)
    for j in range(count):
        column = qp.R + j * qp.most
        if fabs(qp.y[j]) * sqrt(dot(column, column, j + 1)) <= NEGLIGIBLE * length:
            qp.y[j] = 0
    if rest > 0:
        multiply(&qp.B, qp.P + count * qp.stride, qp.change)
    else:
        fill(qp.change, 0, size)
    for i in range(size):
        if qp.side[i] == 0:
            continue
        terms = fabs(qp.normal[i]) + fabs(qp.change[i])
        qp.change[i] = qp.normal[i] - qp.change[i]
        for j in range(count):
            term = qp.y[j] * qp.A[qp.members[j] * qp.stride + i]
            qp.change[i] -= term
            terms += fabs(term)
        if fabs(qp.change[i]) <= NEGLIGIBLE * terms:
            qp.change[i] = 0


cdef Py_ssize_t first_to_leave(const QP* qp, double* step) noexcept nogil:
    cdef Py_ssize_t i, row, leaving = -1
    cdef double room
    step[0] = INFINITY
    for i in range(qp.count):
        row = qp.members[i]
        if qp.y[i] > 0 and not qp.equality[row]:
            room = max(qp.multipliers[row], 0.0) / qp.y[i]
            if room < step[0]:
                leaving, step[0] = row, room
    for i in range(qp.B.size):
        if qp.side[i] * qp.change[i] > 0:
            room = max(-qp.pull[i] / qp.change[i], 0.0)
            if room < step[0]:
                leaving, step[0] = qp.rows + i, room
    return leaving
