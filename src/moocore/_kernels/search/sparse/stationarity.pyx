"""A bound on a point's stationarity, from any multipliers.

Stationarity is the length of the steepest feasible step that lowers every objective, in the units
that the dense solver gives it. That step solves a QP, and by duality its squared length is at most

    |the Lagrangian's gradient, less what the bounds hold|^2 + 2 sum(multiplier times slack).

So the multipliers of Newton's last step certify a point with no QP of its own.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, sqrt

from ...common.arrays cimport Matrix, doubles, matrix, new_doubles, new_table
from ...common.vectors cimport dot, fill
from ...evaluation.entries cimport Rows

cnp.import_array()

cdef double STEEP = 10  # the slope beyond which a variable is measured in smaller units
cdef double ON_BOUND = 1e-11


def scaled_slopes(Rows pattern not None, slopes, scales, Py_ssize_t m):
    """The slopes with each row scaled, and their first m rows as a table, if all are finite."""
    if not 0 < m <= pattern.height:
        raise ValueError("the objectives must be among the rows")
    cdef Py_ssize_t i, p, count = pattern.start[pattern.height]
    cdef const double* given = doubles(slopes, count)
    cdef const double* scale = doubles(scales, pattern.height)
    cdef double* J
    cdef double* table
    cdef bint finite = True
    scaled, objectives = new_doubles(count, &J), new_table(m, pattern.width, &table)
    for i in range(pattern.height):
        for p in range(pattern.start[i], pattern.start[i + 1]):
            J[p] = given[p] * scale[i]
            finite &= fabs(J[p]) < INFINITY
    fill(table, 0, m * pattern.width)
    for i in range(m):
        for p in range(pattern.start[i], pattern.start[i + 1]):
            table[i * pattern.width + pattern.column[p]] = J[p]
    return (scaled, objectives) if finite else None


cdef class Gauge:
    """The units of stationarity at z, where the scaled objectives have these slopes."""

    cdef readonly object widths, norms
    cdef object rooms
    cdef Py_ssize_t m, n
    cdef double* width
    cdef double* norm
    cdef double* room  # below each variable and above it, in its width

    def __cinit__(self, slopes, z, lower, upper):
        cdef Matrix G = matrix(slopes)
        cdef Py_ssize_t j, k, m = G.rows, n = G.columns
        cdef const double* here = doubles(z, n)
        cdef const double* low = doubles(lower, n)
        cdef const double* high = doubles(upper, n)
        cdef double steepest, below, above, square, whole, total
        self.m, self.n, self.rooms = m, n, new_doubles(2 * n, &self.room)
        self.widths, self.norms = new_doubles(n, &self.width), new_doubles(m, &self.norm)
        for j in range(n):
            steepest, below, above = STEEP, here[j] - low[j], high[j] - here[j]
            for k in range(m):
                steepest = max(steepest, fabs(G.data[k * n + j]))
            self.width[j] = 1.0 if steepest == STEEP else STEEP / steepest
            self.room[2 * j] = below * steepest * (1 / STEEP) if below > ON_BOUND else 0.0
            self.room[2 * j + 1] = above * steepest * (1 / STEEP) if above > ON_BOUND else 0.0
        for k in range(m):
            whole = total = 0
            for j in range(n):
                square = G.data[k * n + j] ** 2 * ((low[j] < here[j]) & (here[j] < high[j]))
                whole += square
                total += square * self.width[j] ** 2
            self.norm[k] = sqrt(total / min(whole, 1.0)) if total > 0 else 1.0

    def measure(self, weights, gradient, double slack):
        """The bound, and the factor that brings the objectives' `weights` into its units.

        `gradient` is the Lagrangian's, and `slack` the sum of each multiplier times its slack.
        """
        cdef const double* slope = doubles(gradient, self.n)
        cdef double pull, step, factor = 1 / dot(doubles(weights, self.m), self.norm, self.m)
        cdef double total = 2 * slack * factor
        cdef Py_ssize_t j
        if not 0 < factor < INFINITY:
            return INFINITY, 1.0
        for j in range(self.n):
            pull = slope[j] * self.width[j] * factor
            step = min(max(pull, -self.room[2 * j + 1]), self.room[2 * j])
            total += step * (2 * pull - step)
        return sqrt(total), factor
