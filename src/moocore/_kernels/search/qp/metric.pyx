"""The Hessian of a QP, and solves with the part of it that belongs to the free variables.

Only a dense Hessian costs more than linear time in n. It has a Cholesky factor, whose rows are
`size` apart and whose diagonal is held inverted. A low-rank one is solved by Woodbury's formula,
whose factor costs n times the square of the rank. Where no variable is fixed, Nocedal's two loops
over the pairs of a limited-memory Hessian need no factor at all.
"""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memmove

from ...common.triangles cimport Triangle, solve_lower, solve_upper
from ...common.vectors cimport add_scaled, dot, fill, set_scaled, take, take_doubles

cdef double LEAST_PIVOT = 1e-14  # relative; rounding can make a factor's pivot vanish
cdef double MOST_CANCELLED = 0.99  # of a sum of squares; beyond this it is summed afresh
cdef Py_ssize_t BLOCK = 256  # entries of each row that are multiplied at a time, in the cache


cdef void reserve_metric(
    Metric* B, Arena* arena, Py_ssize_t size, bint dense, Py_ssize_t rank
) noexcept nogil:
    """Room for the identity, for a dense Hessian if `dense`, and for one of up to this rank."""
    cdef Py_ssize_t r = 2 * rank
    B.order = <Py_ssize_t*>take(arena, size * sizeof(Py_ssize_t))
    B.factor = take_doubles(arena, max(size * size * dense, r * r))
    B.diagonal = take_doubles(arena, size)
    B.packed = take_doubles(arena, r * size)
    B.products = take_doubles(arena, r * r)
    B.work = take_doubles(arena, max(size, r))


