"""The factors of a working set, and how they follow it when a row or a bound enters or leaves.

Let H be the inverse of B on the free variables. There, the active rows are A[members] = L Q, with
L lower triangular, Q H Q' = I and P = Q H. Each change is one solve with H and a sweep of plane
rotations, which keep Q orthonormal, so it costs O(n) for each active row:

    a row enters        its part outside Q becomes the last row of Q
    a row leaves        L loses a row, and rotations make it triangular again
    a variable is fixed its unit vector is rotated out of Q, and dropped with its column
    a variable is freed its unit vector joins Q, and is rotated into the others

The row of Q, P and L after the last member's is the *spare*, which holds the vector at hand.
"""

from libc.math cimport sqrt
from libc.string cimport memcpy, memmove, memset

from .alarm cimport must_stop
from .metric cimport (
    DENSE, add_packed, append_variable, factorise, multiply, pack, remove_variable, solve_free,
    solve_work,
)
from ...common.vectors cimport add_scaled, dot, fill, set_scaled

cdef double DEPENDENT = 1e-19  # squared share of a normal that lies outside the working set
cdef double CANCELLED = 0.1  # squared share left, below which another pass is needed
cdef Py_ssize_t MOST_PASSES = 4  # two are enough, unless an ill-conditioned B has skewed Q
# A rebuild costs as much as one update for each so many active rows, and dense variables.
cdef double ROWS_PER_UPDATE = 5, VARIABLES_PER_UPDATE = 16


cdef double rebuild_cost(const QP* qp, Py_ssize_t new_rows) noexcept nogil:
    """In updates, with so many more rows."""
    cdef Py_ssize_t variables = qp.B.free if qp.B.kind == DENSE else 0
    return (qp.count + new_rows) / ROWS_PER_UPDATE + variables / VARIABLES_PER_UPDATE


cdef void rebuild(QP* qp) noexcept nogil:
    """Factorise `side` and `active` afresh. Rows that depend on the others leave `active`."""
    cdef Py_ssize_t row
    factorise(&qp.B, qp.side)
    qp.count = 0
    qp.rebuilds += 1
    qp.rebuilt_at = qp.updates
    for row in range(qp.rows):
        if qp.active[row] and qp.equality[row]:
            admit(qp, row)
    for row in range(qp.rows):
        if qp.active[row] and not qp.equality[row]:
            admit(qp, row)


cdef void follow(QP* qp, Py_ssize_t changes) noexcept nogil:
    """Catch up with this many changes to `side` and `active`, in the cheaper way."""
    if changes > rebuild_cost(qp, 0) or not update_all(qp):
        rebuild(qp)


cdef void freshen(QP* qp) noexcept nogil:
    """Rid the factors of the updates' rounding, once those have cost as much as a rebuild."""
    if qp.updates - qp.rebuilt_at > rebuild_cost(qp, 0):
        rebuild(qp)


cdef bint update_all(QP* qp) noexcept nogil:
    """Returns false if a new bound depends on the rows, of which some must then give way."""
    cdef Py_ssize_t i, j, size = qp.B.size
    cdef char* is_member = qp.marked
    cdef char* is_free = qp.marked + qp.rows
    cdef double rest
    memset(qp.marked, 0, qp.rows + size)
    for j in range(qp.count - 1, -1, -1):
        is_member[qp.members[j]] = True
        if not qp.active[qp.members[j]] and not qp.watch.rung[0]:
            remove_row(qp, qp.members[j])
    for j in range(qp.B.free):
        is_free[qp.B.order[j]] = True
    for i in range(size):
        if not (qp.side[i] or is_free[i] or qp.watch.rung[0]):
            free_variable(qp, i)
    for i in range(size):
        if qp.side[i] and is_free[i] and not qp.watch.rung[0]:
            fill(qp.normal, 0, size)
            qp.normal[i] = 1
            rest = split(qp, qp.normal)
            if rest == 0:
                return False
            fix_variable(qp, i, rest)
    for i in range(qp.rows):
        if qp.active[i] and not is_member[i]:
            admit(qp, i)
    return True


cdef inline void admit(QP* qp, Py_ssize_t row) noexcept nogil:
    cdef double rest = 0
    if qp.count < qp.B.free and not qp.watch.rung[0]:
        rest = split(qp, qp.A + row * qp.stride)
    qp.active[row] = rest > 0
    if rest > 0:
        append_row(qp, row, rest)


