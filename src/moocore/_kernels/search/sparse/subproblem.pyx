"""One point's `Goal` and constraints as functions of its scaled values f, and their merit.

The *limits* are the constraints and the caps. The merit is the objective plus a penalty on each
limit's violation. Multipliers y are those of the values in the Lagrangian, so an objective's
includes its weight.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isnan

from ...common.arrays cimport doubles, new_doubles, shaped
from ...common.vectors cimport dot, fill, set_scaled
from ..sqp.population cimport Role

cnp.import_array()

cdef double LEAST_WEIGHT = 1e-4  # below this share, a stationary point may be only weakly efficient
cdef double LEAST_RAY = 0.05  # an objective that a ray hardly moves need not settle more finely
cdef double PENALTY = 2  # a limit's weight in the merit, over its multiplier
cdef double LEAST_PENALTY = 0.1  # of the mean, so that no limit may be broken for nothing
cdef double STALEST = 100  # how far above its need an earlier penalty may stay
cdef double NOISE_MARGIN = 3, ROUNDING = 20 * 2.0**-52


cdef class Subproblem:
    """The values are m objectives, p inequalities, and equalities. A violation of `feasible`
    passes."""

    cdef readonly object w, r
    cdef readonly bint has_level
    cdef list arrays
    cdef Py_ssize_t m, end, size  # the inequalities stop at `end`
    cdef double feasible
    cdef const signed char* roles
    cdef const double* weight
    cdef const double* aim
    cdef double* ray
    cdef double* penalties

    def __cinit__(self, roles, w, a, r, Py_ssize_t p, Py_ssize_t size, double feasible):
        cdef Py_ssize_t k, m = len(w)
        if not 0 < m <= m + p <= size:
            raise ValueError("the counts of values do not fit together")
        self.m, self.end, self.size, self.feasible = m, m + p, size, feasible
        self.roles = <signed char*>shaped(roles, cnp.NPY_INT8, 1, m)
        self.w, self.weight, self.aim = w, doubles(w, m), doubles(a, m)
        self.r = new_doubles(m, &self.ray)
        self.arrays = [roles, a, new_doubles(size, &self.penalties)]
        fill(self.penalties, 0, size)
        for k in range(m):
            self.ray[k] = doubles(r, m)[k] * (self.roles[k] == Role.AIMED)
            self.has_level |= self.roles[k] == Role.AIMED

    cdef double level(self, const double* f) noexcept:
        """The least t that the aimed objectives allow."""
        cdef Py_ssize_t k
        cdef double t = -INFINITY if self.has_level else 0.0
        for k in range(self.m):
            if self.roles[k] == Role.AIMED:
                t = max(t, (f[k] - self.aim[k]) / self.ray[k])
        return t

    cdef double weighted_excess(self, const double* f, const double* weights) noexcept:
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.m):
            if self.roles[i] == Role.CAPPED:
                total += weights[i] * max(f[i] - self.aim[i], 0.0)
        for i in range(self.m, self.end):
            total += weights[i] * max(f[i], 0.0)
        for i in range(self.end, self.size):
            total += weights[i] * fabs(f[i])
        return total

    def merit(self, values):
        """Infinite for a failed point."""
        cdef const double* f = doubles(values, self.size)
        if isnan(f[0]):
            return INFINITY
        return dot(self.weight, f, self.m) + self.level(f) + self.weighted_excess(f, self.penalties)

    def total_violation(self, values, weights):
        return self.weighted_excess(doubles(values, self.size), doubles(weights, self.size))

    def violation(self, values, multipliers=None):
        """The largest of the constraints'. Those with `multipliers` may not have slack either."""
        cdef const double* f = doubles(values, self.size)
        cdef const double* y = NULL
        cdef Py_ssize_t i
        cdef double most = 0
        if multipliers is not None:
            y = doubles(multipliers, self.size)
        for i in range(self.m, self.size):
            most = max(most, fabs(f[i]) if i >= self.end or (y != NULL and y[i] != 0) else f[i])
        return most

    def slack(self, values, multipliers):
        """The sum of each inequality's multiplier times its slack."""
        cdef const double* f = doubles(values, self.size)
        cdef const double* y = doubles(multipliers, self.size)
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.m, self.end):
            total += y[i] * max(-f[i] - self.feasible, 0.0)
        return total

    def weigh(self, multipliers, bint capped):
        """Set the penalties. A limit that stays violated must weigh just what it did in the QP."""
        cdef const double* y = doubles(multipliers, self.size)
        cdef Py_ssize_t i
        cdef double need, least = 0
        for i in range(self.m, self.size):
            least += fabs(y[i])
        least *= LEAST_PENALTY / self.size
        for i in range(self.size):
            need = PENALTY * fabs(y[i]) + least
            need = max(need, min((need + self.penalties[i]) / 2, STALEST * need))
            self.penalties[i] = fabs(y[i]) if capped else need

    def allowance(self, values, multipliers, noise):
        """The change in merit that rounding and the scaled `noise` can hide."""
        cdef const double* f = doubles(values, self.size)
        cdef const double* y = doubles(multipliers, self.size)
        cdef const double* error = doubles(noise, self.size)
        cdef Py_ssize_t i
        cdef double weight, total = 0
        for i in range(self.size):
            weight = fabs(y[i]) + self.penalties[i] * (f[i] > -self.feasible)
            total += weight * (NOISE_MARGIN * error[i] + ROUNDING * (1 + fabs(f[i])))
        return total

    def write_rows(self, values, constants, least, most):
        """What must be at most zero, or zero, in each row of the QP, and its multiplier's box."""
        cdef const double* f = doubles(values, self.size)
        cdef double* c = doubles(constants, self.size)
        cdef double* low = doubles(least, self.size)
        cdef double* high = doubles(most, self.size)
        cdef double t = self.level(f)
        cdef Py_ssize_t k
        set_scaled(c, 1, f, self.size)
        fill(low, 0, self.end)
        fill(low + self.end, -INFINITY, self.size - self.end)
        fill(high, INFINITY, self.size)
        for k in range(self.m):
            c[k] -= self.aim[k] + self.ray[k] * t
            high[k] = 0.0 if self.roles[k] == Role.FREE else INFINITY

    def adopted(self, multipliers):
        """Those of a neighbour with another goal, scaled to suit this one."""
        cdef const double* theirs = doubles(multipliers, self.size)
        cdef double* y
        cdef double total = 0, weights = 0, rays = 0, factor = 0
        cdef double along = dot(theirs, self.ray, self.m)
        cdef Py_ssize_t k
        cdef bint capped = False
        mine = new_doubles(self.size, &y)
        for k in range(self.m):
            total, weights, rays = total + theirs[k], weights + self.weight[k], rays + self.ray[k]
            capped |= self.roles[k] == Role.CAPPED
        if self.has_level:
            factor = (1 + dot(self.weight, self.ray, self.m)) / along if along > 0 else 0.0
        elif total > 0:
            factor = weights / total
            for k in range(self.m if capped else 0):
                factor = max(factor, self.weight[k] / max(theirs[k], LEAST_WEIGHT * total))
        set_scaled(y, factor, theirs, self.size)
        for k in range(self.m):
            y[k] = self.weight[k] if self.roles[k] == Role.FREE else max(y[k], self.weight[k])
            if factor == 0 and self.roles[k] == Role.AIMED:
                y[k] += 1 / rays
        return mine

    def is_balanced(self, values, weights, double settle):
        """Whether every objective has weight, and the point is close to its ray."""
        cdef const double* f = doubles(values, self.size)
        cdef const double* y = doubles(weights, self.m)
        cdef double total = 0, t = self.level(f)
        cdef Py_ssize_t k
        for k in range(self.m):
            total += y[k]
        for k in range(self.m):
            if self.roles[k] == Role.FREE or not y[k] > LEAST_WEIGHT * total:
                return False
            if self.has_level and not (
                fabs(t * self.ray[k] - f[k] + self.aim[k]) <= settle * max(self.ray[k], LEAST_RAY)
            ):
                return False
        return True
