"""One program's numbers, scaled and in the order of the pivots, and what both methods do with K.

Rows are scaled to a largest entry of 1, and the objective so that the forces on the variables add
up to about 1. So a typical force on one variable, the `price`, is 1 over their number.
"""

cimport numpy as cnp
from libc.math cimport fabs, isfinite, sqrt
from libc.string cimport memcpy

import numpy as np

from ...common.arrays cimport doubles, indices, new_doubles
from ...common.vectors cimport fill

cnp.import_array()

# A pivot of e leaves errors of eps / e in the others, so neither can be far below sqrt(eps).
cdef double VARIABLE_SHIFT = 1e-8, ROW_SHIFT = 3e-9
cdef double FAINTEST_ROW = 1e-8  # a row with no larger entry is not scaled up further
# Errors that pass: in a row as it was given, and, once scaled, in a row or a variable, and in a
# force or a multiplier.
cdef double ROW_ERROR = 1e-10, LEAST_ERROR = 1e-14, MOST_ERROR = 1e-10, PRICE_ERROR = 1e-7
cdef double FIRST_DAMPING = 1e-3  # in prices
cdef double DAMPING_FALL = 4, DAMPING_RISE = 6
cdef double FIRMER = 30, FIRMEST = 1e4
cdef Py_ssize_t MOST_RISES = 60


