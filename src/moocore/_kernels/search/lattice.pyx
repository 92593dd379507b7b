"""Tabu search on quadratic models of a lattice (Glover, "Tabu Search: Part I").

A walker starts at the centre of a model v + g.s + s.H s / 2. Each variable has a *ladder* of
offsets, and a *move* takes it one rung up or down. A step is the single move or pair of moves that
is lowest in

    w.f + max(f - a) + sum(price violation),

whose second term is absent if the aim a is infinite. Pairs are what follows a constraint or a
turned valley. The best step is taken even if it loses, and a move may not be undone for some steps,
its *tenure*, so a walk crosses hollows that need more than two moves. A walker has one tenure, or a
row of them that its steps take in turn. With only one, a long walk tends to fall into a cycle.
Where the bars leave a walker on an equality no feasible step, it rests for one and they are lifted:
with exactly k switches on, k exchanges would otherwise bar every further one.

A constraint's price is a multiple, the *hardness*, of the rate at which moves trade it for the
objectives. Near 1, a walk sways across the constraint's edge. So what it reports of each step is
the best *feasible* point that it looked at, or else the least infeasible.

A walker keeps its own gradient, which makes the value of any step a few additions.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from ..common.vectors cimport add_scaled, fill, set_scaled

cdef Py_ssize_t MOST_PAIRS = 5_000  # in a step; beyond these, each step tries other ones
cdef double OFF_EQUALITY = 10  # times the price: an equality has no inside to sway back to


cdef struct Walker:
    Py_ssize_t n, rungs, size, curved, m, tenure, count
    double tolerance
    bint has_equality, confined  # the latter if it has one, and its last step was feasible
    const unsigned char* equal
    const double* ladder
    const double* H
    const double* w
    const double* a
    double* v
    double* g
    Py_ssize_t* rung
    Py_ssize_t* barred  # for each move, the step from which it is allowed
    Py_ssize_t* moves  # the `count` allowed ones, as 2 variable + (whether it goes up)
    double* lengths
    double* changes
    double* prices


cdef struct Step:
    double penalty, merit
    Py_ssize_t first, second


cdef void list_moves(Walker* walker, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t move, i, to
    cdef double length
    cdef double* change
    walker.count = 0
    for move in range(2 * walker.n):
        i = move // 2
        to = walker.rung[i] + 2 * (move % 2) - 1
        if step < walker.barred[move] or not 0 <= to < walker.rungs:
            continue
        length = walker.ladder[i * walker.rungs + to]
        length -= walker.ladder[i * walker.rungs + walker.rung[i]]
        if length == 0:
            continue
        change = walker.changes + walker.count * walker.size
        set_scaled(change, length, walker.g + i * walker.size, walker.size)
        add_scaled(change, length * length / 2, bend(walker, i, i), walker.curved)
        walker.moves[walker.count], walker.lengths[walker.count] = move, length
        walker.count += 1


cdef inline const double* bend(const Walker* walker, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    return walker.H + (i * walker.n + j) * walker.curved


cdef inline double predict(
    const Walker* walker, Py_ssize_t k, Py_ssize_t first, Py_ssize_t second
) noexcept nogil:
    """Value k after these listed moves. A negative `second` is none."""
    cdef double value = walker.v[k] + walker.changes[first * walker.size + k]
    cdef Py_ssize_t i, j
    if second < 0:
        return value
    value += walker.changes[second * walker.size + k]
    if k < walker.curved:
        i, j = walker.moves[first] >> 1, walker.moves[second] >> 1
        value += walker.lengths[first] * walker.lengths[second] * bend(walker, i, j)[k]
    return value


cdef void set_prices(Walker* walker, double hardness) noexcept nogil:
    cdef Py_ssize_t k, move
    cdef double worth = 0
    fill(walker.prices, 0, walker.size)
    for move in range(walker.count):
        for k in range(walker.size):
            walker.prices[k] += fabs(walker.changes[move * walker.size + k])
    for k in range(walker.m):
        worth += (walker.w[k] + 1.0 / walker.m) * walker.prices[k]
    for k in range(walker.m, walker.size):
        walker.prices[k] = hardness * (worth / walker.prices[k] if worth * walker.prices[k] else 1)
        walker.prices[k] *= OFF_EQUALITY if walker.equal[k] else 1


cdef inline bint beats(double penalty, double merit, const Step* best) noexcept nogil:
    return penalty < best.penalty or (penalty == best.penalty and merit < best.merit)


cdef inline void consider(
    Walker* walker, Step* taken, Step* best, Py_ssize_t first, Py_ssize_t second
) noexcept nogil:
    cdef Py_ssize_t k
    cdef double value, penalty = 0, merit = 0, level = -INFINITY
    for k in range(walker.m):
        value = predict(walker, k, first, second)
        merit += walker.w[k] * value
        level = max(level, value - walker.a[k])
    merit += level if level > -INFINITY else 0.0
    for k in range(walker.m, walker.size):
        if merit + penalty >= taken.merit + taken.penalty and not beats(penalty, merit, best):
            return  # as most do, long before the last constraint
        value = predict(walker, k, first, second)
        value = fabs(value) if walker.equal[k] else value
        penalty += walker.prices[k] * max(value - walker.tolerance, 0.0)
    if merit + penalty < taken.merit + taken.penalty:
        taken[0] = Step(penalty, merit, first, second)
    if beats(penalty, merit, best):
        best[0] = Step(penalty, merit, first, second)


cdef void lift_bars(Walker* walker) noexcept nogil:
    cdef Py_ssize_t move
    for move in range(2 * walker.n):
        walker.barred[move] = 0
    walker.confined = False


cdef void take_step(Walker* walker, Py_ssize_t step, double* offsets, double* v) noexcept nogil:
    """Among the listed moves. Writes the best point that was looked at, and its values."""
    cdef Step taken = Step(INFINITY, INFINITY, -1, -1), best = taken
    cdef Py_ssize_t i, first, second, stride = 1 + walker.count * walker.count // (2 * MOST_PAIRS)
    for first in range(walker.count):
        consider(walker, &taken, &best, first, -1)
        second = (step + first) % stride
        while second < first:
            if walker.moves[first] >> 1 != walker.moves[second] >> 1:
                consider(walker, &taken, &best, first, second)
            second += stride
    for i in range(walker.n):
        offsets[i] = walker.ladder[i * walker.rungs + walker.rung[i]]
    if best.first < 0 or taken.first < 0 or (walker.confined and best.penalty > 0):
        set_scaled(v, 1, walker.v, walker.size)
        lift_bars(walker)
        return
    walker.confined = walker.has_equality and taken.penalty == 0
    for i in range(walker.size):
        v[i] = predict(walker, i, best.first, best.second)
        walker.v[i] = predict(walker, i, taken.first, taken.second)
    offsets[walker.moves[best.first] // 2] += walker.lengths[best.first]
    if best.second >= 0:
        offsets[walker.moves[best.second] // 2] += walker.lengths[best.second]
    make_move(walker, taken.first, step)
    if taken.second >= 0:
        make_move(walker, taken.second, step)


cdef void make_move(Walker* walker, Py_ssize_t listed, Py_ssize_t step) noexcept nogil:
    cdef Py_ssize_t j, move = walker.moves[listed], i = move // 2
    walker.rung[i] += 2 * (move % 2) - 1
    walker.barred[move ^ 1] = step + 1 + walker.tenure
    for j in range(walker.n):
        add_scaled(
            walker.g + j * walker.size, walker.lengths[listed], bend(walker, i, j), walker.curved
        )


def walk(
    const Py_ssize_t[::1] homes,
    const double[:, :, ::1] ladders,
    const double[:, ::1] weights,
    const double[:, ::1] aims,
    const double[::1] hardness,
    tenures,
    const double[:, ::1] values,
    const double[:, :, ::1] slopes,
    const double[:, :, :, ::1] curvature,
    const unsigned char[::1] equal,
    *,
    double tolerance,
    Py_ssize_t steps,
):
    """`_search.lattice.walks` describes the arrays and the results."""
    cdef Py_ssize_t p, i, step, count = ladders.shape[0], n = ladders.shape[1]
    cdef Py_ssize_t size = values.shape[1], m = weights.shape[1], models = values.shape[0]
    cdef const Py_ssize_t[:, ::1] turns = tenures if tenures.ndim > 1 else tenures[:, None]
    if not (
        min(n, m, ladders.shape[2], turns.shape[1], steps) > 0
        and m <= size == equal.shape[0]
        and (slopes.shape[0], slopes.shape[1], slopes.shape[2]) == (models, n, size)
        and (curvature.shape[0], curvature.shape[1], curvature.shape[2]) == (models, n, n)
        and curvature.shape[3] <= size
        and homes.shape[0] == weights.shape[0] == aims.shape[0] == count
        and hardness.shape[0] == turns.shape[0] == count
        and aims.shape[1] == m
        and all(0 <= home < models for home in np.asarray(homes))
    ):
        raise ValueError("the arrays of a walk do not fit together")
    results = np.empty((count, steps, n)), np.empty((count, steps, size))
    cdef double[:, :, ::1] offsets = results[0], reached = results[1]
    cdef double[:, ::1] work = np.empty((3 * n + 2, size))
    cdef double[::1] lengths = np.empty(2 * n)
    cdef Py_ssize_t[:, ::1] numbers = np.empty((3, 2 * n), np.intp)
    cdef Walker walker = Walker(
        n, ladders.shape[2], size, curvature.shape[3], m, 0, 0, tolerance,
        any(equal), False, &equal[0], NULL, &work[0, 0], NULL, NULL, &work[0, 0], &work[2, 0],
        &numbers[0, 0], &numbers[1, 0], &numbers[2, 0], &lengths[0], &work[2 + n, 0], &work[1, 0],
    )
    with nogil:
        for p in range(count):
            walker.ladder, walker.w, walker.a = &ladders[p, 0, 0], &weights[p, 0], &aims[p, 0]
            if walker.curved:
                walker.H = &curvature[homes[p], 0, 0, 0]
            set_scaled(walker.v, 1, &values[homes[p], 0], size)
            set_scaled(walker.g, 1, &slopes[homes[p], 0, 0], n * size)
            for i in range(n):
                walker.rung[i] = walker.rungs // 2
            lift_bars(&walker)
            for step in range(steps):
                walker.tenure = turns[p, step % turns.shape[1]]
                list_moves(&walker, step)
                if step == 0:
                    set_prices(&walker, hardness[p])
                take_step(&walker, step, &offsets[p, step, 0], &reached[p, step, 0])
    return results
