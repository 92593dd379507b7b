"""The one-parameter filled function at a local solution, and a descent step on it.

    Fill_j = -|s|^2 + phi(t_j),    phi(t) = -mu t^3 for t >= 0 and -t^2 / mu for t < 0

with s = y - y* and t_j = f_j(y) - f_j(y*). Each row is one walker with its own y* and mu. S is
(walkers, n), T is (walkers, m), and J holds the (walkers, m, n) gradients of T in S.
"""

from libc.math cimport sqrt
from libc.stdlib cimport free

import numpy as np

from ...common.vectors cimport add_scaled, dot, fill, set_scaled
from .backtracking cimport Backtracking
from .min_norm cimport MinNorm, open_min_norm, solve_min_norm

cdef double LEAST_MU = 1e-5
cdef double SIGMA = 1e-4
cdef double NO_DESCENT = 1e-7  # length of the shortest combination of unit gradients
cdef double UNBOUNDED = 1e300
cdef Py_ssize_t MOST_REDUCTIONS = 8
cdef Py_ssize_t MOST_TRIALS = 6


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


def adapt_mu(S, T, J, mu, double factor, double kappa, bint only_if_it_helps):
    """Returns the reduced mu, the lower bound mu_L, and whether s now descends every Fill_j.

    mu is multiplied by `factor`, a bounded number of times, while some gradient of Fill is shorter
    than `kappa` or does not point against s. Where t_j < 0 that makes matters worse, and
    `only_if_it_helps` then leaves mu alone.
    """
    check_shapes(S, T, J, mu)
    cdef const double[:, ::1] s = S, t = T
    cdef const double[:, :, ::1] gradients = J
    cdef Py_ssize_t p, j, k, m = t.shape[1], n = s.shape[1]
    cdef double squared, bound, rate, length
    cdef bint curable, passed = False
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
            bounds[p] = LEAST_MU + bound if LEAST_MU + bound < 1 else LEAST_MU
            for k in range(MOST_REDUCTIONS + 1):
                passed, curable = True, False
                for j in range(m):
                    rate = phi_slope(t[p, j], mus[p])
                    length = 4 * squared - 4 * rate * along[j] + rate * rate * norms[j]
                    if not (length >= kappa * kappa and rate * along[j] < 2 * squared):
                        passed = False
                        curable |= t[p, j] > 0
                if passed or k == MOST_REDUCTIONS or (only_if_it_helps and not curable):
                    break
                mus[p] *= factor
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


cdef class FilledArmijo(Backtracking):
    cdef const double[:, ::1] origins, origin_values, start, slopes
    cdef const double[::1] mu, stretch, units
    cdef Py_ssize_t first

    cdef bint accepts(
        self, Py_ssize_t point, double alpha, const double* z, const double* values
    ) noexcept nogil:
        cdef Py_ssize_t j
        cdef double t, squared = 0
        for j in range(self.stretch.shape[0]):
            t = (z[j] - self.origins[point, j]) * self.stretch[j]
            squared += t * t
        for j in range(self.units.shape[0]):
            t = (values[self.first + j] - self.origin_values[point, j]) / self.units[j]
            if not (
                phi(t, self.mu[point]) - squared
                <= self.start[point, j] + SIGMA * alpha * self.slopes[point, j]
            ):
                return False
        return True


def filled_search(
    values, Z, V, D, lower, upper, origins, origin_values, mu, start, slopes, stretch, units, first
):
    """Backtrack along D until Armijo's rule holds for every Fill_j. Returns Z, V and alpha.

    `start` and `slopes` are Fill at Z and its slopes along D. Here s = (z - origin) * stretch and
    t = (f - origin_values) / units, where f is the columns of V from `first` on.
    """
    if not (
        origins.shape == Z.shape == (len(mu), len(stretch))
        and origin_values.shape == start.shape == slopes.shape == (len(mu), len(units))
        and 0 <= first <= V.shape[1] - len(units)
    ):
        raise ValueError("the arrays must have a row for each walker")
    cdef FilledArmijo rule = FilledArmijo()
    rule.origins, rule.origin_values = origins, origin_values
    rule.start, rule.slopes = start, slopes
    rule.mu, rule.stretch, rule.units, rule.first = mu, stretch, units, first
    return rule.search(values, Z, V, D, lower, upper, 0.5, MOST_TRIALS)