cdef class Program:
    """Entry `order[i]` of v is pivot i. The first `primal` entries are variables, and the first
    `damped` of those take the damping. Term k of K's values is added to the factor's `slots[k]`.
    """

    def __cinit__(self, Factor factor not None, order, slots, Py_ssize_t primal, Py_ssize_t damped):
        cdef Py_ssize_t i, n = factor.size
        if not 0 < damped <= primal <= n:
            raise ValueError("the counts of variables do not fit the factor")
        self.factor, self.size, self.primal, self.terms = factor, n, primal, len(slots)
        self.order = indices(order, n, n)
        self.slots = indices(slots, self.terms, factor.pointers[n])
        factor.arrays += [order, slots]
        self.K = <double*>factor.reserve(factor.pointers[n], sizeof(double))
        self.c, self.lower, self.upper = vector(factor), vector(factor), vector(factor)
        self.unit, self.sign, self.damped = vector(factor), vector(factor), vector(factor)
        self.centre, self.v, self.force = vector(factor), vector(factor), vector(factor)
        self.value_weight, self.force_weight = vector(factor), vector(factor)
        self.shift, self.step = vector(factor), vector(factor)
        self.history = <double*>factor.reserve(2 * REMEMBERED * n, sizeof(double))
        self.side = <signed char*>factor.reserve(n, 1)
        self.factored = <signed char*>factor.reserve(n, 1)
        self.price, self.weight = 1.0 / damped, 1
        self.last_damping = DAMPING_FALL * FIRST_DAMPING * self.price
        for i in range(n):
            self.sign[i] = 1 if self.order[i] < primal else -1
            self.damped[i] = self.order[i] < damped

    def load(self, terms, c, lower, upper, lengths, double weight, double cap):
        """`lengths` are the variables' units and `weight` scales the objective. `cap` bounds the
        multipliers once they are scaled."""
        cdef Py_ssize_t i, k, n = self.size
        cdef const double* term = doubles(terms, self.terms)
        cdef const double* low = doubles(lower, n)
        cdef const double* high = doubles(upper, n)
        cdef const double* length = doubles(lengths, self.primal)
        with nogil:
            fill(self.K, 0, self.factor.pointers[n])
            for k in range(self.terms):
                self.K[self.slots[k]] += term[k]
            self.weight, self.current = weight, False
            scale(self, length)
            weigh_errors(self)
            for i in range(n):
                k = self.order[i]
                self.lower[i], self.upper[i] = low[k] / self.unit[i], high[k] / self.unit[i]
                if self.sign[i] < 0:
                    self.lower[i], self.upper[i] = max(self.lower[i], -cap), min(self.upper[i], cap)
        self.load_constants(c)

    def start_at(self, start):
        cdef const double* guess = doubles(start, self.size)
        cdef Py_ssize_t i
        for i in range(self.size):
            self.centre[i] = guess[self.order[i]] / self.unit[i]
            self.v[i] = self.centre[i] = min(max(self.centre[i], self.lower[i]), self.upper[i])

    def load_constants(self, c):
        cdef const double* constant = doubles(c, self.size)
        cdef Py_ssize_t i
        for i in range(self.size):
            self.c[i] = self.weight * self.unit[i] * constant[self.order[i]]

    def answer(self):
        """v within its box, the side on which each entry is held, and whether a row is violated.
        None unless v is finite."""
        cdef double* v
        cdef Py_ssize_t i
        cdef bint capped = False
        solution, sides = new_doubles(self.size, &v), np.empty(self.size, np.int8)
        cdef signed char* side = <signed char*>cnp.PyArray_DATA(sides)
        cdef double value, total = 0
        for i in range(self.size):
            total += self.v[i]
            value = min(max(self.v[i], self.lower[i]), self.upper[i])
            v[self.order[i]], side[self.order[i]] = value * self.unit[i], self.side[i]
            if self.sign[i] < 0 and fabs(value) > self.upper[i] / 2 > 0:
                # Rows that repeat each other may have large multipliers, and yet be met.
                capped |= fabs(self.force[i]) * self.force_weight[i] > 1
        return (solution, sides, capped) if isfinite(total) else None

    cdef void find_forces(self, const double* v) noexcept nogil:
        memcpy(self.force, self.c, self.size * sizeof(double))
        self.add_forces(v, self.force)

    cdef void add_forces(self, const double* v, double* force) noexcept nogil:
        """force = sign (force + K v), with the damping."""
        cdef Py_ssize_t j, p
        cdef const Py_ssize_t* pointers = self.factor.pointers
        cdef const Py_ssize_t* rows = self.factor.indices
        cdef const double* K = self.K
        cdef double total, other, value
        for j in range(self.size):
            value, other = v[j], 0
            total = force[j] + (K[pointers[j]] + self.damping * self.damped[j]) * value
            for p in range(pointers[j] + 1, pointers[j + 1]):
                total, other = other, total + K[p] * v[rows[p]]  # two sums, so that neither waits
                force[rows[p]] += K[p] * value
            force[j] = self.sign[j] * (total + other)

    cdef void add_column(self, Py_ssize_t j, double factor, double* x) noexcept nogil:
        """x += factor K[:, j], off the diagonal."""
        cdef Py_ssize_t p
        for p in range(self.factor.pointers[j] + 1, self.factor.pointers[j + 1]):
            x[self.factor.indices[p]] += factor * self.K[p]
        for p in range(self.factor.row_ends[j - 1] if j else 0, self.factor.row_ends[j] - 1):
            x[self.factor.row_columns[p]] += factor * self.K[self.factor.row_slots[p]]

    cdef double bound(self, Py_ssize_t i) noexcept nogil:
        """Where entry i is held."""
        return self.lower[i] if self.side[i] < 0 else self.upper[i]

    cdef int factorise(self, const double* barrier, const signed char* held) except -1 nogil:
        """Raises the damping until the signs of the pivots are right. Returns whether they are.

        Curvature can only make too many pivots negative, and only up to some damping. Any other
        fault is rounding, which calls for larger shifts instead.
        """
        cdef Py_ssize_t i, _, negative, rows = 0
        cdef double convex, firmness = 1, given = self.damping
        self.current = False
        for i in range(self.size):
            rows += self.sign[i] < 0 and not held[i]
        for _ in range(MOST_RISES):
            for i in range(self.size):
                self.shift[i] = firmness * (VARIABLE_SHIFT if self.sign[i] > 0 else -ROW_SHIFT)
                self.shift[i] += self.damping * self.damped[i]
                if barrier != NULL:
                    self.shift[i] += self.sign[i] * barrier[i]
            self.factorisations += 1
            self.factor.spend(100 * self.size)
            negative = self.factor.factorise(self.K, self.shift, held)
            if negative == rows:
                if self.damping > given:
                    self.last_damping = self.damping
                return True
            convex = concavity(self)
            if negative > rows and self.damping < convex:
                self.damping = max(DAMPING_RISE * self.damping, self.last_damping / DAMPING_FALL)
                self.damping = min(max(self.damping, VARIABLE_SHIFT), 2 * convex)
            elif firmness < FIRMEST:
                firmness, self.damping = FIRMER * firmness, given
            else:
                break
        self.damping = given
        return False


