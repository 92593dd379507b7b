"""Solving a program by exchanging every entry that is wrongly held or wrongly free."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy

from ...common.vectors cimport add_scaled, dot, fill
from .program cimport REMEMBERED, Program

# Errors that pass: in a variable or a row, and, in prices, in a force or a multiplier.
cdef double OUTSIDE = 1e-11, WRONG_SIGN = 1e-7
cdef double SOLVED = 1e-2  # of those errors, at which refinement ends
cdef Py_ssize_t ROUGH_REFINEMENTS = 2  # enough to show that a working set is wrong
cdef double LONGEST_REFINEMENT = 1e5  # a direction that must be stretched more is singular
cdef double TRUST = 1e3  # how much more a guess believes a small slack than a small multiplier


def guess(Program program not None):
    """Hold the variables, and free the multipliers, of the limits that the start nearly meets."""
    cdef Py_ssize_t i
    cdef double below, above, force
    with nogil:
        program.find_forces(program.centre)
        for i in range(program.size):
            below = program.centre[i] - program.lower[i]
            above = program.upper[i] - program.centre[i]
            force = program.force[i]
            if program.sign[i] > 0:
                force /= TRUST * program.price
                program.side[i] = above <= max(-force, OUTSIDE)
                if below <= max(force, OUTSIDE):
                    program.side[i] = -1
            elif program.upper[i] == 0:
                program.side[i] = -1
            else:
                force = (force - OUTSIDE) * TRUST * program.price
                program.side[i] = -1 if program.lower[i] == 0 and below < force else 0


def exchange(Program program not None, Py_ssize_t most):
    """At most so many working sets, fewer if they do not improve. Returns whether one was right,
    and how far the first moved a variable."""
    cdef Py_ssize_t i, turn, changes = 1, before = 2 * program.size
    cdef double moved = 0
    with nogil:
        for turn in range(most):
            if not solve_working_set(program):
                break
            for i in range(program.size if turn == 0 else 0):
                if program.sign[i] > 0:
                    moved = max(moved, fabs(program.v[i] - program.centre[i]))
            changes = count_wrong(program, True)
            if changes == 0 or changes > before:
                break
            before = changes
    return changes == 0, moved


cdef int solve_working_set(Program program) except -1 nogil:
    cdef Py_ssize_t i, n = program.size
    cdef double* v = program.v
    if not (program.current and memcmp(program.side, program.factored, n) == 0):
        if not program.factorise(NULL, program.side):
            return False
        memcpy(program.factored, program.side, n)
        program.current = True
    for i in range(n):
        v[i] = program.centre[i]
        if program.side[i]:
            v[i] = program.lower[i] if program.side[i] < 0 else program.upper[i]
    return refine(program)


cdef bint refine(Program program) noexcept nogil:
    """Remove the forces on the free entries by conjugate residuals (Eisenstat, Elman and Schultz,
    "Variational iterative methods for nonsymmetric systems of linear equations"). The factor's
    shift hides a few weak directions, along which plain refinement would creep."""
    cdef Py_ssize_t i, j, k, n = program.size
    cdef double* residual = program.step
    cdef double* direction
    cdef double* change
    cdef double* allowed = program.shift
    cdef double error, share, length
    cdef double[REMEMBERED] lengths
    program.find_forces(program.v)
    for i in range(n):
        allowed[i] = 0.0 if program.side[i] else 1 / allowed_force(program, i)
        residual[i] = program.force[i] * allowed[i]
    for k in range(REMEMBERED):
        error = dot(residual, residual, n)
        if not error < INFINITY:
            return False
        if error <= SOLVED**2 * n or (k == ROUGH_REFINEMENTS and count_wrong(program, False)):
            break
        direction, change = program.history + 2 * k * n, program.history + (2 * k + 1) * n
        for i in range(n):
            direction[i] = -program.sign[i] * program.force[i]
        program.factor.solve(direction)
        fill(change, 0, n)
        program.add_forces(direction, change)
        for j in range(k):
            share = weighted_dot(change, program.history + (2 * j + 1) * n, allowed, n) / lengths[j]
            add_scaled(direction, -share, program.history + 2 * j * n, 2 * n)
        length = lengths[k] = weighted_dot(change, change, allowed, n)
        if not length > 0:
            break
        # The first step is the regularised solution, which shows what to exchange if K is singular.
        share = -weighted_dot(program.force, change, allowed, n) / length if k else 1.0
        if not fabs(share) < LONGEST_REFINEMENT:
            break
        for i in range(n):
            program.v[i] += share * direction[i]
            program.force[i] += share * change[i]
            residual[i] = program.force[i] * allowed[i]
    return True


cdef inline double weighted_dot(
    const double* x, const double* y, const double* weights, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double[4] sums = [0, 0, 0, 0]
    for i in range(n):
        sums[i & 3] += x[i] * y[i] * weights[i] * weights[i]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef inline double allowed_force(Program program, Py_ssize_t i) noexcept nogil:
    return WRONG_SIGN * program.price if program.sign[i] > 0 else OUTSIDE


cdef Py_ssize_t count_wrong(Program program, bint exchanging) noexcept nogil:
    cdef Py_ssize_t i, changes = 0
    cdef double allowed
    cdef signed char side
    for i in range(program.size):
        side = program.side[i]
        if side == 0:
            allowed = OUTSIDE if program.sign[i] > 0 else WRONG_SIGN * program.price
            side = (program.v[i] > program.upper[i] + allowed) - (
                program.v[i] < program.lower[i] - allowed
            )
        elif program.lower[i] < program.upper[i]:
            side *= side * program.force[i] <= allowed_force(program, i)
        changes += side != program.side[i]
        if exchanging:
            program.side[i] = side
    return changes
