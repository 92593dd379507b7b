"""The steps of diagonal steepest descent. J is (points, m, n); tau and C are (points, m)."""

from libc.math cimport INFINITY, fabs, sqrt
from libc.stdlib cimport free
from libc.string cimport memcpy

import numpy as np

from ...common.vectors cimport dot, fill, largest
from .backtracking cimport Backtracking
from .min_norm cimport MinNorm, common_descent, open_min_norm

cdef Py_ssize_t MOST_TRIALS = 60
cdef double FLATTEST = 1e-2  # the least ratio between two scaled tau of one point


cdef check_shapes(J, Z, lower, upper, Py_ssize_t objectives):
    count, m, n = J.shape
    if Z.shape != (count, n) or not len(lower) == len(upper) == n or objectives != m:
        raise ValueError("the arrays do not match J")


def measure_stationarity(J, Z, lower, upper, sizes):
    """Returns each point's stationarity, its weights, and what each gradient was divided by.

    Stationarity is the length of the common descent step once each gradient is divided by the
    larger of its objective's size and its norm over the variables that are not on a bound.
    """
    check_shapes(J, Z, lower, upper, len(sizes))
    cdef const double[:, :, ::1] gradients = J
    cdef const double[:, ::1] z = Z
    cdef const double[::1] low = lower, high = upper, size = sizes
    cdef Py_ssize_t p, i, count = z.shape[0], m = size.shape[0], n = z.shape[1]
    results = np.empty(count), np.empty((count, m)), np.empty((count, m))
    cdef double[::1] lengths = results[0]
    cdef double[:, ::1] weights = results[1], divisors = results[2]
    cdef const double* g
    cdef double squared
    cdef bint inner
    cdef MinNorm problem
    cdef void* block = open_min_norm(&problem, m, n)
    with nogil:
        for p in range(count):
            inner = is_inner(&z[p, 0], &low[0], &high[0], n)
            for i in range(m):
                g = &gradients[p, i, 0]
                squared = dot(g, g, n) if inner else unpinned_dot(g, &z[p, 0], &low[0], &high[0], n)
                divisors[p, i] = max(size[i], sqrt(squared))
            lengths[p] = INFINITY  # and it stays so if a norm has overflowed
            if largest(&divisors[p, 0], m) < INFINITY and common_descent(
                &problem, &gradients[p, 0, 0], &divisors[p, 0], &z[p, 0], &low[0], &high[0]
            ):
                lengths[p] = sqrt(dot(problem.d, problem.d, n))
            for i in range(m):
                weights[p, i] = problem.weights[i] / divisors[p, i] if lengths[p] < INFINITY else 0
        free(block)
    return results


cdef inline bint is_inner(
    const double* z, const double* lower, const double* upper, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t j
    for j in range(n):
        if not lower[j] < z[j] < upper[j]:
            return False
    return True


cdef double unpinned_dot(
    const double* g, const double* z, const double* lower, const double* upper, Py_ssize_t n
) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t j
    for j in range(n):
        if lower[j] < z[j] < upper[j]:
            total += g[j] * g[j]
    return total


def directions(J, Z, lower, upper, tau):
    """Returns D, the weights, and the slopes of the objectives along D.

    Each d minimises max_i g_i'd / tau_i + |d|^2 / 2 within the box.
    """
    check_shapes(J, Z, lower, upper, tau.shape[1])
    if len(tau) != len(Z):
        raise ValueError("tau must have a row for each point")
    cdef const double[:, :, ::1] gradients = J
    cdef const double[:, ::1] z = Z, curvature = tau
    cdef const double[::1] low = lower, high = upper
    cdef Py_ssize_t p, i, count = z.shape[0], m = curvature.shape[1], n = z.shape[1]
    results = np.empty((count, n)), np.empty((count, m)), np.empty((count, m))
    cdef double[:, ::1] D = results[0], weights = results[1], slopes = results[2]
    cdef MinNorm problem
    cdef void* block = open_min_norm(&problem, m, n)
    with nogil:
        for p in range(count):
            common_descent(
                &problem, &gradients[p, 0, 0], &curvature[p, 0], &z[p, 0], &low[0], &high[0]
            )
            memcpy(&D[p, 0], problem.d, n * sizeof(double))
            for i in range(m):
                weights[p, i] = problem.weights[i]
                slopes[p, i] = dot(&gradients[p, i, 0], problem.d, n)
        free(block)
    return results


cdef class NonmonotoneArmijo(Backtracking):
    cdef const double[:, ::1] C
    cdef double[:, ::1] required

    cdef bint accepts(
        self, Py_ssize_t point, double alpha, const double* z, const double* values
    ) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.C.shape[1]):
            if values[i] > self.C[point, i] + alpha * self.required[point, i]:
                return False
        return True