cdef void multiply(const Metric* B, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t i, n = B.n
    cdef const double* row
    set_scaled(out, 0.0 if B.kind == DENSE else B.sigma, v, n)
    if B.kind == DENSE:
        for i in range(n):
            if v[i] != 0:
                add_scaled(out, v[i], B.matrix + i * n, n)
    elif B.kind == LOW_RANK:
        for i in range(2 * B.rank):
            row = B.matrix + i * n
            add_scaled(out, dot(row, v, n) * (1 if i < B.rank else -1), row, n)
    if B.size > n:
        out[n] = B.tail * v[n]


cdef void factorise(Metric* B, const signed char* side) noexcept nogil:
    """Free just the variables where `side` is 0. Set B.free to 0 when B itself changes."""
    cdef Py_ssize_t i, j, free = 0
    cdef double inverse = 1 / B.sigma
    if B.kind == DENSE:
        refactorise_dense(B, side)
        return
    for i in range(B.size):
        B.order[free], B.diagonal[free] = i, inverse
        free += side[i] == 0
    B.free = free
    if B.size > B.n and side[B.n] == 0:
        free -= 1
        set_column(B, free, B.n)
    if B.kind == LOW_RANK:
        for i in range(2 * B.rank):
            for j in range(free):
                B.packed[i * B.size + j] = B.matrix[i * B.n + B.order[j]]
        sum_products(B)
        factorise_capacitance(B)
    elif B.kind == PAIRS:
        for i in range(B.rank):
            B.factor[i] = 1 / dot(B.matrix + 2 * i * B.n, B.matrix + (2 * i + 1) * B.n, B.n)


cdef void append_variable(Metric* B, Py_ssize_t variable) noexcept nogil:
    """Free a variable, in the last place."""
    if B.kind == DENSE:
        B.order[B.free] = variable
        extend_cholesky(B, B.free + 1)
        return
    B.order[B.free] = variable
    set_column(B, B.free, variable)
    B.free += 1
    if B.kind == LOW_RANK:
        add_products(B, B.free - 1, 1)
        factorise_capacitance(B)


cdef void remove_variable(Metric* B, Py_ssize_t place) noexcept nogil:
    """Fix the variable in this place. The later ones move up."""
    cdef Py_ssize_t i, later = B.free - place - 1
    cdef double* entry
    cdef bint accurate
    memmove(B.order + place, B.order + place + 1, later * sizeof(Py_ssize_t))
    B.free -= 1
    if B.kind == DENSE:
        shrink_cholesky(B, place)
        return
    memmove(B.diagonal + place, B.diagonal + place + 1, later * sizeof(double))
    if B.kind == LOW_RANK:
        accurate = add_products(B, place, -1)
        for i in range(2 * B.rank):
            entry = B.packed + i * B.size + place
            memmove(entry, entry + 1, later * sizeof(double))
        if not accurate:
            sum_products(B)
        factorise_capacitance(B)


cdef void solve_free(const Metric* B, const double* v, double* out) noexcept nogil:
    """out = inverse(B on the free variables) v. Both are packed."""
    cdef Py_ssize_t j
    if B.kind == DENSE:
        solve_lower(Triangle(B.factor, B.free, B.size, True), v, out)
        solve_upper(Triangle(B.factor, B.free, B.size, True), out)
        return
    for j in range(B.free):
        out[j] = B.diagonal[j] * v[j]
    if B.kind == LOW_RANK:
        apply_woodbury(B, out)
    elif B.kind == PAIRS:
        apply_pairs(B, v, out)


cdef void refactorise_dense(Metric* B, const signed char* side) noexcept nogil:
    """Rows before the first variable that became fixed are kept."""
    cdef Py_ssize_t i, kept = 0
    for i in range(B.size):
        B.work[i] = side[i] == 0
    while kept < B.free and side[B.order[kept]] == 0:
        B.work[B.order[kept]] = 0
        kept += 1
    B.free = kept
    for i in range(B.size):
        if B.work[i] != 0:
            B.order[kept] = i
            kept += 1
    extend_cholesky(B, kept)


cdef void extend_cholesky(Metric* B, Py_ssize_t free) noexcept nogil:
    """Add the rows from B.free up to `free`, for the variables in those places of B.order.

    They are filled a column at a time, because the entries of a column do not wait for each other.
    """
    cdef Py_ssize_t i, j, variable, n = B.n, size = B.size, kept = B.free
    cdef const Py_ssize_t* order = B.order
    cdef double* L = B.factor
    cdef double* pivot_row
    cdef double entry, inverse
    for j in range(free):
        variable, pivot_row = order[j], L + j * size
        if j >= kept and variable == n:
            fill(pivot_row, 0, j)
            pivot_row[j] = 1 / sqrt(B.tail)
        elif j >= kept:
            entry = B.matrix[variable * n + variable]
            entry = max(fabs(entry - dot(pivot_row, pivot_row, j)), LEAST_PIVOT * entry)
            pivot_row[j] = 1 / sqrt(entry)
        inverse = pivot_row[j]
        for i in range(max(j + 1, kept), free):
            if order[i] < n:
                entry = B.matrix[order[i] * n + variable] if variable < n else 0.0
                L[i * size + j] = (entry - dot(L + i * size, pivot_row, j)) * inverse
    B.free = free


cdef void shrink_cholesky(Metric* B, Py_ssize_t place) noexcept nogil:
    """Delete a row and its column, and rotate what that column held into the later ones."""
    cdef Py_ssize_t i, j, size = B.size
    cdef double* L = B.factor
    cdef double* spike = B.work
    cdef double pivot, c, s, entry
    for i in range(place, B.free):
        spike[i] = L[(i + 1) * size + place]
        memmove(L + i * size, L + (i + 1) * size, place * sizeof(double))
        memmove(
            L + i * size + place, L + (i + 1) * size + place + 1, (i + 1 - place) * sizeof(double)
        )
    for j in range(place, B.free):
        pivot = 1 / L[j * size + j]
        L[j * size + j] = 1 / sqrt(pivot * pivot + spike[j] * spike[j])
        c, s = pivot * L[j * size + j], spike[j] * L[j * size + j]
        for i in range(j + 1, B.free):
            entry = L[i * size + j]
            L[i * size + j], spike[i] = c * entry + s * spike[i], c * spike[i] - s * entry


cdef inline void set_column(Metric* B, Py_ssize_t place, Py_ssize_t variable) noexcept nogil:
    cdef Py_ssize_t i
    B.diagonal[place] = 1 / (B.sigma if variable < B.n else B.tail)
    for i in range(2 * B.rank if B.kind == LOW_RANK else 0):
        B.packed[i * B.size + place] = B.matrix[i * B.n + variable] if variable < B.n else 0.0


cdef void sum_products(Metric* B) noexcept nogil:
    """The lower triangle of W W', where W holds the packed rows."""
    cdef Py_ssize_t i, j, block, count, r = 2 * B.rank
    cdef const double* W
    fill(B.products, 0, r * r)
    for block in range((B.free + BLOCK - 1) // BLOCK):
        W, count = B.packed + block * BLOCK, min(BLOCK, B.free - block * BLOCK)
        for i in range(r):
            for j in range(i + 1):
                B.products[i * r + j] += dot(W + i * B.size, W + j * B.size, count)


cdef bint add_products(Metric* B, Py_ssize_t place, double sign) noexcept nogil:
    """Add or take away one column's share of W W'. Returns false if most of a sum cancelled."""
    cdef Py_ssize_t i, r = 2 * B.rank
    cdef double* column = B.work
    cdef bint accurate = True
    for i in range(r):
        column[i] = B.packed[i * B.size + place]
        accurate &= -sign * column[i] * column[i] <= MOST_CANCELLED * B.products[i * r + i]
        add_scaled(B.products + i * r, sign * column[i], column, i + 1)
    return accurate


cdef void factorise_capacitance(Metric* B) noexcept nogil:
    """LDL' of S + W W'/sigma, with S the rows' signs. It is quasi-definite: no pivoting."""
    cdef Py_ssize_t i, j, r = 2 * B.rank
    cdef double* K = B.factor
    cdef double* scaled = B.work  # this row of L D
    cdef double entry
    for i in range(r):
        for j in range(i):
            scaled[j] = B.products[i * r + j] / B.sigma - dot(scaled, K + j * r, j)
            K[i * r + j] = scaled[j] / K[j * r + j]
        entry = B.products[i * r + i] / B.sigma - dot(scaled, K + i * r, i)
        K[i * r + i] = max(entry + 1, 1.0) if i < B.rank else min(entry - 1, -LEAST_PIVOT)


cdef void apply_woodbury(const Metric* B, double* out) noexcept nogil:
    cdef Py_ssize_t j, r = 2 * B.rank
    cdef double* y = B.work
    for j in range(r):
        y[j] = dot(B.packed + j * B.size, out, B.free) - dot(B.factor + j * r, y, j)
    for j in range(r):
        y[j] /= B.factor[j * r + j]
    for j in range(r - 1, -1, -1):
        add_scaled(y, -y[j], B.factor + j * r, j)
        add_scaled(out, -y[j] / B.sigma, B.packed + j * B.size, B.free)


cdef void apply_pairs(const Metric* B, const double* v, double* out) noexcept nogil:
    """B.factor holds 1 / s.y for each pair."""
    cdef Py_ssize_t j, n = B.n
    cdef double* shares = B.work
    cdef const double* s
    memcpy(out, v, n * sizeof(double))
    for j in range(B.rank - 1, -1, -1):
        s = B.matrix + 2 * j * n
        shares[j] = B.factor[j] * dot(s, out, n)
        add_scaled(out, -shares[j], s + n, n)
    set_scaled(out, 1 / B.sigma, out, n)
    for j in range(B.rank):
        s = B.matrix + 2 * j * n
        add_scaled(out, shares[j] - B.factor[j] * dot(s + n, out, n), s, n)