cdef double* vector(Factor factor) except NULL:
    return <double*>factor.reserve(factor.size, sizeof(double))


cdef void scale(Program self, const double* lengths) noexcept nogil:
    """K becomes weight U K U. A variable is measured in smaller units if its curvature is high."""
    cdef Py_ssize_t j, p, n = self.size
    cdef const Py_ssize_t* pointers = self.factor.pointers
    cdef const Py_ssize_t* rows = self.factor.indices
    cdef double* unit = self.unit
    cdef double* K = self.K
    cdef double curvature, own, most
    for j in range(n):
        unit[j] = FAINTEST_ROW if self.sign[j] < 0 else lengths[self.order[j]]
        curvature = self.weight * fabs(K[pointers[j]])
        if curvature * unit[j] * unit[j] > 1:
            unit[j] = 1 / sqrt(curvature)
    for j in range(n):
        own, most = unit[j], 0
        if self.sign[j] < 0:
            for p in range(pointers[j] + 1, pointers[j + 1]):
                most = max(most, fabs(K[p]) * unit[rows[p]])
            unit[j] = max(own, most)
        else:
            for p in range(pointers[j] + 1, pointers[j + 1]):
                if self.sign[rows[p]] < 0:
                    unit[rows[p]] = max(unit[rows[p]], fabs(K[p]) * own)
    for j in range(n):
        if self.sign[j] < 0:
            unit[j] = 1 / (self.weight * unit[j])
    for j in range(n):
        own = self.weight * unit[j]
        for p in range(pointers[j], pointers[j + 1]):
            K[p] *= own * unit[rows[p]]


cdef void weigh_errors(Program self) noexcept nogil:
    """A variable is put back within its bounds, so it must be as accurate as the strictest row."""
    cdef Py_ssize_t i
    cdef double error, least = MOST_ERROR, dual = 1 / (PRICE_ERROR * self.price)
    for i in range(self.size):
        if self.sign[i] < 0:
            error = min(max(ROW_ERROR * self.weight * self.unit[i], LEAST_ERROR), MOST_ERROR)
            self.value_weight[i], self.force_weight[i], least = dual, 1 / error, min(least, error)
    least = 1 / least
    for i in range(self.size):
        if self.sign[i] > 0:
            self.value_weight[i], self.force_weight[i] = least, dual


cdef double concavity(Program self) noexcept nogil:
    """Gershgorin's bound on how far H curves downwards."""
    cdef Py_ssize_t j, p
    cdef const Py_ssize_t* pointers = self.factor.pointers
    cdef const Py_ssize_t* rows = self.factor.indices
    cdef double* sums = self.step
    cdef double most = 0
    fill(sums, 0, self.size)
    for j in range(self.size):
        if self.damped[j]:
            for p in range(pointers[j] + 1, pointers[j + 1]):
                sums[j] += fabs(self.K[p]) * self.damped[rows[p]]
                sums[rows[p]] += fabs(self.K[p])
            most = max(most, sums[j] - self.K[pointers[j]])
    return most
