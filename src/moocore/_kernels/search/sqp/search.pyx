"""Armijo backtracking, along an arc once a second-order correction has bent the step."""

cimport numpy as cnp
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, isnan
from libc.string cimport memcpy

from ...common.arrays cimport new_table, table
from ...common.vectors cimport dot, fill, largest
from ..qp.program cimport SOLVED
from .directions cimport choose_direction, place_trial
from .goal cimport violation
from .merit cimport admits, forgives, merit
from .population cimport (
    DONE, OPTIMISING, SEARCHING, SIGMA, UNEXAMINED, UPDATES, Point, Population, Rules, Scratch,
)
from .rounds cimport serve
from .subproblems cimport solve_step

cnp.import_array()

# Shares of a refused step to keep.
cdef double AFTER_FAILURE = 0.25  # there is no value to fit a parabola to
cdef double DOUBTFUL_CUT = 0.2  # at most, once the parabola has been wrong twice
cdef double DEEPEST_CUT = 0.1  # at least, or one huge value would end the search

cdef double PLAIN_RISE = 4  # allowances: beyond this, a rise is no error of measurement
cdef double HIDDEN = 0.1  # of the allowance: a step that promises less is not worth a trial
cdef double LAGRANGIAN_FALL = 0.05  # of d.B d, where the QP predicts a half
cdef double SHORT = 1e-3  # a step cut to this share of its length makes no real progress
cdef double USEFUL_RESTORATION = 1e-3  # of the violation
cdef double SHORTEST = 1e-15  # step from a point at the origin, where rounding sets no limit
cdef double DIVERGED = 1e12  # scaled lengths from the origin
cdef Py_ssize_t MOST_TRIALS = 30


def line_search(Population population, evaluate, Py_ssize_t batches):
    """Try up to `batches` steps for each searching point, one call of `evaluate` for each batch.

    A point that has not found its step by then goes on in the next call.
    """
    cdef Rules* rules = &population.rules
    cdef Py_ssize_t* rows
    cdef double* trials
    cdef Py_ssize_t k, count, _, n = rules.n, width = rules.width
    for _ in range(batches):
        searching = population.rows_in(SEARCHING, &rows)
        count = len(searching)
        if count == 0:
            return
        Z = new_table(count, n, &trials)
        for k in range(count):
            memcpy(trials + k * n, population.points[rows[k]].trial, n * sizeof(double))
        values = evaluate(Z)
        serve(population, judge, rows, count, table(values, count, width), width)


cdef void judge(const Rules* rules, Point* point, Scratch* scratch, const double* v) noexcept nogil:
    """Accept the trial with values v, or place another. The package's docstring gives the cases."""
    cdef double rise
    cdef bint full = point.alpha == 1 and point.step == OPTIMISING
    point.trials += 1
    if isnan(v[0]):
        shorten(rules, point, scratch, AFTER_FAILURE)
        return
    if not admits(rules, v):
        if not (full and bend_step(rules, point, scratch, v)):
            shorten(rules, point, scratch, rules.settings.A)
        return
    rise = merit(rules, point, v) - point.merit
    if is_good_enough(rules, point, rise):
        accept(rules, point, v, rise)
    elif not (full and lowers_lagrangian(rules, point, v)):
        shorten(rules, point, scratch, cut(rules, point, rise))
    elif forgives(rules, point, rise):
        accept(rules, point, v, rise)
    elif not bend_step(rules, point, scratch, v):
        shorten(rules, point, scratch, cut(rules, point, rise))


cdef inline bint is_good_enough(const Rules* rules, const Point* point, double rise) noexcept nogil:
    if rise <= rules.settings.sigma * point.alpha * min(point.slope, 0.0) and rise < 0:
        return True
    return point.unverifiable and rise <= PLAIN_RISE * point.allowance


cdef inline bint lowers_lagrangian(
    const Rules* rules, const Point* point, const double* v
) noexcept nogil:
    return lagrangian_rise(rules, point, v) < point.allowance - LAGRANGIAN_FALL * point.curvature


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
    if point.trials > 2:
        share = min(share, DOUBTFUL_CUT)
    return min(max(share, DEEPEST_CUT), rules.settings.A)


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
    """Try a share of the step. With nothing left to try, blame B once, and then end."""
    point.alpha *= share
    cdef double length = point.alpha * largest(point.d, rules.n)
    cdef double shortest = max(4 * DBL_EPSILON * largest(point.z, rules.n), SHORTEST)
    cdef bint hidden = -point.alpha * point.slope < HIDDEN * point.allowance
    if point.trials < MOST_TRIALS and length > shortest and not hidden:
        place_trial(rules, point)
    elif point.memory[UPDATES] > 0 and not point.restarted:
        point.restarted, point.memory[SIGMA], point.memory[UPDATES] = True, 0, 0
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
        useful = rise < -USEFUL_RESTORATION * violation(rules, v)
    point.idle = max(point.idle - 1, 0) if useful else point.idle + 1
    point.iterations += 1
    if point.trials == 1:  # the reach grows and shrinks like a trust region
        point.reach = max(point.reach, 4 * largest(point.d, rules.n))
    elif not point.corrected:
        point.reach = max(point.reach / 2, 2 * largest(point.d, rules.n))
    point.phase = UNEXAMINED
    if rules.settings.until_feasible and violation(rules, v) <= rules.feasible:
        point.phase = DONE
    elif point.iterations == rules.settings.only_steps or largest(point.z, rules.n) > DIVERGED:
        point.phase = DONE
