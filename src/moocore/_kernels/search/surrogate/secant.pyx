"""A few steps of limited-memory BFGS within bounds, for a process's parameters.

SciPy's would wake the threads of BLAS for every small solve, which triples the time of a fit on a
machine whose cores are busy with the simulations.
"""

import numpy as np

from ...common.vectors cimport add_scaled, dot, largest, set_scaled

cdef double FLAT = 0.05  # the slope, in log-likelihood, at which the descent ends
cdef double SLIGHT = 1e-3  # and the gain
cdef double LONGEST = 3.0  # step in any parameter
cdef double ARMIJO = 1e-4, SHORTENING = 0.3
cdef int TRIALS = 4


cdef void apply_inverse(
    const double[:, ::1] S, const double[:, ::1] Y, Py_ssize_t pairs, double* d, double* shares
) noexcept nogil:
    """Multiply d by the inverse Hessian of these steps and changes of the gradient."""
    cdef Py_ssize_t i, n = S.shape[1], last = pairs - 1
    for i in range(last, -1, -1):
        shares[i] = dot(&S[i, 0], d, n) / dot(&S[i, 0], &Y[i, 0], n)
        add_scaled(d, -shares[i], &Y[i, 0], n)
    set_scaled(d, dot(&S[last, 0], &Y[last, 0], n) / dot(&Y[last, 0], &Y[last, 0], n), d, n)
    for i in range(pairs):
        add_scaled(d, shares[i] - dot(&Y[i, 0], d, n) / dot(&S[i, 0], &Y[i, 0], n), &S[i, 0], n)


def lower(loss, start, const double[::1] low, const double[::1] high, Py_ssize_t calls):
    """The best point found in about `calls` of `loss`, which gives a value and a gradient."""
    cdef Py_ssize_t i, n = len(start), pairs = 0, spent = 1
    if n == 0 or len(low) != n or len(high) != n or calls < 0:
        raise ValueError("start, low and high must have one length, and calls cannot be negative")
    cdef double[:, ::1] S = np.empty((calls + 1, n)), Y = np.empty((calls + 1, n))
    cdef double[::1] d = np.empty(n), free = np.empty(n), shares = np.empty(calls + 1)
    cdef double[::1] x = np.clip(start, low, high), g, trial, trial_g
    cdef double value, step, gain, trial_value = 0
    value, g = loss(np.asarray(x))
    while spent < calls and len(g) == n:
        for i in range(n):
            free[i] = not ((x[i] <= low[i] and g[i] > 0) or (x[i] >= high[i] and g[i] < 0))
            d[i] = -g[i] * free[i]
        if not largest(&d[0], n) > FLAT:
            break
        step = 1 / largest(&d[0], n) / 2
        if pairs:
            apply_inverse(S, Y, pairs, &d[0], &shares[0])
            step = min(1.0, LONGEST / largest(&d[0], n))
        for _ in range(TRIALS):
            trial = np.empty(n)
            for i in range(n):
                trial[i] = min(max(x[i] + step * d[i] * free[i], low[i]), high[i])
                S[pairs, i] = trial[i] - x[i]
            trial_value, trial_g = loss(np.asarray(trial))
            spent, step = spent + 1, SHORTENING * step
            if trial_value < value + ARMIJO * min(dot(&g[0], &S[pairs, 0], n), 0.0):
                break
        if not trial_value < value or len(trial_g) != n:
            break
        for i in range(n):
            Y[pairs, i] = (trial_g[i] - g[i]) * free[i]
        pairs += dot(&S[pairs, 0], &Y[pairs, 0], n) > 1e-12
        x, g, gain, value = trial, trial_g, value - trial_value, trial_value
        if gain < SLIGHT:
            break
    return np.asarray(x)
