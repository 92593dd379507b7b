"""Following the central path of a program until it shows which entries are held.

Each finite side of a box has a slack s and a pressure z, and the path is s z = mu. Eliminating both
adds z / s to K's diagonal. A side is taken to hold if the last step cut its slack by a larger
factor than its pressure (El-Bakry, Tapia and Zhang, "A study of indicators for identifying zero
variables in interior-point methods").
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

import numpy as np

from ...common.vectors cimport fill
from .program cimport Program

cdef double TO_BOUNDARY = 0.995
cdef double LONG_STEP = 0.5  # only after a longer one do the indicators mean anything
cdef double LEAST_GAP = 1e-16  # in prices
# A step this short that overshoots by FAR times what was expected starts the path again, from up to
# FARTHER times as far.
cdef double STALLED = 0.05, FAR = 10, FARTHER = 1e3
cdef Py_ssize_t MOST_STEPS = 80, MOST_RESTARTS = 4


cpdef enum Progress:
    GUESSED  # the program has a new working set and centre
    ENDED  # and the path can be followed no further
    FAILED


cdef struct Side:
    Py_ssize_t entry
    double inward, bound  # 1 for a lower bound, and -1 for an upper one
    double s, z, ds, dz
    double gap  # between s and the true slack
    double wanted  # s z after the step, less the predictor's second-order term


cdef class Path:
    """Starts at the program's centre, which is about `distance` from the solution."""

    cdef Program program
    cdef Side* sides
    cdef Py_ssize_t count, restarts
    cdef double distance, pressure
    cdef bint capped  # whether the caps have sides; most programs never come near them
    cdef readonly Py_ssize_t steps
    cdef double mu
    cdef double* v
    cdef double* barrier
    cdef signed char* fixed
    cdef signed char* guess
    cdef double[:, ::1] vectors
    cdef signed char[:, ::1] flags
    cdef unsigned char[::1] memory

    def __cinit__(self, Program program not None, double distance):
        cdef Py_ssize_t i, n = program.size
        self.program, self.vectors = program, np.empty((2, n))
        self.flags = np.zeros((2, n), np.int8)
        self.memory = np.empty(2 * n * sizeof(Side), np.uint8)
        self.v, self.barrier = &self.vectors[0, 0], &self.vectors[1, 0]
        self.fixed, self.guess = &self.flags[0, 0], &self.flags[1, 0]
        self.sides = <Side*>&self.memory[0]
        for i in range(n):
            self.fixed[i] = program.lower[i] == program.upper[i]
        start(self, program, distance, distance * program.price)

    @property
    def gap(self):
        """The mean product of slack and pressure, in prices."""
        return self.mu / self.program.price

    def follow(self, double gap):
        """Step until the gap is as small."""
        cdef Program program = self.program
        cdef Progress progress = FAILED
        cdef double length
        with nogil:
            while self.steps < MOST_STEPS:
                self.steps += 1
                length = take_step(self, program)
                if not self.capped and (length == 0 or passes_a_cap(self, program)):
                    self.capped = True
                    start(self, program, self.distance, self.pressure)
                    continue
                if not length > 0:
                    break
                if self.mu < gap * program.price and length > LONG_STEP:
                    progress = ENDED if self.mu < LEAST_GAP * program.price else GUESSED
                    break
            new_guess(self, program)
        self.offer()
        return progress

    def offer(self):
        """Make the present point the program's centre and its answer."""
        cdef Program program = self.program
        cdef Py_ssize_t i
        for i in range(program.size):
            program.v[i] = min(max(self.v[i], program.lower[i]), program.upper[i])
            program.centre[i], program.side[i] = program.v[i], self.guess[i]
        program.find_forces(program.v)


cdef void start(Path path, Program program, double distance, double pressure) noexcept nogil:
    """From the centre, with the errors expected in variables and rows, and in their duals.

    Of each side's s and z the larger is kept, and the other puts their product on the path.
    """
    cdef Py_ssize_t i, k
    cdef Side* side
    cdef double least
    cdef bint is_cap
    path.count, path.distance, path.pressure, path.mu = 0, distance, pressure, distance * pressure
    memcpy(path.v, program.centre, program.size * sizeof(double))
    program.find_forces(path.v)
    for i in range(program.size):
        least = distance if program.sign[i] > 0 else pressure
        for k in range(0 if path.fixed[i] else 2):
            side = path.sides + path.count
            side.entry, side.inward = i, 1 - 2 * k
            side.bound = program.upper[i] if k else program.lower[i]
            side.s = max(side.inward * (path.v[i] - side.bound), least)
            side.z, side.ds, side.dz = path.mu / side.s, 0, 0
            if side.s == least:
                side.z = max(side.z, side.inward * program.force[i])
            is_cap = program.sign[i] < 0 and side.bound != 0
            path.count += side.s < INFINITY and (path.capped or not is_cap)


