"""A backtracking line search for a whole population, with one batch of evaluations a trial."""

from libc.math cimport fabs, isnan
from libc.string cimport memcpy

import numpy as np

cdef double RESOLUTION = 4e-16  # a smaller relative move is lost in rounding


cdef class Backtracking:
    """A subclass says which trial points it accepts. Failed points are never offered to it."""

    cdef bint accepts(
        self, Py_ssize_t point, double alpha, const double* z, const double* values
    ) noexcept nogil:
        return False

    cdef tuple search(self, values, Z, V, D, lower, upper, double shrink, Py_ssize_t trials):
        """Try Z + alpha D for alpha = 1, shrink, ...; returns the new Z and V, and each alpha.

        A point that finds no step stays where it is, with alpha = 0.
        """
        cdef const double[:, ::1] start = Z, step = D, found
        cdef const double[::1] low = lower, high = upper
        cdef Py_ssize_t k, p, kept, _, count = start.shape[0], n = start.shape[1]
        cdef double alpha = 1
        if D.shape != Z.shape or len(V) != count or not low.shape[0] == high.shape[0] == n:
            raise ValueError("Z, V, D and the bounds do not match")
        new_Z, new_V, lengths = Z.copy(), V.copy(), np.zeros(count)
        cdef double[:, ::1] end = new_Z, end_values = new_V, trial
        cdef double[::1] alphas = lengths
        cdef Py_ssize_t[::1] pending = np.arange(count, dtype=np.intp)
        for _ in range(trials):
            batch = np.empty((count, n))
            trial = batch
            with nogil:
                kept = 0
                for k in range(count):
                    p = pending[kept] = pending[k]
                    kept += place(
                        &trial[kept, 0], &start[p, 0], alpha, &step[p, 0], &low[0], &high[0], n
                    )
                count = kept
            if count == 0:
                break
            found = values(batch[:count])
            if found.shape[0] != count or found.shape[1] != end_values.shape[1]:
                raise ValueError("values must return a row like those of V for each point")
            with nogil:
                kept = 0
                for k in range(count):
                    p = pending[k]
                    if isnan(found[k, 0]) or not self.accepts(p, alpha, &trial[k, 0], &found[k, 0]):
                        pending[kept] = p
                        kept += 1
                    else:
                        alphas[p] = alpha
                        memcpy(&end[p, 0], &trial[k, 0], n * sizeof(double))
                        memcpy(&end_values[p, 0], &found[k, 0], found.shape[1] * sizeof(double))
                count = kept
            if count == 0:
                break
            alpha *= shrink
        return new_Z, new_V, lengths


cdef inline bint place(
    double* trial,
    const double* z,
    double alpha,
    const double* d,
    const double* lower,
    const double* upper,
    Py_ssize_t n,
) noexcept nogil:
    """Set trial = z + alpha d, exactly on the bounds that it reaches. Returns whether it moved."""
    cdef Py_ssize_t j
    cdef double move, low, high, moved
    for j in range(n):
        move, low, high = alpha * d[j], lower[j], upper[j]
        moved = z[j] + move
        moved = low if move <= low - z[j] else moved
        trial[j] = high if move >= high - z[j] else moved
    for j in range(n):
        if fabs(trial[j] - z[j]) > RESOLUTION * fabs(z[j]):
            return True
    return False
