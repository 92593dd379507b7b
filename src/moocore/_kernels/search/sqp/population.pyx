"""The state of every point, and a workspace for each thread."""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free

import numpy as np

from ...common.arrays cimport (
    Matrix, doubles, indices, matrix, new_doubles, new_indices, shaped, stack, table,
)
from ...common.vectors cimport Arena, take, take_doubles
from ..qp.alarm cimport watch_of
from ..qp.solver cimport reserve_qp

cnp.import_array()

cdef double THREADED_WORK = 2e5  # flops in a round that repay waking other threads
cdef double FIRST_FUNNEL = 0.1  # of a typical size


MOST_NODES = ATLAS_ROOM


def memory_width(n, pairs, learn=True):
    """A row of memory is sigma, a count of updates, and, for a point that learns, a matrix or
    pairs of steps and changes."""
    return MODEL + (n * (2 * pairs or n) if learn else 0)


cdef class Population:
    """Works in place on the arrays of `points` and on `memory`.

    `frame` has the fields of `Rules` that describe the problem, and `goal` is a `Goal`.
    A kernel that is still at work at the `deadline` raises `OutOfTime`, or at a signal what its
    handler raises. Each point then keeps its place and values, but the population cannot go on.
    """

    def __cinit__(
        self, points, goal, memory, frame, Settings settings, int threads, double deadline=INFINITY
    ):
        cdef Matrix Z = matrix(points.Z), V = matrix(points.V), weights = matrix(points.weights)
        cdef Py_ssize_t i, k, count = Z.rows, n = Z.columns, m = weights.columns
        cdef Py_ssize_t size = len(frame.scale)
        cdef Py_ssize_t width = memory_width(n, frame.pairs, settings.learn)
        if not (
            min(count, n, m, threads) > 0
            and 0 <= frame.p <= size - m
            and size <= V.columns
            and V.rows == weights.rows == count
            and frame.pairs >= 0
        ):
            raise ValueError("the arrays of a population do not fit together")
        cdef double* stationarity = doubles(points.stationarity, count)
        cdef double* curvature = table(memory, count, width)
        cdef const signed char* roles = <signed char*>shaped(goal.roles, cnp.NPY_INT8, 2, count, m)
        cdef double* w = table(goal.w, count, m)
        cdef double* a = table(goal.a, count, m)
        cdef double* r = table(goal.r, count, m)
        cdef const double* reach = doubles(goal.reach, count)
        cdef Point* point
        self.arrays = points.Z, points.V, points.weights, points.stationarity, goal, memory, frame
        self.rules = Rules(
            n, m, frame.p, size, V.columns, frame.pairs, doubles(frame.lower, n),
            doubles(frame.upper, n), doubles(frame.scale, size), doubles(frame.noise, size),
            frame.feasible, frame.difference_step, frame.mixed, settings,
            Atlas(0, NULL, NULL, NULL),
        )
        self.count, self.threads = count, threads
        self.threads = self.threads_for(count)
        self.alarm = Alarm(deadline)
        allocate(self)
        for i in range(self.threads):
            self.scratch[i].qp.watch = watch_of(self.alarm)
        for i in range(count):
            point = self.points + i
            point.z, point.v = Z.data + i * n, V.data + i * V.columns
            point.w, point.a, point.r = w + i * m, a + i * m, r + i * m
            point.roles = roles + i * m
            for k in range(m):
                point.has_level |= point.roles[k] == AIMED
            point.stationarity, point.weights = stationarity + i, weights.data + i * m
            point.memory = curvature + i * width
            if not settings.learn:
                point.memory[UPDATES] = 0
            point.phase = UNEXAMINED if point.v[0] == point.v[0] else DONE
            point.reach, point.eps, point.pi = reach[i], settings.eps, settings.pi
            point.funnel, point.least_residual = FIRST_FUNNEL, INFINITY

    def __dealloc__(self):
        free(self.block)

    def use_atlas(self, Z, inverse, H):
        """Offer the points the Hessians H, each flattened, that were measured at the nodes Z."""
        cdef Py_ssize_t i, count = len(Z), n = self.rules.n
        if not (count <= ATLAS_ROOM and self.rules.settings.learn and self.rules.pairs == 0):
            raise ValueError("an atlas has few nodes, and serves points with a dense Hessian")
        self.rules.atlas = Atlas(
            count, table(Z, count, n), table(inverse, count + 1, count + 1),
            stack(H, count, self.rules.size, n * n),
        )
        self.atlas_arrays = Z, inverse, H
        for i in range(self.count):
            self.points[i].letdowns = 0

    def look_ahead(self, ahead):
        """A point that is solved will add to its row the step that it had no need to take."""
        cdef double* rows = table(ahead, self.count, self.rules.n)
        cdef Py_ssize_t i
        self.ahead = ahead
        for i in range(self.count):
            self.points[i].ahead = rows + i * self.rules.n

    def collect_waste(self):
        """The steps that wrong curvature has cost since the last call."""
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.count):
            total += self.points[i].fresh_waste
            self.points[i].fresh_waste = 0
        return total

    def wastes(self, rows):
        """The steps that it has lately cost each of these rows."""
        cdef Py_ssize_t k, count = len(rows)
        cdef const Py_ssize_t* row = indices(rows, count, self.count)
        cdef double* waste
        result = new_doubles(count, &waste)
        for k in range(count):
            waste[k] = self.points[row[k]].waste
        return result

    def unexamined(self):
        """The rows that wait for their gradients."""
        cdef Py_ssize_t* rows
        return self.rows_in(UNEXAMINED, &rows)

    def stalled(self):
        """The rows that ended short of their tolerance, though they had iterations left."""
        cdef Py_ssize_t i, most = self.rules.settings.max_iter
        cdef double tol = self.rules.settings.tol
        cdef Point* p = self.points
        rows = [
            i for i in range(self.count)
            if p[i].phase == DONE and tol < p[i].stationarity[0] < INFINITY
            and p[i].iterations < most and not p[i].landed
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
    def only_last_moves(self):
        return self.moving == 1 and self.points[self.count - 1].phase != DONE

    @property
    def inconsistent(self):
        """How many QPs have had no solution."""
        return sum([self.points[i].inconsistent for i in range(self.count)])

    cdef int threads_for(self, Py_ssize_t rows) noexcept nogil:
        cdef double n = self.rules.n, size = self.rules.size, pairs = self.rules.pairs
        cdef double work = 1000 + 20 * size * n + n * (8 * pairs * pairs if pairs else n * n / 6)
        return <int>min(self.threads, rows) if rows * work > THREADED_WORK else 1

    cdef object rows_in(self, Phase phase, Py_ssize_t** rows):
        cdef Py_ssize_t i, found = 0
        for i in range(self.count):
            found += self.points[i].phase == phase
        result = new_indices(found, rows)
        found = 0
        for i in range(self.count):
            if self.points[i].phase == phase:
                rows[0][found] = i
                found += 1
        return result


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
        reserve_qp(&scratch.qp, arena, n + 1, size + equalities, pairs == 0, pairs)
        scratch.unrolled = take_doubles(arena, 2 * pairs * n)
        scratch.hessian = take_doubles(arena, n * n * (self.rules.settings.learn and pairs == 0))
        scratch.y = take_doubles(arena, n + 1)
        scratch.product = take_doubles(arena, n + 1)
        scratch.normal = take_doubles(arena, n + 1)
        scratch.shift = take_doubles(arena, size)
        scratch.norms = take_doubles(arena, size)
        scratch.widths = take_doubles(arena, n)