cdef bint passes_a_cap(Path path, Program program) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint passes = False
    for i in range(program.size):
        passes |= (program.sign[i] < 0) & (fabs(path.v[i]) > program.upper[i]) & (not path.fixed[i])
    return passes


cdef bint start_farther(Path path, Program program) noexcept nogil:
    """If a step would overshoot the sides by far more than was expected, begin again."""
    cdef Py_ssize_t k
    cdef Side* side
    cdef double distance = 0, pressure = 0, s, z
    for k in range(path.count):
        side = path.sides + k
        s, z = -side.s - side.ds, -side.z - side.dz
        distance = max(distance, s if program.sign[side.entry] > 0 else z)
        pressure = max(pressure, z if program.sign[side.entry] > 0 else s)
    if path.restarts == MOST_RESTARTS:
        return False
    if not max(distance / path.distance, pressure / path.pressure) > FAR:
        return False
    path.restarts += 1
    distance = min(max(distance, path.distance), FARTHER * path.distance)
    start(path, program, distance, min(max(pressure, path.pressure), FARTHER * path.pressure))
    return True


cdef double take_step(Path path, Program program) except -1 nogil:
    """Returns its length, or 0 if there is none."""
    cdef Py_ssize_t i, k
    cdef Side* side
    cdef double length, mu = 0, predicted = 0
    fill(path.barrier, 0, program.size)
    for k in range(path.count):
        side = path.sides + k
        path.barrier[side.entry] += side.z / side.s
        side.gap, side.wanted = side.inward * (path.v[side.entry] - side.bound) - side.s, 0
        mu += side.s * side.z
    if not program.factorise(path.barrier, path.fixed):
        return 0
    program.find_forces(path.v)
    length = min(find_direction(path, program), 1.0)
    if length < STALLED and start_farther(path, program):
        return STALLED
    for k in range(path.count):
        side = path.sides + k
        predicted += (side.s + length * side.ds) * (side.z + length * side.dz)
    mu = mu / max(path.count, 1) * min(predicted / mu, 1.0) ** 3 if path.count else 0.0
    for k in range(path.count):
        side = path.sides + k
        side.wanted = mu - length * side.ds * side.dz
    length = min(TO_BOUNDARY * find_direction(path, program), 1.0)
    for i in range(program.size):
        if not isfinite(program.step[i]):
            return 0
    for i in range(program.size):
        path.v[i] += length * program.step[i]
    path.mu = 0
    for k in range(path.count):
        side = path.sides + k
        side.s += length * side.ds
        side.z += length * side.dz
        path.mu += side.s * side.z
    path.mu /= max(path.count, 1)
    return length


cdef double find_direction(Path path, Program program) noexcept nogil:
    """Newton's step to the products that are wanted. Returns how far it keeps s and z positive."""
    cdef double* step = program.step
    cdef double fastest = 0, inverse
    cdef Py_ssize_t i, k
    cdef Side* side
    for i in range(program.size):
        step[i] = -program.force[i]
    for k in range(path.count):
        side = path.sides + k
        step[side.entry] += side.inward * (side.wanted - side.z * side.gap) / side.s
    for i in range(program.size):
        step[i] *= program.sign[i]
    program.factor.solve(step)
    for k in range(path.count):
        side = path.sides + k
        inverse = 1 / side.s
        side.ds = side.inward * step[side.entry] + side.gap
        side.dz = (side.wanted - side.z * side.ds) * inverse - side.z
        fastest = max(fastest, -side.ds * inverse)
        if -side.dz > fastest * side.z:
            fastest = -side.dz / side.z
    return 1 / fastest if fastest > 0 else INFINITY


cdef void new_guess(Path path, Program program) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef Side* side
    for i in range(program.size):
        path.guess[i] = -path.fixed[i]
    for k in range(path.count):
        side = path.sides + k
        if side.ds * side.z < side.dz * side.s and side.ds < -0.5 * side.s:
            path.guess[side.entry] = <signed char>-side.inward
