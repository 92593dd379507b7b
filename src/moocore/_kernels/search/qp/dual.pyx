"""The method of Goldfarb and Idnani ("A numerically stable dual method for solving strictly convex
quadratic programs"): bring in one violated constraint at a time, keeping every multiplier's sign.

Each step raises the dual objective, so only rounding can make it cycle. At a degenerate vertex it
would, since many constraints pass through d and each new solve violates others by a hair. So d is
moved from step to step, and solved afresh only to confirm an answer, a contradiction or a violation
so small that the moves may have caused it. One that the active rows' rounding explains is forgiven.
And a constraint that has entered for a hair's breadth must be violated by more to enter again.

Only the rows that have been seen violated, or have left, are *watched* at every step. The others
cost one product whenever the watched ones all hold. A `crowd` of violated bounds enters together.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy

from .alarm cimport must_stop
from .crowd cimport fix_farthest, is_crowded, objective
from .factors cimport (
    append_row, back_substitute, fix_variable, follow, free_variable, freshen, remove_row,
    solve_working_set, split,
)
from .metric cimport add_packed, multiply
from .program cimport (
    GAVE_UP, INFEASIBLE, SOLVED, beyond_bounds, bound_pulls_wrongly, row_excess, row_pulls_wrongly,
    row_terms,
)
from ...common.vectors cimport add_scaled, dot, fill, largest, set_scaled

# Violations, relative to 1 + the size of d.
cdef double HAIR = 1e-12
cdef double SLIGHT = 1e-10  # not worth an exchange, if the active rows' rounding explains it
cdef double HARMLESS = 1e-9  # a contradiction this small is rounding, not infeasibility
cdef double DOUBTFUL = 1e-7  # and so is this, if the active rows' rounding explains it

cdef double ROW_ERROR = 2e-15  # of an active row, relative to its terms
cdef double WRONG_PULL = 1e-8  # of the gradient; a multiplier that is less wrong counts as zero
cdef double NEGLIGIBLE = 1e-10  # relative rate at which a multiplier counts as constant
cdef double LEAST_LENGTH = 1e-100  # of a watched row, which may be all zeros
cdef double FORGIVENESS = 4  # times the violation that was put down to rounding
cdef double LOOSENING = 20  # of the tolerance, after as many steps as there are constraints
cdef Py_ssize_t MOST_LOOSENINGS = 6
cdef Py_ssize_t MOST_DOUBTS = 3  # of a contradiction, which may only ever show after some steps
cdef Py_ssize_t MOST_SETBACKS = 3  # crowds that do not raise the objective


cdef enum Outcome:  # of a step for one violated constraint
    ENTERED
    FORGIVEN  # and nothing has changed
    BLOCKED  # harmlessly, but d is now the solution of nothing
    CONTRADICTED


cdef QPStatus dual_method(QP* qp, double tolerance) noexcept nogil:
    """Starts from the solution of a working set, with its factors."""
    cdef Py_ssize_t step, entering, total = qp.rows + qp.B.size, patience = total + 5
    cdef Py_ssize_t setbacks = 0, doubts = 0
    cdef double excess
    cdef bint fresh = True  # whether d was solved for, rather than moved
    cdef Outcome outcome
    fill(qp.forgiven, 0, total)
    fill(qp.lengths, 0, qp.rows)
    release_wrong_signs(qp)
    for step in range(1, MOST_LOOSENINGS * patience):
        if must_stop(&qp.watch, total):
            break
        if step % patience == 0:  # rounding may have led the steps astray
            tolerance *= LOOSENING
            solve_afresh(qp)
        entering = most_violated(qp, tolerance, &excess)
        if entering < 0 and fresh:
            if not watch_violated(qp, tolerance):
                return SOLVED
        elif not fresh and (entering < 0 or relative(qp, excess) <= HARMLESS):
            solve_afresh(qp)
            fresh = True
        elif entering >= qp.rows and setbacks < MOST_SETBACKS and is_crowded(qp):
            setbacks += not admit_crowd(qp)
            fresh = True
        else:
            outcome = admit_one(qp, entering, excess)
            doubts += outcome == CONTRADICTED
            if outcome == CONTRADICTED and (fresh or doubts > MOST_DOUBTS):
                return INFEASIBLE
            if outcome == BLOCKED or outcome == CONTRADICTED:
                solve_afresh(qp)
            if outcome != FORGIVEN:
                fresh = outcome != ENTERED
    return GAVE_UP


cdef inline double relative(const QP* qp, double excess) noexcept nogil:
    return fabs(excess) / (1 + largest(qp.d, qp.B.n))


cdef inline Outcome admit_one(QP* qp, Py_ssize_t entering, double excess) noexcept nogil:
    cdef Py_ssize_t updates = qp.updates
    cdef double size = relative(qp, excess)
    if enter(qp, entering, excess):
        if size <= HAIR:
            qp.forgiven[entering] = FORGIVENESS * fabs(excess)
        return ENTERED
    if not (size <= HARMLESS or (size <= DOUBTFUL and is_inherited(qp, fabs(excess)))):
        return CONTRADICTED
    qp.forgiven[entering] = FORGIVENESS * fabs(excess)
    return FORGIVEN if qp.updates == updates else BLOCKED


cdef bint admit_crowd(QP* qp) noexcept nogil:
    """Returns whether that raised the objective, as a single step is sure to."""
    cdef double before = objective(qp)
    fix_farthest(qp)
    release_wrong_signs(qp)
    return objective(qp) > before


cdef void solve_afresh(QP* qp) noexcept nogil:
    """A multiplier that rounding has made a little negative stays, or it would only come back."""
    cdef Py_ssize_t i, size = qp.B.size
    cdef double worst = 0
    freshen(qp)
    solve_working_set(qp)
    for i in range(qp.rows):
        if row_pulls_wrongly(qp, i):
            worst = max(worst, -qp.multipliers[i] * largest(qp.A + i * qp.stride, size))
    for i in range(size):
        worst = max(worst, qp.side[i] * qp.pull[i])
    if worst > WRONG_PULL * max(largest(qp.g, size), largest(qp.pull, size)):
        release_wrong_signs(qp)


cdef void release_wrong_signs(QP* qp) noexcept nogil:
    """Drop what pulls the wrong way, until nothing does."""
    cdef Py_ssize_t i, dropped, _
    for _ in range(qp.rows + qp.B.size):
        dropped = 0
        for i in range(qp.rows):
            if row_pulls_wrongly(qp, i):
                qp.active[i] = False
                watch_row(qp, i)
                dropped += 1
        for i in range(qp.B.size):
            if bound_pulls_wrongly(qp, i):
                qp.side[i] = 0
                dropped += 1
        if dropped == 0 or qp.watch.rung[0]:
            break
        follow(qp, dropped)
        solve_working_set(qp)


cdef inline void watch_row(QP* qp, Py_ssize_t row) noexcept nogil:
    cdef const double* a = qp.A + row * qp.stride
    if qp.lengths[row] == 0:
        qp.lengths[row] = max(sqrt(dot(a, a, qp.B.size)), LEAST_LENGTH)


cdef bint watch_violated(QP* qp, double tolerance) noexcept nogil:
    """Look at the rows that are not watched. Returns whether any is violated."""
    cdef Py_ssize_t row
    cdef bint found = False
    must_stop(&qp.watch, <double>qp.rows * qp.B.size)
    for row in range(qp.rows):
        if not qp.active[row] and qp.lengths[row] == 0 and row_excess(qp, row, tolerance) != 0:
            watch_row(qp, row)
            found = True
    return found


cdef Py_ssize_t most_violated(QP* qp, double tolerance, double* excess) noexcept nogil:
    """The bound or watched row that d is farthest beyond; -1 if there is none."""
    cdef Py_ssize_t i, j, watched = 0, worst = -1
    cdef double amount, farthest = 0, slack = tolerance * largest(qp.d, qp.B.n)
    for i in range(qp.rows):
        if qp.lengths[i] > 0 and not qp.active[i]:
            watched += 1
            amount = row_excess(qp, i, tolerance)
            if fabs(amount) > max(farthest * qp.lengths[i], qp.forgiven[i]):
                worst, excess[0], farthest = i, amount, fabs(amount) / qp.lengths[i]
    for j in range(qp.B.free):
        i = qp.B.order[j]
        amount = beyond_bounds(qp, i)
        if fabs(amount) > max(farthest, slack, qp.forgiven[qp.rows + i]):
            worst, excess[0], farthest = qp.rows + i, amount, fabs(amount)
    must_stop(&qp.watch, <double>watched * qp.B.size)
    return worst


cdef bint enter(QP* qp, Py_ssize_t entering, double violation) noexcept nogil:
    """Raise a violated constraint's multiplier until it holds, dropping those whose multipliers
    reach zero on the way. Returns false if none is large enough, or the violation is rounding."""
    cdef Py_ssize_t leaving, dropped, size = qp.B.size, variable = entering - qp.rows
    cdef double sign = 1.0 if violation > 0 else -1.0
    cdef double rest, step, multiplier = 0, excess = fabs(violation)
    if variable < 0:
        set_scaled(qp.normal, sign, qp.A + entering * qp.stride, size)
    else:
        fill(qp.normal, 0, size)
        qp.normal[variable] = sign
    for dropped in range(qp.rows + size + 1):
        rest = split(qp, qp.normal)
        find_rates(qp, rest)
        if dropped == 0 and relative(qp, excess) <= SLIGHT and is_inherited(qp, excess):
            return False  # an exchange would pivot on noise, and leave a worse conditioned vertex
        leaving = first_to_leave(qp, &step)
        if rest > 0 and excess / rest <= step:
            move(qp, excess / rest, rest)
            hold(qp, entering, sign, multiplier + excess / rest, rest)
            return True
        if leaving < 0 or qp.watch.rung[0]:
            return False
        move(qp, step, rest)
        excess -= step * rest
        multiplier += step
        release(qp, leaving)
    return False


cdef bint is_inherited(const QP* qp, double excess) noexcept nogil:
    """Whether a violation is only the active rows' rounding, in the proportions y."""
    cdef Py_ssize_t j
    cdef double terms = 0
    for j in range(qp.count):
        if qp.y[j] != 0:
            terms += fabs(qp.y[j]) * row_terms(qp, qp.members[j])
    return excess <= ROW_ERROR * terms