cdef double split(QP* qp, const double* normal) noexcept nogil:
    """Put a normal's coordinates in Q in the spare of L, and the rest of it in those of Q and P.
    Returns the rest's squared length, or 0 if the normal depends on the working set."""
    cdef Py_ssize_t j, done, free = qp.B.free, count = qp.count
    cdef double* q = qp.Q + count * qp.stride
    cdef double* p = qp.P + count * qp.stride
    cdef double* coordinates = qp.L + count * qp.most
    cdef double share, removed, inside = 0, rest = 0
    count_work(qp)
    pack(&qp.B, normal, q)
    fill(coordinates, 0, count)
    for done in range(MOST_PASSES):
        removed = 0
        for j in range(count):
            share = dot(qp.P + j * qp.stride, q, free)
            if share != 0:
                coordinates[j] += share
                removed += share * share
                add_scaled(q, -share, qp.Q + j * qp.stride, free)
        solve_free(&qp.B, q, p)
        rest = dot(q, p, free)
        inside += removed
        if rest >= CANCELLED * removed or (done and rest <= DEPENDENT * inside):
            break
    return rest if rest > DEPENDENT * inside and count < free else 0.0


cdef void append_row(QP* qp, Py_ssize_t row, double rest) noexcept nogil:
    """Add the row that was last `split`."""
    qp.L[qp.count * qp.most + qp.count] = normalise_spare(qp, rest)
    qp.members[qp.count] = row
    qp.count += 1


cdef void remove_row(QP* qp, Py_ssize_t row) noexcept nogil:
    cdef Py_ssize_t j, place = 0, most = qp.most
    cdef double* corner
    cdef double length, c, s
    count_update(qp)
    while place < qp.count - 1 and qp.members[place] != row:
        place += 1
    qp.count -= 1
    for j in range(place, qp.count):
        qp.members[j] = qp.members[j + 1]
        memcpy(qp.L + j * most, qp.L + (j + 1) * most, (j + 2) * sizeof(double))
    for j in range(place, qp.count):
        corner = qp.L + j * most + j
        length = sqrt(corner[0] * corner[0] + corner[1] * corner[1])
        c, s = corner[0] / length, corner[1] / length
        rotate_column(qp, j, corner + 1, most, c, s)
        rotate_basis(qp, j, j + 1, c, s)


cdef void fix_variable(QP* qp, Py_ssize_t variable, double rest) noexcept nogil:
    """Fix the variable whose unit vector, of either sign, was last `split`."""
    cdef Py_ssize_t j, place = 0, count = qp.count
    cdef const double* coordinates = qp.L + count * qp.most
    cdef double* spike = qp.terms  # the members' coordinates along the spare
    cdef double* entry
    cdef double c, s, longer, length = normalise_spare(qp, rest)
    count_update(qp)
    fill(spike, 0, count)
    for j in range(count - 1, -1, -1):
        if coordinates[j] != 0:
            longer = sqrt(length * length + coordinates[j] * coordinates[j])
            c, s, length = length / longer, -coordinates[j] / longer, longer
            rotate_column(qp, j, spike + j, 1, c, s)
            rotate_basis(qp, j, count, c, s)
    while place < qp.B.free - 1 and qp.B.order[place] != variable:
        place += 1
    remove_variable(&qp.B, place)
    for j in range(count):
        entry = qp.Q + j * qp.stride + place
        memmove(entry, entry + 1, (qp.B.free - place) * sizeof(double))
        entry = qp.P + j * qp.stride + place
        memmove(entry, entry + 1, (qp.B.free - place) * sizeof(double))


cdef void free_variable(QP* qp, Py_ssize_t variable) noexcept nogil:
    cdef Py_ssize_t j, count = qp.count, last = qp.B.free
    cdef double* q = qp.Q + count * qp.stride
    cdef double* p = qp.P + count * qp.stride
    cdef double* overlaps = qp.L + count * qp.most
    cdef double* spike = qp.terms  # the members' coordinates along the spare
    cdef double pivot, length, c, s
    count_update(qp)
    append_variable(&qp.B, variable)
    if count == 0:
        return
    fill(q, 0, last)
    q[last] = 1
    solve_free(&qp.B, q, p)
    normalise_spare(qp, p[last])
    for j in range(count):  # the new column makes each row of Q orthogonal to the spare
        overlaps[j] = dot(qp.Q + j * qp.stride, p, last)
        qp.Q[j * qp.stride + last], qp.P[j * qp.stride + last] = -overlaps[j] / p[last], 0
        spike[j] = dot(qp.L + j * qp.most, overlaps, j + 1)
        spike[j] += qp.A[qp.members[j] * qp.stride + variable] * p[last]
    for j in range(count):
        if spike[j] != 0:
            pivot = qp.L[j * qp.most + j]
            length = sqrt(pivot * pivot + spike[j] * spike[j])
            c, s = pivot / length, spike[j] / length
            rotate_column(qp, j, spike + j, 1, c, s)
            rotate_basis(qp, j, count, c, s)


