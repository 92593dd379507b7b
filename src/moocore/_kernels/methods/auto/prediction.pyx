"""Predicting new points of a front from its old ones. U holds scaled objectives."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs

from ...common.arrays cimport (
    Matrix, doubles, indices, matrix, new_doubles, new_indices, new_table, table,
)
from ...common.vectors cimport add_scaled, dot, fill, squared_distance

cnp.import_array()

cdef enum:
    MOST_PARENTS = 4

cdef double RIDGE = 1e-4  # parents may lie on one line
cdef double LONGEST_SECANT = 0.3  # of an edge between parents


cdef class Families:
    """For each new point, its `parents` among the rows of Z and U. One with no share is unused."""

    cdef Matrix Z, U, shares
    cdef const Py_ssize_t* parents
    cdef const double* lower
    cdef const double* upper
    cdef tuple arrays

    def __cinit__(self, Z, U, parents, shares, lower, upper):
        self.arrays = Z, U, parents.ravel(), shares, lower, upper
        self.Z, self.U, self.shares = matrix(Z), matrix(U), matrix(shares)
        if self.Z.rows != self.U.rows or not 0 < self.shares.columns <= MOST_PARENTS:
            raise ValueError("Z and U must have the same rows, and a point one to four parents")
        self.parents = indices(self.arrays[2], self.shares.rows * self.shares.columns, self.Z.rows)
        self.lower, self.upper = doubles(lower, self.Z.columns), doubles(upper, self.Z.columns)

    cdef inline const double* of(self, Matrix rows, Py_ssize_t p, Py_ssize_t k) noexcept:
        return rows.data + self.parents[p * self.shares.columns + k] * rows.columns

    cdef inline bint uses(self, Py_ssize_t p, Py_ssize_t k) noexcept:
        return self.shares.data[p * self.shares.columns + k] > 0

    def blend(self, weights):
        """The weighted means in z, within the bounds, and in U; and each family's width in z.

        A variable that the used parents share stays exactly as it is, on a bound above all.
        """
        cdef Py_ssize_t p, k, i, count = self.shares.rows, size = self.shares.columns
        cdef Py_ssize_t n = self.Z.columns, m = self.U.columns
        cdef const double* weight = table(weights, count, size)
        cdef const double* first
        cdef double* z
        cdef double* u
        cdef double* width
        cdef double move, total, span
        result = new_table(count, n, &z), new_table(count, m, &u), new_doubles(count, &width)
        for p in range(count):
            first, width[p] = self.of(self.Z, p, 0), 0
            for i in range(n):
                total = span = 0
                for k in range(1, size):
                    move = self.of(self.Z, p, k)[i] - first[i]
                    total += weight[p * size + k] * move
                    span = max(span, fabs(move) * self.uses(p, k))
                total = first[i] + total if span > 0 else first[i]
                z[p * n + i] = min(max(total, self.lower[i]), self.upper[i])
                width[p] = max(width[p], span)
            fill(u + p * m, 0, m)
            for k in range(size):
                add_scaled(u + p * m, weight[p * size + k], self.of(self.U, p, k), m)
        return result

    def stuck(self, here, targets, double close):
        """The points that are much nearer to a parent than to their target, though another parent
        lies beyond it or within a share `close` of the way. Returns them and those parents."""
        cdef Py_ssize_t p, k, i, best, found = 0, count = self.shares.rows, m = self.U.columns
        cdef const double* u = table(here, count, m)
        cdef const double* target = table(targets, count, m)
        cdef Py_ssize_t* row
        cdef Py_ssize_t* beyond
        cdef double square, nearest, progress, most
        rows, parents = new_indices(count, &row), new_indices(count, &beyond)
        for p in range(count):
            square, nearest, most, best = squared_distance(u, target, m), INFINITY, -INFINITY, 0
            for k in range(self.shares.columns):
                nearest = min(nearest, squared_distance(u, self.of(self.U, p, k), m))
                progress = 0
                for i in range(m):
                    progress += (self.of(self.U, p, k)[i] - u[i]) * (target[i] - u[i])
                if progress > most:
                    most, best = progress, k
            if nearest < 0.5 * square and most > (1 - close) * square:
                row[found], beyond[found] = p, self.parents[p * self.shares.columns + best]
                found += 1
            u, target = u + m, target + m
        return rows[:found], parents[:found]

    def secant_steps(self, rows, starts, errors):
        """Move `starts[rows]` along the edges between their parents so that, were U linear in z,
        `errors[rows]` would be left to lie along (1, ..., 1)."""
        cdef Py_ssize_t r, p, k, i, count = len(rows), edges = self.shares.columns - 1
        cdef Py_ssize_t n = self.Z.columns, m = self.U.columns
        cdef const Py_ssize_t* row = indices(rows, count, self.shares.rows)
        cdef const double* start = table(starts, self.shares.rows, n)
        cdef const double* error = table(errors, self.shares.rows, m)
        cdef double[MOST_PARENTS] steps
        cdef double* z
        cdef double* E
        cdef double mean, moved
        result, _scratch = new_table(count, n, &z), new_table(edges, m, &E)
        for r in range(count):
            p = row[r]
            for k in range(edges):
                mean = 0
                for i in range(m):
                    E[k * m + i] = self.of(self.U, p, k + 1)[i] - self.of(self.U, p, 0)[i]
                    mean += E[k * m + i] / m
                for i in range(m):
                    E[k * m + i] = (E[k * m + i] - mean) * self.uses(p, k + 1)
            least_squares(E, error + p * m, steps, edges, m)
            for i in range(n):
                moved = start[p * n + i]
                for k in range(edges):
                    moved += min(max(steps[k], -LONGEST_SECANT), LONGEST_SECANT) * (
                        self.of(self.Z, p, k + 1)[i] - self.of(self.Z, p, 0)[i]
                    )
                z[r * n + i] = min(max(moved, self.lower[i]), self.upper[i])
        return result


cdef void least_squares(
    const double* E, const double* b, double* x, Py_ssize_t count, Py_ssize_t m
) noexcept:
    """The weights x of the rows of E that come closest to b, by the normal equations."""
    cdef double[MOST_PARENTS][MOST_PARENTS] G
    cdef Py_ssize_t i, j, k
    cdef double ratio, ridge = RIDGE * dot(E, E, count * m) + 1e-300
    for i in range(count):
        x[i] = dot(E + i * m, b, m)
        for j in range(count):
            G[i][j] = dot(E + i * m, E + j * m, m) + ridge * (i == j)
    for k in range(count):
        for i in range(count):
            if i != k:
                ratio = G[i][k] / G[k][k]
                add_scaled(G[i], -ratio, G[k], count)
                x[i] -= ratio * x[k]
    for i in range(count):
        x[i] /= G[i][i]


def sideways(D):
    """How far each row strays from the line through (1, ..., 1); NaN for a row that has one."""
    cdef Matrix rows = matrix(D)
    cdef Py_ssize_t p, i
    cdef double* out
    cdef double low, high, value, total
    result = new_doubles(rows.rows, &out)
    for p in range(rows.rows):
        low, high, total = INFINITY, -INFINITY, 0
        for i in range(rows.columns):
            value = rows.data[p * rows.columns + i]
            low, high, total = min(low, value), max(high, value), total + value
        out[p] = (high - low) / 2 if total == total else total
    return result
