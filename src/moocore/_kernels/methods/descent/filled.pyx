"""The one-parameter filled function at a local solution, and a descent step on it.

    Fill_j = -|s|^2 + phi(t_j),    phi(t) = -mu t^3 for t >= 0 and -t^2 / mu for t < 0

with s = y - y* and t_j = f_j(y) - f_j(y*). Each row is one walker with its own y* and mu. S is
(walkers, n), T is (walkers, m), and J holds the (walkers, m, n) gradients of T in S.
"""

from libc.math cimport sqrt
from libc.stdlib cimport free

import numpy as np

from ...common.vectors cimport add_scaled, dot, fill, set_scaled
from .min_norm cimport MinNorm, open_min_norm, solve_min_norm

LEAST_MU = 1e-5

cdef double NO_DESCENT = 1e-7  # length of the shortest combination of unit gradients
cdef double UNBOUNDED = 1e300
cdef Py_ssize_t MOST_REDUCTIONS = 20


cdef inline double phi(double t, double mu) noexcept nogil:
    return -mu * t * t * t if t >= 0 else -t * t / mu


cdef inline double phi_slope(double t, double mu) noexcept nogil:
    return -3 * mu * t * t if t >= 0 else -2 * t / mu


cdef check_shapes(S, T, J, mu):
    if len(T) != len(S) or len(mu) != len(S) or S.shape[1] == 0:
        raise ValueError("S, T and mu must have a row for each walker")
    if J is not None and J.shape != (*T.shape, S.shape[1]):
        raise ValueError("J must have shape (walkers, objectives, variables)")


def filled_values(S, T, mu):
    check_shapes(S, T, None, mu)
    cdef const double[:, ::1] s = S, t = T
    cdef const double[::1] mus = mu
    cdef Py_ssize_t p, j
    cdef double squared
    result = np.empty(T.shape)
    cdef double[:, ::1] out = result
    with nogil:
        for p in range(t.shape[0]):
            squared = dot(&s[p, 0], &s[p, 0], s.shape[1])
            for j in range(t.shape[1]):
                out[p, j] = phi(t[p, j], mus[p]) - squared
    return result


def filled_gradients(S, T, J, mu):
    check_shapes(S, T, J, mu)
    cdef const double[:, ::1] s = S, t = T
    cdef const double[:, :, ::1] gradients = J
    cdef const double[::1] mus = mu
    cdef Py_ssize_t p, j, n = s.shape[1]
    result = np.empty(J.shape)
    cdef double[:, :, ::1] out = result
    with nogil:
        for p in range(t.shape[0]):
            for j in range(t.shape[1]):
                set_scaled(&out[p, j, 0], phi_slope(t[p, j], mus[p]), &gradients[p, j, 0], n)
                add_scaled(&out[p, j, 0], -2, &s[p, 0], n)
    return result


def adapt_mu(S, T, J, mu, double factor, double kappa):
    """Returns the reduced mu, the lower bound mu_L, and whether s now descends every Fill_j.

    mu is multiplied by `factor`, a bounded number of times, while some gradient of Fill is shorter
    than `kappa` or does not point against s. Where t_j < 0 that makes matters worse. If it
    never passes, mu is left as it was.
    """
    check_shapes(S, T, J, mu)
    cdef const double[:, ::1] s = S, t = T
    cdef const double[:, :, ::1] gradients = J
    cdef Py_ssize_t p, j, _, m = t.shape[1], n = s.shape[1]
    cdef double squared, bound, rate, length, trial, least = LEAST_MU
    cdef bint passed = False
    results = np.array(mu, dtype=np.float64), np.empty(len(S)), np.empty(len(S), dtype=np.bool_)
    cdef double[::1] mus = results[0], bounds = results[1]
    cdef double[::1] along = np.empty(m), norms = np.empty(m)
    cdef unsigned char[::1] descends = results[2].view(np.uint8)
    with nogil:
        for p in range(t.shape[0]):
            squared, bound = dot(&s[p, 0], &s[p, 0], n), 0
            for j in range(m):
                along[j] = dot(&s[p, 0], &gradients[p, j, 0], n)
                norms[j] = dot(&gradients[p, j, 0], &gradients[p, j, 0], n)
                if t[p, j] < 0 < along[j]:
                    bound = max(bound, -t[p, j] * along[j] / squared)
            bounds[p] = least + bound if least + bound < 1 else least
            trial = mus[p]
            for _ in range(MOST_REDUCTIONS + 1):
                passed = True
                for j in range(m):
                    rate = phi_slope(t[p, j], trial)
                    length = 4 * squared - 4 * rate * along[j] + rate * rate * norms[j]
                    passed &= length >= kappa * kappa and rate * along[j] < 2 * squared
                if passed:
                    mus[p] = trial
                    break
                trial *= factor
            descends[p] = passed
    return results


def descent_steps(const double[:, :, ::1] G, double length):
    """Steps of the given length that lower every Fill_j, whose gradients are G; 0 if none does.

    The gradients are normalised first: their lengths differ by factors such as 1 / mu.
    """
    cdef Py_ssize_t p, j, m = G.shape[1], n = G.shape[2]
    cdef double norm
    result = np.zeros((G.shape[0], n))
    cdef double[:, ::1] D = result
    cdef MinNorm problem
    cdef void* block = open_min_norm(&problem, m, n)
    with nogil:
        fill(problem.lower, -UNBOUNDED, n)
        fill(problem.upper, UNBOUNDED, n)
        for p in range(G.shape[0]):
            for j in range(m):
                norm = sqrt(dot(&G[p, j, 0], &G[p, j, 0], n))
                set_scaled(problem.G + j * n, 1 / norm, &G[p, j, 0], n)
            solve_min_norm(&problem)
            norm = sqrt(dot(problem.d, problem.d, n))
            if norm > NO_DESCENT:
                set_scaled(&D[p, 0], length / norm, problem.d, n)
        free(block)
    return result
