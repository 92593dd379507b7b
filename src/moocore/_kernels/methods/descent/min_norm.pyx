"""The steepest direction that lowers several functions at once, within a box.

The dual of `MinNorm` is a concave, piecewise quadratic function of the weights, whose gradient is
the slopes g_i'd. For two functions it is maximised along one edge, in closed form unless the box
interferes. For more, Newton steps on the positive weights alternate with exact line searches.
Every pass costs O(n), and nothing of size n by n is formed.
"""

from libc.math cimport INFINITY, fabs, isfinite, sqrt
from libc.stdlib cimport malloc

from ...common.vectors cimport Arena, add_scaled, dot, fill, set_scaled, take, take_doubles

cdef double ROUNDING = 1e-15
cdef double RIDGE = 1e-13  # turns a singular Newton system into a long step to the simplex's edge

cdef enum Outcome:
    STILL
    MOVED
    BLOCKED  # by a weight that fell to zero


cdef void reserve(MinNorm* problem, Arena* arena, Py_ssize_t m, Py_ssize_t n) noexcept nogil:
    problem.m, problem.n = m, n
    problem.G = take_doubles(arena, m * n)
    problem.lower = take_doubles(arena, n)
    problem.upper = take_doubles(arena, n)
    problem.d = take_doubles(arena, n)
    problem.v = take_doubles(arena, n)
    problem.edge = take_doubles(arena, n)
    problem.weights = take_doubles(arena, m)
    problem.slopes = take_doubles(arena, m)
    problem.norms = take_doubles(arena, m)
    problem.move = take_doubles(arena, m)
    problem.rhs = take_doubles(arena, m)
    problem.gram = take_doubles(arena, m * m)
    problem.support = <Py_ssize_t*>take(arena, m * sizeof(Py_ssize_t))


cdef void* open_min_norm(MinNorm* problem, Py_ssize_t m, Py_ssize_t n) except NULL:
    """Allocate the arrays in one block, which the caller frees."""
    cdef Arena arena = Arena(NULL, 0)
    if m < 1 or n < 1:
        raise ValueError("there must be at least one function and one variable")
    reserve(problem, &arena, m, n)
    arena = Arena(<char*>malloc(arena.used), 0)
    if arena.base == NULL:
        raise MemoryError
    reserve(problem, &arena, m, n)
    return arena.base


cdef bint common_descent(
    MinNorm* problem,
    const double* J,
    const double* divisors,
    const double* z,
    const double* lower,
    const double* upper,
) noexcept nogil:
    """Solve for the rows of J over their divisors, and the box around z."""
    cdef Py_ssize_t i, j, n = problem.n
    if problem.m == 2 and nearest_on_segment(problem, J, divisors):
        for j in range(n):
            if not lower[j] - z[j] <= problem.d[j] <= upper[j] - z[j]:
                break
        else:
            return True
    for j in range(n):
        problem.lower[j], problem.upper[j] = lower[j] - z[j], upper[j] - z[j]
    for i in range(problem.m):
        set_scaled(problem.G + i * n, 1 / divisors[i], J + i * n, n)
    return solve_min_norm(problem)


cdef inline bint nearest_on_segment(
    MinNorm* problem, const double* J, const double* divisors
) noexcept nogil:
    """The closed form for two gradients and no box. Returns false if it breaks down."""
    cdef Py_ssize_t j, n = problem.n
    cdef double a = 1 / divisors[0], b = 1 / divisors[1], cross = dot(J, J + n, n) * a * b
    cdef double first = max(dot(J + n, J + n, n) * b * b - cross, 0.0)
    cdef double second = max(dot(J, J, n) * a * a - cross, 0.0)
    cdef double* d = problem.d
    if not 0 < first + second < INFINITY:
        return False
    problem.weights[0], problem.weights[1] = first / (first + second), second / (first + second)
    a, b = -a * problem.weights[0], -b * problem.weights[1]
    for j in range(n):
        d[j] = a * J[j] + b * J[n + j]
    return True


cdef bint solve_min_norm(MinNorm* problem) noexcept nogil:
    """Returns false, with d = 0, if a gradient is not finite."""
    cdef Py_ssize_t i, _, shortest = 0, m = problem.m, n = problem.n
    cdef Outcome outcome = MOVED
    cdef bint blocked
    fill(problem.weights, 0, m)
    for i in range(m):
        problem.norms[i] = sqrt(dot(problem.G + i * n, problem.G + i * n, n))
        if not isfinite(problem.norms[i]):
            fill(problem.d, 0, n)
            return False
        if problem.norms[i] < problem.norms[shortest]:
            shortest = i
    # Starting from the shortest gradient keeps a very long one from swamping it in rounding.
    problem.weights[shortest] = 1
    combine(problem)
    if m == 2:
        problem.move[shortest], problem.move[1 - shortest] = -1, 1
        follow_move(problem)
    elif m > 2:
        for _ in range(40 + 10 * m):
            blocked = outcome == BLOCKED
            if not plan_move(problem, blocked):
                break
            outcome = follow_move(problem)
            if outcome == STILL and not blocked:
                break
    return True


cdef void combine(MinNorm* problem) noexcept nogil:
    cdef Py_ssize_t i, j, n = problem.n
    set_scaled(problem.v, problem.weights[0], problem.G, n)
    for i in range(1, problem.m):
        if problem.weights[i] > 0:
            add_scaled(problem.v, problem.weights[i], problem.G + i * n, n)
    for j in range(n):
        problem.d[j] = min(max(-problem.v[j], problem.lower[j]), problem.upper[j])


