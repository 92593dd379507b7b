"""The Hessian of a QP, and solves with the part of it that belongs to the free variables.

A variable is free where `side` is 0. Only a dense Hessian costs more than linear time in n.
"""

from libc.math cimport fabs, sqrt

from ...common.vectors cimport add_scaled, dot, fill, set_scaled, take, take_doubles

cdef double LEAST_PIVOT = 1e-14  # relative; rounding can make a factor's pivot vanish
cdef Py_ssize_t BLOCK = 128  # free variables whose entries are gathered at a time, in the cache


cdef void reserve_metric(Metric* B, Arena* arena, Py_ssize_t order, Py_ssize_t n) noexcept nogil:
    """`order` is n for a dense Hessian, twice the rank for a low-rank one, and else 0."""
    B.order = <Py_ssize_t*>take(arena, order * sizeof(Py_ssize_t))
    B.factor = take_doubles(arena, order * order)
    B.work = take_doubles(arena, max(order * BLOCK, n))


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
    """Bring the factor up to date with `side`. Set B.factored to 0 when B itself changes."""
    if B.kind == DENSE:
        update_cholesky(B, side)
    elif B.kind == LOW_RANK:
        factorise_capacitance(B, side)


cdef void update_cholesky(Metric* B, const signed char* side) noexcept nogil:
    """Rows before the first variable that became fixed are kept. Diagonals are held inverted."""
    cdef Py_ssize_t i, j, count = 0, n = B.n
    cdef const double* source
    cdef double* row
    cdef double pivot
    for i in range(n):
        B.work[i] = side[i] == 0
    while count < B.factored and side[B.order[count]] == 0:
        B.work[B.order[count]] = 0
        count += 1
    for i in range(n):
        if B.work[i] == 0:
            continue
        source, row = B.matrix + i * n, B.factor + count * n
        for j in range(count):
            row[j] = (source[B.order[j]] - dot(row, B.factor + j * n, j)) * B.factor[j * n + j]
        pivot = source[i] - dot(row, row, count)
        row[count] = 1 / sqrt(max(fabs(pivot), LEAST_PIVOT * source[i]))
        B.order[count] = i
        count += 1
    B.factored = count


cdef void factorise_capacitance(Metric* B, const signed char* side) noexcept nogil:
    """LDL' of S + W W'/sigma, as Woodbury's formula needs. It is quasi-definite: no pivoting."""
    cdef Py_ssize_t i, j, k, r = 2 * B.rank
    cdef double* K = B.factor
    cdef double entry
    free_products(B, side)
    for i in range(r):
        for j in range(i + 1):
            entry = K[i * r + j] / B.sigma
            for k in range(j):
                entry -= K[i * r + k] * K[j * r + k] * K[k * r + k]
            if j < i:
                K[i * r + j] = entry / K[j * r + j]
            elif i < B.rank:
                K[i * r + i] = max(entry + 1, 1.0)
            else:
                K[i * r + i] = min(entry - 1, -LEAST_PIVOT)


cdef void free_products(Metric* B, const signed char* side) noexcept nogil:
    """Put the lower triangle of W W' in the factor, summing over the free variables alone."""
    cdef Py_ssize_t i, j, k, count = 0, n = B.n, r = 2 * B.rank
    fill(B.factor, 0, r * r)
    for k in range(n):
        if side[k] == 0:
            for i in range(r):
                B.work[i * BLOCK + count] = B.matrix[i * n + k]
            count += 1
        if count == BLOCK or k == n - 1:
            for i in range(r):
                for j in range(i + 1):
                    B.factor[i * r + j] += dot(B.work + i * BLOCK, B.work + j * BLOCK, count)
            count = 0


cdef void solve_free(
    const Metric* B, const signed char* side, const double* v, double* out
) noexcept nogil:
    """out = inverse(B on the free variables) v, and 0 on the fixed ones."""
    cdef Py_ssize_t i, n = B.n
    cdef double inverse = 0.0 if B.kind == DENSE else 1 / B.sigma
    for i in range(n):
        out[i] = 0.0 if side[i] else inverse * v[i]
    if B.kind == DENSE:
        solve_cholesky(B, v, out)
    elif B.kind == LOW_RANK:
        apply_woodbury(B, side, out)
    if B.size > n:
        out[n] = 0.0 if side[n] else v[n] / B.tail


cdef void solve_cholesky(const Metric* B, const double* v, double* out) noexcept nogil:
    cdef Py_ssize_t j, n = B.n
    cdef double* y = B.work
    for j in range(B.factored):
        y[j] = (v[B.order[j]] - dot(B.factor + j * n, y, j)) * B.factor[j * n + j]
    for j in range(B.factored - 1, -1, -1):
        y[j] *= B.factor[j * n + j]
        add_scaled(y, -y[j], B.factor + j * n, j)
        out[B.order[j]] = y[j]


cdef void apply_woodbury(const Metric* B, const signed char* side, double* out) noexcept nogil:
    cdef Py_ssize_t j, n = B.n, r = 2 * B.rank
    cdef double* y = B.work
    for j in range(r):
        y[j] = dot(B.matrix + j * n, out, n) - dot(B.factor + j * r, y, j)
    for j in range(r):
        y[j] /= B.factor[j * r + j]
    for j in range(r - 1, -1, -1):
        add_scaled(y, -y[j], B.factor + j * r, j)
        add_scaled(out, -y[j] / B.sigma, B.matrix + j * n, n)
    for j in range(n):
        if side[j]:
            out[j] = 0
