"""Quadratic models from however many points there are.

The model g.s + s.H s / 2 is the most probable one, given changes y at offsets s_j, under a prior
with the covariance

    k(s, t) = sum(freedom s t) + own sum(s^2 t^2) + joint (s.t)^2.

That is sum(c_j k(s_j, s)), where (K + errors) c = y. With small errors it interpolates with the
least curvature (Powell, "Least Frobenius norm updating of quadratic models that satisfy
interpolation conditions"), so it is exact for a linear function from n points, and for any
quadratic from enough. All values share one factor of K.
"""

import numpy as np

from ...common.cholesky cimport backward, factorise, forward
from ...common.vectors cimport add_scaled, dot, set_scaled


def fit(
    const double[:, :, ::1] offsets,
    const double[:, :, ::1] changes,
    const double[:, ::1] errors,
    const double[::1] freedom,
    double own,
    double joint,
):
    """The slopes (models, n, size) and curvature (models, n, n, size) from `offsets` (models,
    points, n), `changes` (models, points, size) and the variances `errors` (models, points).

    Without `own` and `joint` the curvature has no columns. A model that cannot be fitted is zero.
    """
    cdef Py_ssize_t count = offsets.shape[0], N = offsets.shape[1], n = offsets.shape[2]
    cdef Py_ssize_t p, a, b, i, j, k, size = changes.shape[2]
    cdef bint curved = own > 0 or joint > 0
    if not (
        min(N, n, size) > 0
        and changes.shape[0] == errors.shape[0] == count
        and changes.shape[1] == errors.shape[1] == N
        and freedom.shape[0] == n
    ):
        raise ValueError("the arrays of a fit do not agree in their models, points and variables")
    results = np.zeros((count, n, size)), np.zeros((count, n, n, size * curved))
    cdef double[:, :, ::1] g = results[0]
    cdef double[:, :, :, ::1] H = results[1]
    cdef double[:, ::1] K = np.empty((N, N)), c = np.empty((N, size))
    cdef double[:, ::1] freed = np.empty((N, n)), squares = np.empty((N, n))
    cdef double[::1] column = np.empty(N)
    cdef const double* s
    with nogil:
        for p in range(count):
            for a in range(N):
                s = &offsets[p, a, 0]
                for i in range(n):
                    freed[a, i], squares[a, i] = freedom[i] * s[i], s[i] * s[i]
                for b in range(a + 1):
                    K[a, b] = dot(s, &freed[b, 0], n)
                    if curved:
                        K[a, b] += own * dot(&squares[a, 0], &squares[b, 0], n)
                        K[a, b] += joint * dot(s, &offsets[p, b, 0], n) ** 2
                K[a, a] += errors[p, a]
            if not factorise(&K[0, 0], N):
                continue
            for k in range(size):
                for a in range(N):
                    column[a] = changes[p, a, k]
                forward(&K[0, 0], &column[0], N)
                backward(&K[0, 0], &column[0], N)
                for a in range(N):
                    c[a, k] = column[a]
            for a in range(N):
                s = &offsets[p, a, 0]
                for i in range(n):
                    add_scaled(&g[p, i, 0], freed[a, i], &c[a, 0], size)
                    if curved and s[i] != 0:  # neighbours on a lattice differ in few variables
                        add_scaled(&H[p, i, i, 0], 2 * own * squares[a, i], &c[a, 0], size)
                        for j in range(i + 1):
                            add_scaled(&H[p, i, j, 0], 2 * joint * s[i] * s[j], &c[a, 0], size)
            for i in range(n if curved else 0):
                for j in range(i):
                    set_scaled(&H[p, j, i, 0], 1, &H[p, i, j, 0], size)
    return results