cdef void move(QP* qp, double step, double rest) noexcept nogil:
    """Raise the entering multiplier by `step`."""
    cdef Py_ssize_t j
    if rest > 0:
        add_packed(&qp.B, qp.d, -step, qp.P + qp.count * qp.stride)
    for j in range(qp.count):
        qp.multipliers[qp.members[j]] -= step * qp.y[j]
    add_scaled(qp.pull, step, qp.change, qp.B.size)


cdef void hold(
    QP* qp, Py_ssize_t entering, double sign, double multiplier, double rest
) noexcept nogil:
    cdef Py_ssize_t variable = entering - qp.rows, count = qp.count
    if variable >= 0:
        qp.side[variable], qp.pull[variable] = <signed char>sign, -sign * multiplier
        qp.d[variable] = qp.upper[variable] if sign > 0 else qp.lower[variable]
        fix_variable(qp, variable, rest)
        return
    qp.active[entering], qp.multipliers[entering] = True, sign * multiplier
    append_row(qp, entering, rest)
    set_scaled(qp.L + count * qp.most, sign, qp.L + count * qp.most, count + 1)


cdef void release(QP* qp, Py_ssize_t leaving) noexcept nogil:
    if leaving < qp.rows:
        qp.active[leaving], qp.multipliers[leaving] = False, 0
        remove_row(qp, leaving)
        watch_row(qp, leaving)
    else:
        qp.side[leaving - qp.rows] = 0
        free_variable(qp, leaving - qp.rows)