cdef Outcome follow_move(MinNorm* problem) noexcept nogil:
    """Maximise the dual along `move` within the simplex."""
    cdef Py_ssize_t i, leaving = -1
    cdef double t, change, longest = INFINITY, total = 0
    cdef bint changed = False
    fill(problem.edge, 0, problem.n)
    for i in range(problem.m):
        if problem.move[i] != 0:
            add_scaled(problem.edge, problem.move[i], problem.G + i * problem.n, problem.n)
        if problem.move[i] < 0 and -problem.weights[i] / problem.move[i] < longest:
            leaving, longest = i, -problem.weights[i] / problem.move[i]
    if leaving < 0:
        return STILL
    t = best_length(problem, longest)
    for i in range(problem.m):
        change = t * problem.move[i]
        changed |= fabs(change) > ROUNDING * problem.weights[i]
        problem.weights[i] = max(problem.weights[i] + change, 0.0)
        if i == leaving and t == longest:
            problem.weights[i] = 0
        total += problem.weights[i]
    set_scaled(problem.weights, 1 / total, problem.weights, problem.m)
    combine(problem)
    if not changed:
        return STILL
    return BLOCKED if t == longest else MOVED


cdef double best_length(const MinNorm* problem, double longest) noexcept nogil:
    """The root in [0, longest] of edge'clip(-v - t edge), which is piecewise linear and falls.

    The first guess ignores the box, and is the closed form for the nearest point of a segment.
    """
    cdef const double* v = problem.v
    cdef const double* edge = problem.edge
    cdef Py_ssize_t j, _
    cdef double free, held, slope, curvature, terms
    cdef double low = -1, high = INFINITY  # no length has yet been found too short or too long
    cdef double t = dot(edge, edge, problem.n)
    t = min(max(-dot(v, edge, problem.n) / t, 0.0), longest) if t > 0 else 0.0
    for _ in range(100):
        slope = curvature = terms = 0
        for j in range(problem.n):
            free = -v[j] - t * edge[j]
            held = min(max(free, problem.lower[j]), problem.upper[j])
            slope += edge[j] * held
            if held == free:
                curvature += edge[j] * edge[j]
                terms += fabs(edge[j] * v[j])
        if fabs(slope) <= ROUNDING * (terms + t * curvature):
            break
        if slope > 0:
            low = t
        else:
            high = t
        if low == longest or high == 0 or high - low <= ROUNDING * t:
            break
        t = min(max(t + slope / curvature, 0.0), longest)
        if not low < t < high:
            t = (max(low, 0.0) + min(high, longest)) / 2
    return t


cdef bint plan_move(MinNorm* problem, bint blocked) noexcept nogil:
    """Set `move` to a direction in which the dual rises. Returns false at its maximum.

    After a `blocked` move, the weights that remain get a step of their own. Otherwise two weights
    can push each other out in turn, by ever shorter steps.
    """
    cdef Py_ssize_t i, count = 0, pivot = 0, entering = -1, m = problem.m, n = problem.n
    cdef double excess, level, reach = 0, most = 0
    cdef bint settled = True
    for i in range(m):
        problem.slopes[i] = dot(problem.G + i * n, problem.d, n)
        problem.norms[i] = free_norm(problem, problem.G + i * n)
        reach += problem.weights[i] * problem.norms[i]
        if problem.weights[i] > problem.weights[pivot]:
            pivot = i
    level = dot(problem.weights, problem.slopes, m)
    for i in range(m):
        excess = problem.slopes[i] - level
        if fabs(excess) > 1e-12 * fabs(level) + ROUNDING * reach * (problem.norms[i] + reach):
            if problem.weights[i] > 0:
                settled = False
            elif excess > most:
                entering, most = i, excess
        if problem.weights[i] > 0 and i != pivot:
            problem.support[count] = i
            count += 1
    if entering >= 0 and (settled or not blocked):
        problem.support[count] = entering
        newton_move(problem, pivot, count + 1)
        if problem.move[entering] > 0:
            return True
    elif settled:
        return False
    newton_move(problem, pivot, count)
    return True


cdef double free_norm(const MinNorm* problem, const double* g) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(problem.n):
        if problem.d[j] == -problem.v[j]:
            total += g[j] * g[j]
    return sqrt(total)


cdef void newton_move(MinNorm* problem, Py_ssize_t pivot, Py_ssize_t count) noexcept nogil:
    """Newton's step in the first `count` weights of `support`; the pivot's keeps the sum at 1."""
    cdef Py_ssize_t a, b, j, m = problem.m, n = problem.n
    cdef const double* base = problem.G + pivot * n
    cdef const double* g
    cdef double* row
    cdef double* y = problem.rhs
    cdef double total, ridge
    for a in range(count):
        row, g = problem.gram + a * m, problem.G + problem.support[a] * n
        for j in range(n):
            problem.edge[j] = g[j] - base[j] if problem.d[j] == -problem.v[j] else 0.0
        y[a] = problem.slopes[problem.support[a]] - problem.slopes[pivot]
        for b in range(a):  # a row of the Cholesky factor
            g, total = problem.G + problem.support[b] * n, 0
            for j in range(n):
                total += problem.edge[j] * (g[j] - base[j])
            row[b] = (total - dot(row, problem.gram + b * m, b)) / problem.gram[b * m + b]
        total = dot(problem.edge, problem.edge, n)
        ridge = RIDGE * (total + fabs(y[a])) + 1e-290
        row[a] = sqrt(max(total - dot(row, row, a), ridge))
        y[a] = (y[a] - dot(row, y, a)) / row[a]
    fill(problem.move, 0, m)
    for a in range(count - 1, -1, -1):
        row = problem.gram + a * m
        y[a] /= row[a]
        add_scaled(y, -y[a], row, a)
        problem.move[problem.support[a]] = y[a]
        problem.move[pivot] -= y[a]