def armijo_search(
    values, Z, V, D, lower, upper, C, tau, slopes, double sigma, double shrink
):
    """Backtrack until f_i <= C_i + sigma alpha theta_i for all i. Returns Z, V and alpha.

    theta_i is tau_i times the largest slope_k / tau_k: the paper's theta if the tau_i are equal.
    """
    if not C.shape == tau.shape == slopes.shape or len(C) != len(Z) or C.shape[1] > V.shape[1]:
        raise ValueError("C, tau and slopes must have a row for each point")
    cdef const double[:, ::1] curvature = tau, slope = slopes
    cdef NonmonotoneArmijo rule = NonmonotoneArmijo()
    cdef Py_ssize_t p, i
    cdef double theta
    rule.C, rule.required = C, np.empty(C.shape)
    with nogil:
        for p in range(slope.shape[0]):
            theta = -INFINITY
            for i in range(slope.shape[1]):
                theta = max(theta, slope[p, i] / curvature[p, i])
            for i in range(slope.shape[1]):
                rule.required[p, i] = sigma * min(theta, 0.0) * curvature[p, i]
    return rule.search(values, Z, V, D, lower, upper, shrink, MOST_TRIALS)


def secant_curvatures(J, Z, old_Z, slopes, alpha):
    """s'(g_i - old g_i) / s's for the steps s just taken, and 0 where there was none.

    The old gradients enter only through their slopes, so they need not be kept.
    """
    if old_Z.shape != Z.shape or J.shape != (*slopes.shape, Z.shape[1]) or len(alpha) != len(Z):
        raise ValueError("the arrays do not match J")
    cdef const double[:, :, ::1] gradients = J
    cdef const double[:, ::1] z = Z, old = old_Z, slope = slopes
    cdef const double[::1] length = alpha
    cdef Py_ssize_t p, i, j, n = z.shape[1]
    cdef double squared
    result = np.zeros(slopes.shape)
    cdef double[:, ::1] out = result
    cdef double[::1] s = np.empty(n)
    with nogil:
        for p in range(min(z.shape[0], out.shape[0])):
            for j in range(n):
                s[j] = z[p, j] - old[p, j]
            squared = dot(&s[0], &s[0], n)
            for i in range(out.shape[1] if squared > 0 else 0):
                out[p, i] = (dot(&s[0], &gradients[p, i, 0], n) - length[p] * slope[p, i]) / squared
    return result


def own_tau(const double[:, ::1] curvatures, const double[:, ::1] divisors, double least):
    """A tau for each objective: the size of its curvature, but at least `least` times its divisor.

    Negative curvature still tells how far a gradient can be trusted. A far smaller tau than the
    other objectives' would ask for a fall too slight to measure, so the ratio is limited.
    """
    cdef Py_ssize_t p, i, m = curvatures.shape[1]
    cdef double floor
    if divisors.shape[0] != curvatures.shape[0] or divisors.shape[1] != m:
        raise ValueError("curvatures and divisors must have one shape")
    result = np.empty((curvatures.shape[0], m))
    cdef double[:, ::1] tau = result
    with nogil:
        for p in range(tau.shape[0]):
            floor = least
            for i in range(m):
                floor = max(floor, FLATTEST * fabs(curvatures[p, i]) / divisors[p, i])
            for i in range(m):
                tau[p, i] = max(floor * divisors[p, i], fabs(curvatures[p, i]))
    return result


def shared_tau(const double[:, ::1] curvatures, const double[:, ::1] weights, double least):
    """The paper's one tau, repeated for each objective: the weighted curvature, or `least`."""
    cdef Py_ssize_t p, m = curvatures.shape[1]
    if weights.shape[0] != curvatures.shape[0] or weights.shape[1] != m:
        raise ValueError("curvatures and weights must have one shape")
    result = np.empty((curvatures.shape[0], m))
    cdef double[:, ::1] tau = result
    with nogil:
        for p in range(tau.shape[0]):
            fill(&tau[p, 0], max(least, dot(&curvatures[p, 0], &weights[p, 0], m)), m)
    return result
