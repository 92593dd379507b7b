"""Solving a program by exchanging every entry that is wrongly held or wrongly free."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy

from ...common.vectors cimport add_scaled, fill
from .program cimport REMEMBERED, Program

cdef double STAGNANT = 0.02  # a smaller change in the error shows that only rounding is left
cdef double UNMET = 1e3  # times the error that passes
cdef double LONGEST_REFINEMENT = 1e5  # a direction that must be stretched more is singular
cdef double TRUST = 1e3  # how much more a guess believes a small slack than a small multiplier


def guess(Program program not None):
    """Hold the variables, and free the multipliers, of the limits that the start nearly meets."""
    cdef Py_ssize_t i
    cdef double below, above, force, error
    with nogil:
        program.find_forces(program.centre)
        for i in range(program.size):
            below = program.centre[i] - program.lower[i]
            above = program.upper[i] - program.centre[i]
            force = program.force[i]
            if program.sign[i] > 0:
                force, error = force / (TRUST * program.price), 1 / program.value_weight[i]
                program.side[i] = above <= max(-force, error)
                if below <= max(force, error):
                    program.side[i] = -1
            elif program.upper[i] == 0:
                program.side[i] = -1
            else:
                force = (force - 1 / program.force_weight[i]) * TRUST * program.price
                program.side[i] = -1 if program.lower[i] == 0 and below < force else 0


def attempt(Program program not None):
    """Solve the working set. Returns how many entries are wrong, or -1 if it has no solution, and
    how far a variable has moved."""
    cdef Py_ssize_t i, wrong = -1
    cdef double moved = 0
    with nogil:
        if solve_working_set(program):
            wrong = count_wrong(program, False)
            for i in range(program.size if wrong else 0):
                if program.sign[i] > 0:
                    moved = max(moved, fabs(program.v[i] - program.centre[i]))
    return wrong, moved


def exchange(Program program not None):
    """After an attempt, make every wrong entry change sides."""
    count_wrong(program, True)


cdef int solve_working_set(Program program) except -1 nogil:
    cdef Py_ssize_t i, n = program.size
    cdef double* v = program.v
    if not (program.current and memcmp(program.side, program.factored, n) == 0):
        if not program.factorise(NULL, program.side):
            return False
        memcpy(program.factored, program.side, n)
        program.current = True
    for i in range(n):
        v[i] = program.bound(i) if program.side[i] else program.centre[i]
    return refine(program)


cdef bint refine(Program program) noexcept nogil:
    """Remove the forces on the free entries by conjugate residuals (Eisenstat, Elman and Schultz,
    "Variational iterative methods for nonsymmetric systems of linear equations"). The factor's
    shift hides a few weak directions, along which plain refinement would creep."""
    cdef Py_ssize_t i, j, k, n = program.size
    cdef double* direction
    cdef double* change
    cdef double* weights = program.shift
    cdef double share, length, before, error = 0
    cdef double[REMEMBERED] lengths
    program.find_forces(program.v)
    for i in range(n):
        weights[i] = (program.side[i] == 0) * program.force_weight[i]
    for k in range(REMEMBERED):
        direction, change = program.history + 2 * k * n, program.history + (2 * k + 1) * n
        before, error = error, 0
        for i in range(n):
            direction[i] = -program.sign[i] * program.force[i]
            error = max(error, fabs(program.force[i]) * weights[i])
        if error <= 1 or (k == 1 and count_wrong(program, False)):  # one step shows a wrong set
            return True
        if k > 1 and fabs(error - before) < STAGNANT * before:
            break
        program.factor.solve(direction)
        fill(change, 0, n)
        program.add_forces(direction, change)
        for j in range(k):
            share = weighted_dot(change, program.history + (2 * j + 1) * n, weights, n) / lengths[j]
            add_scaled(direction, -share, program.history + 2 * j * n, 2 * n)
        length = lengths[k] = weighted_dot(change, change, weights, n)
        if not length < INFINITY:
            return False
        # The first step is the regularised solution, which shows what to exchange if K is singular.
        share = -weighted_dot(program.force, change, weights, n) / length if k else 1.0
        if not fabs(share) < LONGEST_REFINEMENT:
            break
        add_scaled(program.v, share, direction, n)
        add_scaled(program.force, share, change, n)
    return rows_are_met(program) or count_wrong(program, False)


cdef bint rows_are_met(Program program) noexcept nogil:
    """A force that is left on a variable only shortens the step, but one on a row spoils it."""
    cdef Py_ssize_t i
    for i in range(program.size):
        if program.sign[i] < 0 and program.side[i] == 0:
            if not fabs(program.force[i]) * program.force_weight[i] < UNMET:
                return False
    return True


cdef inline double weighted_dot(
    const double* x, const double* y, const double* weights, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double even = 0, odd = x[n - 1] * y[n - 1] * weights[n - 1] * weights[n - 1] * (n & 1)
    for i in range(0, n - 1, 2):
        even += x[i] * y[i] * (weights[i] * weights[i])
        odd += x[i + 1] * y[i + 1] * (weights[i + 1] * weights[i + 1])
    return even + odd


cdef Py_ssize_t count_wrong(Program program, bint exchanging) noexcept nogil:
    cdef Py_ssize_t i, changes = 0
    cdef signed char side
    for i in range(program.size):
        side = program.side[i]
        if side == 0:
            side = (program.v[i] - program.upper[i]) * program.value_weight[i] > 1
            side -= (program.lower[i] - program.v[i]) * program.value_weight[i] > 1
        elif program.lower[i] < program.upper[i]:
            side *= side * program.force[i] * program.force_weight[i] <= 1
        changes += side != program.side[i]
        if exchanging:
            program.side[i] = side
    return changes
