"""The state of every point, and a workspace for each thread."""

from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free

import numpy as np

from ..qp cimport reserve_qp
from ..vectors cimport Arena, take, take_doubles

cdef double THREADED_WORK = 2e5  # flops in a round that repay waking other threads


def memory_width(n, pairs):
    """A row of memory is sigma, a count of updates, and a matrix or pairs of steps and changes."""
    return 2 + n * (2 * pairs or n)


cdef class Population:
    """Works in place on the arrays of `points` and on `memory`.

    `frame` has the fields of `Rules` that describe the problem, and `goal` has w, a, r and reach.
    """

    def __cinit__(self, points, goal, double[:, ::1] memory, frame, Settings settings, int threads):
        cdef double[:, ::1] Z = points.Z, V = points.V, weights = points.weights
        cdef double[::1] stationarity = points.stationarity
        cdef double[:, ::1] w = goal.w, a = goal.a, r = goal.r
        cdef const double[::1] reach = goal.reach
        cdef const double[::1] lower = frame.lower, upper = frame.upper
        cdef const double[::1] scale = frame.scale, noise = frame.noise
        cdef Py_ssize_t i, count = Z.shape[0], n = Z.shape[1], m = weights.shape[1]
        cdef Py_ssize_t size = scale.shape[0]
        cdef Point* point
        if not (
            min(count, n, m, threads) > 0
            and 0 <= frame.p <= size - m
            and size == noise.shape[0] <= V.shape[1]
            and lower.shape[0] == upper.shape[0] == n
            and V.shape[0] == weights.shape[0] == stationarity.shape[0] == memory.shape[0] == count
            and goal.w.shape == goal.a.shape == goal.r.shape == (count, m)
            and reach.shape[0] == count
            and frame.pairs >= 0
            and memory.shape[1] == memory_width(n, frame.pairs)
        ):
            raise ValueError("the arrays of a population do not fit together")
        self.arrays = [Z, V, weights, stationarity, w, a, r, memory, lower, upper, scale, noise]
        self.rules = Rules(
            n, m, frame.p, size, V.shape[1], frame.pairs, &lower[0], &upper[0], &scale[0],
            &noise[0], frame.feasible, frame.difference_step, settings,
        )
        self.count, self.threads = count, threads
        self.threads = self.threads_for(count)
        allocate(self)
        for i in range(count):
            point = self.points + i
            point.z, point.v, point.memory = &Z[i, 0], &V[i, 0], &memory[i, 0]
            point.w, point.a, point.r = &w[i, 0], &a[i, 0], &r[i, 0]
            point.stationarity, point.weights = &stationarity[i], &weights[i, 0]
            point.phase = UNEXAMINED if V[i, 0] == V[i, 0] else DONE
            point.reach, point.eps, point.pi = reach[i], settings.eps, settings.pi
            point.funnel, point.least_residual = 0.1, INFINITY

    def __dealloc__(self):
        free(self.block)

    def unexamined(self):
        """The rows that wait for their gradients."""
        return np.asarray(self.rows_in(UNEXAMINED))

    def stalled(self):
        """The rows that ended short of their tolerance, though they had iterations left."""
        cdef Py_ssize_t i, most = self.rules.settings.max_iter
        cdef double tol = self.rules.settings.tol
        cdef Point* p = self.points
        rows = [
            i for i in range(self.count)
            if p[i].phase == DONE and tol < p[i].stationarity[0] < INFINITY
            and p[i].iterations < most
        ]
        return np.array(rows, dtype=np.intp)

    @property
    def moving(self):
        """How many points are not done."""
        cdef Py_ssize_t i, total = 0
        for i in range(self.count):
            total += self.points[i].phase != DONE
        return total

    @property
    def inconsistent(self):
        """How many QPs have had no solution."""
        return sum([self.points[i].inconsistent for i in range(self.count)])

    cdef int threads_for(self, Py_ssize_t rows) noexcept nogil:
        cdef double n = self.rules.n, size = self.rules.size, pairs = self.rules.pairs
        cdef double work = 1000 + 20 * size * n + n * (8 * pairs * pairs if pairs else n * n / 6)
        return <int>min(self.threads, rows) if rows * work > THREADED_WORK else 1

    cdef Py_ssize_t[::1] rows_in(self, Phase phase):
        cdef Py_ssize_t i, found = 0
        for i in range(self.count):
            found += self.points[i].phase == phase
        cdef Py_ssize_t[::1] rows = np.empty(found, np.intp)
        found = 0
        for i in range(self.count):
            if self.points[i].phase == phase:
                rows[found] = i
                found += 1
        return rows


cdef int allocate(Population self) except -1:
    cdef Arena arena = Arena(NULL, 0)
    lay_out(self, &arena)
    self.block = <char*>calloc(arena.used, 1)
    if self.block == NULL:
        raise MemoryError("not enough memory for the population; lower n_points")
    arena = Arena(self.block, 0)
    lay_out(self, &arena)
    return 0


cdef void lay_out(Population self, Arena* arena) noexcept:
    cdef Py_ssize_t i, n = self.rules.n, size = self.rules.size, pairs = self.rules.pairs
    cdef Py_ssize_t equalities = size - self.rules.m - self.rules.p
    cdef Point measured_point
    cdef Scratch measured_scratch
    cdef Point* point = &measured_point
    cdef Scratch* scratch = &measured_scratch
    self.points = <Point*>take(arena, self.count * sizeof(Point))
    self.scratch = <Scratch*>take(arena, self.threads * sizeof(Scratch))
    for i in range(self.count):
        if arena.base != NULL:
            point = self.points + i
        point.J = take_doubles(arena, size * n)
        point.d = take_doubles(arena, n)
        point.bend = take_doubles(arena, n)
        point.trial = take_doubles(arena, n)
        point.multipliers = take_doubles(arena, size)
        point.penalties = take_doubles(arena, size)
        point.side = <signed char*>take(arena, n)
    for i in range(self.threads):
        if arena.base != NULL:
            scratch = self.scratch + i
        reserve_qp(&scratch.qp, arena, n + 1, size + equalities, 2 * pairs if pairs else n)
        scratch.unrolled = take_doubles(arena, 2 * pairs * n)
        scratch.y = take_doubles(arena, n + 1)
        scratch.product = take_doubles(arena, n + 1)
        scratch.normal = take_doubles(arena, n + 1)
        scratch.shift = take_doubles(arena, size)
        scratch.norms = take_doubles(arena, size)
        scratch.widths = take_doubles(arena, n)