cdef inline double normalise_spare(QP* qp, double squared_length) noexcept nogil:
    cdef double length = sqrt(squared_length)
    cdef double* q = qp.Q + qp.count * qp.stride
    cdef double* p = qp.P + qp.count * qp.stride
    set_scaled(q, 1 / length, q, qp.B.free)
    set_scaled(p, 1 / length, p, qp.B.free)
    return length


cdef inline void rotate_column(
    QP* qp, Py_ssize_t j, double* other, Py_ssize_t step, double c, double s
) noexcept nogil:
    """Rotate column j of L, from its diagonal down, with entries that are `step` apart."""
    cdef double* column = qp.L + j * qp.most + j
    cdef Py_ssize_t i, most = qp.most
    cdef double x, y
    for i in range(qp.count - j):
        x, y = column[i * most], other[i * step]
        column[i * most], other[i * step] = c * x + s * y, c * y - s * x


cdef inline void rotate_basis(
    QP* qp, Py_ssize_t j, Py_ssize_t k, double c, double s
) noexcept nogil:
    rotate(qp.Q + j * qp.stride, qp.Q + k * qp.stride, c, s, qp.B.free)
    rotate(qp.P + j * qp.stride, qp.P + k * qp.stride, c, s, qp.B.free)


cdef inline void rotate(double* x, double* y, double c, double s, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        x[i], y[i] = c * x[i] + s * y[i], c * y[i] - s * x[i]


cdef inline void count_work(QP* qp) noexcept nogil:
    must_stop(&qp.watch, 4.0 * (qp.count + 1) * qp.B.size + solve_work(&qp.B))


cdef inline void count_update(QP* qp) noexcept nogil:
    qp.updates += 1
    count_work(qp)


cdef void back_substitute(const QP* qp, double* y) noexcept nogil:
    """From coordinates in Q to multiples of the active rows."""
    cdef Py_ssize_t j
    for j in range(qp.count - 1, -1, -1):
        y[j] /= qp.L[j * qp.most + j]
        add_scaled(y, -y[j], qp.L + j * qp.most, j)


cdef void solve_working_set(QP* qp) noexcept nogil:
    """Minimise with the working set held as equalities."""
    cdef Py_ssize_t i, j, row, _, size = qp.B.size
    cdef bint moved = False
    for i in range(size):
        qp.d[i] = qp.lower[i] if qp.side[i] < 0 else qp.upper[i] if qp.side[i] > 0 else 0.0
        moved |= qp.d[i] != 0
    if moved:
        set_gradient(qp)
    pack(&qp.B, qp.pull if moved else qp.g, qp.terms)
    solve_free(&qp.B, qp.terms, qp.change)
    add_packed(&qp.B, qp.d, -1, qp.change)
    fill(qp.multipliers, 0, qp.rows)
    for _ in range(2 if qp.count else 0):  # the second pass removes the first's rounding
        meet_members(qp)
    if qp.B.free == size:  # no bound holds anything
        fill(qp.pull, 0, size)
        return
    set_gradient(qp)
    for j in range(qp.count):
        row = qp.members[j]
        add_scaled(qp.pull, qp.multipliers[row], qp.A + row * qp.stride, size)


cdef inline void set_gradient(QP* qp) noexcept nogil:
    multiply(&qp.B, qp.d, qp.pull)
    add_scaled(qp.pull, 1, qp.g, qp.B.size)


cdef inline void meet_members(QP* qp) noexcept nogil:
    """Move d onto the active rows by the shortest way, and the multipliers with it."""
    cdef Py_ssize_t j, row
    fill(qp.change, 0, qp.B.free)
    for j in range(qp.count):
        row = qp.members[j]
        qp.y[j] = dot(qp.A + row * qp.stride, qp.d, qp.B.size) - qp.b[row]
        qp.y[j] = (qp.y[j] - dot(qp.L + j * qp.most, qp.y, j)) / qp.L[j * qp.most + j]
        add_scaled(qp.change, qp.y[j], qp.P + j * qp.stride, qp.B.free)
    add_packed(&qp.B, qp.d, -1, qp.change)
    back_substitute(qp, qp.y)
    for j in range(qp.count):
        qp.multipliers[qp.members[j]] += qp.y[j]
