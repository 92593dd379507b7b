"""Armijo backtracking, along an arc once a second-order correction has bent the step."""

cimport numpy as cnp
from cython.parallel cimport prange, threadid
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, isnan
from libc.string cimport memcpy

from ...common.arrays cimport new_table, table
from ..qp.solver cimport SOLVED
from ...common.vectors cimport dot, fill, largest
from .directions cimport choose_direction, place_trial
from .merit cimport merit, violation
from .population cimport (
    DONE, EXACT, INSIDE, OPTIMISING, SEARCHING, UNEXAMINED, Point, Population, Rules, Scratch,
)
from .subproblems cimport solve_step

cnp.import_array()

cdef double NEARLY_FEASIBLE = 1e-2  # from here, restoration needs only a step or two
cdef double SHORT = 1e-3  # a step cut to this share of its length makes no real progress
cdef Py_ssize_t MOST_TRIALS = 30


def line_search(Population population, evaluate, Py_ssize_t batches):
    """Try up to `batches` steps for each searching point, one call of `evaluate` for each batch.

    A point that has not found its step by then goes on in the next call.
    """
    cdef Rules* rules = &population.rules
    cdef Py_ssize_t* rows
    cdef double* trials
    cdef const double* V
    cdef Py_ssize_t k, count, _, n = rules.n, width = rules.width
    cdef int threads
    for _ in range(batches):
        searching = population.rows_in(SEARCHING, &rows)
        count = len(searching)
        if count == 0:
            return
        Z = new_table(count, n, &trials)
        for k in range(count):
            memcpy(trials + k * n, population.points[rows[k]].trial, n * sizeof(double))
        values = evaluate(Z)
        V, threads = table(values, count, width), population.threads_for(count)
        if threads > 1:
            for k in prange(count, nogil=True, num_threads=threads, schedule="dynamic"):
                judge(
                    rules, population.points + rows[k], population.scratch + threadid(),
                    V + k * width,
                )
        else:
            with nogil:
                for k in range(count):
                    judge(rules, population.points + rows[k], population.scratch, V + k * width)


cdef void judge(const Rules* rules, Point* point, Scratch* scratch, const double* v) noexcept nogil:
    cdef double rise
    cdef bint full = point.alpha == 1 and point.step == OPTIMISING
    point.trials += 1
    if isnan(v[0]):
        shorten(rules, point, scratch, 0.25)
        return
    rise = merit(rules, point, v) - point.merit
    if rules.settings.merit == INSIDE and violation(rules, v) > NEARLY_FEASIBLE:
        if not (full and bend_step(rules, point, scratch, v)):
            shorten(rules, point, scratch, rules.settings.A)
    elif rise <= rules.settings.sigma * point.alpha * min(point.slope, 0.0) and rise < 0:
        accept(rules, point, v, rise)
    elif point.unverifiable and rise <= 4 * point.allowance:
        accept(rules, point, v, rise)
    elif full and lagrangian_rise(rules, point, v) < point.allowance - 0.05 * point.curvature:
        # Curved constraints spoil the merit of good steps. The rises allowed have a finite sum.
        if rules.settings.merit == EXACT and rise <= min(point.funnel, -10 * point.slope):
            point.funnel /= 2
            accept(rules, point, v, rise)
        elif not bend_step(rules, point, scratch, v):
            shorten(rules, point, scratch, cut(rules, point, rise))
    else:
        shorten(rules, point, scratch, cut(rules, point, rise))


cdef double lagrangian_rise(const Rules* rules, const Point* point, const double* v) noexcept nogil:
    cdef Py_ssize_t k
    cdef double rise = 0
    for k in range(rules.size):
        rise += point.multipliers[k] * rules.scale[k] * (v[k] - point.v[k])
    return rise


cdef double cut(const Rules* rules, const Point* point, double rise) noexcept nogil:
    """The share of the step to keep: the least of the merit's parabola, and at most A."""
    cdef double fall = -point.alpha * point.slope
    cdef double share = fall / (2 * (rise + fall)) if fall > 0 and rise + fall > 0 else 1.0
    if point.trials > 2:  # the parabola has been wrong twice
        share = min(share, 0.2)
    return min(max(share, 0.1), rules.settings.A)


cdef bint bend_step(
    const Rules* rules, Point* point, Scratch* scratch, const double* v
) noexcept nogil:
    """Solve the QP again, allowing for the curvature that the full step revealed."""
    cdef Py_ssize_t i, k, n = rules.n
    if point.corrected:
        return False
    point.corrected = True
    for k in range(rules.size):
        scratch.shift[k] = (v[k] - point.v[k]) * rules.scale[k] - dot(point.J + k * n, point.d, n)
    if solve_step(rules, point, scratch, scratch.shift) != SOLVED:
        return False
    for i in range(n):
        point.bend[i] = scratch.qp.d[i] - point.d[i]
    if not 0 < largest(point.bend, n) < largest(point.d, n):
        fill(point.bend, 0, n)
        return False
    place_trial(rules, point)
    return True


cdef void shorten(const Rules* rules, Point* point, Scratch* scratch, double share) noexcept nogil:
    point.alpha *= share
    cdef double length = point.alpha * largest(point.d, rules.n)
    cdef double shortest = max(4 * DBL_EPSILON * largest(point.z, rules.n), 1e-15)
    cdef bint hidden = -point.alpha * point.slope < 0.1 * point.allowance
    if point.trials < MOST_TRIALS and length > shortest and not hidden:
        place_trial(rules, point)
    elif point.memory[1] > 0 and not point.restarted:
        point.restarted, point.memory[0], point.memory[1] = True, 0, 0
        choose_direction(rules, point, scratch)
    else:
        point.phase = DONE


cdef void accept(const Rules* rules, Point* point, const double* v, double rise) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint useful = rise < -point.allowance and (point.trials < 3 or point.alpha > SHORT)
    for i in range(rules.n):
        point.d[i], point.z[i] = point.trial[i] - point.z[i], point.trial[i]
    point.change = lagrangian_rise(rules, point, v)
    memcpy(point.v, v, rules.width * sizeof(double))
    point.stationarity[0] = INFINITY
    fill(point.weights, 0, rules.m)
    if point.step != OPTIMISING:
        useful = rise < -1e-3 * violation(rules, v)
    point.idle = max(point.idle - 1, 0) if useful else point.idle + 1
    point.iterations += 1
    if point.trials == 1:
        point.reach = max(point.reach, 4 * largest(point.d, rules.n))
    elif not point.corrected:
        point.reach = max(point.reach / 2, 2 * largest(point.d, rules.n))
    point.phase = UNEXAMINED
    if rules.settings.until_feasible and violation(rules, v) <= rules.feasible:
        point.phase = DONE
    elif rules.settings.merit == INSIDE or largest(point.z, rules.n) > 1e12:
        point.phase = DONE