cdef void find_rates(QP* qp, double rest) noexcept nogil:
    """Per unit of the entering multiplier, the others fall by y and `pull` rises by `change`."""
    cdef Py_ssize_t j, count = qp.count
    cdef const double* row
    cdef double least
    memcpy(qp.y, qp.L + count * qp.most, count * sizeof(double))
    least = NEGLIGIBLE * sqrt(dot(qp.y, qp.y, count) + rest)
    back_substitute(qp, qp.y)
    for j in range(count):
        row = qp.L + j * qp.most
        if fabs(qp.y[j] * row[j]) <= least and fabs(qp.y[j]) * sqrt(dot(row, row, j + 1)) <= least:
            qp.y[j] = 0
    fill(qp.change, 0, qp.B.size)
    if qp.B.free < qp.B.size:
        find_rates_of_bounds(qp, rest)


cdef void find_rates_of_bounds(QP* qp, double rest) noexcept nogil:
    cdef Py_ssize_t i, j, size = qp.B.size
    cdef const double* row
    cdef double* change = qp.change
    cdef double* terms = qp.terms
    cdef double rate, term
    if rest > 0:
        fill(terms, 0, size)
        add_packed(&qp.B, terms, 1, qp.P + qp.count * qp.stride)
        multiply(&qp.B, terms, change)
    for i in range(size):
        terms[i], change[i] = fabs(qp.normal[i]) + fabs(change[i]), qp.normal[i] - change[i]
    for j in range(qp.count):
        row, rate = qp.A + qp.members[j] * qp.stride, qp.y[j]
        for i in range(size if rate != 0 else 0):
            term = rate * row[i]
            change[i] -= term
            terms[i] += fabs(term)
    for i in range(size):
        if fabs(change[i]) <= NEGLIGIBLE * terms[i]:
            change[i] = 0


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
