"""NDSD as printed, one point at a time: an oracle that shares no code with the product.

Yang, Tan and Zhao, "Nonmonotonic Diagonal Steepest Descent Algorithm for Multi-Objective
Optimization", J. Chongqing Normal Univ. 40(1), 2023, Algorithm 1.

Readings, where the paper is silent or unclear:

- tau starts at 1 and eta is constant. The printed quotient u/s is s.u / s.s.
- theta is -|v|^2 / tau, twice the value of the direction subproblem.
- The line search starts at 1. It fails after 60 trials, or once the step is too short to move x,
  and that ends the descent.
"""

import itertools

import numpy as np

MAX_TRIALS = 60


def affine_weights(rows):
    """Weights, summing to 1, of the shortest point in the affine hull of the rows."""
    rest = np.linalg.lstsq((rows[1:] - rows[0]).T, -rows[0], rcond=None)[0]
    return np.concatenate([[1 - rest.sum()], rest])


def min_norm_weights(rows):
    """Weights of the shortest convex combination of the rows, by trying every face."""
    m = len(rows)
    candidates = []
    for size in range(1, m + 1):
        for face in map(list, itertools.combinations(range(m), size)):
            weights = np.zeros(m)
            weights[face] = affine_weights(rows[face])
            if np.all(weights >= 0):
                candidates.append(weights)
    return min(candidates, key=lambda weights: np.linalg.norm(weights @ rows))


def _line_search(fun, x, d, C, slope, shrink):
    """The first trial point that satisfies inequality (6), with its objectives; or None."""
    alpha = 1.0
    for _ in range(MAX_TRIALS):
        trial = x + alpha * d
        if np.array_equal(trial, x):
            break
        values = np.array(fun(trial), dtype=float)
        if np.all(values <= C + alpha * slope):
            return trial, values
        alpha *= shrink
    return None


def descend(
    fun, jac, x, eta=0.85, sigma=1e-4, shrink=0.5, tau_min=1e-4, theta_tol=1e-14, max_iter=500
):
    """The iterates from x, the start included."""
    # Step 0
    x = np.array(x, dtype=float)
    C, Q, tau = np.array(fun(x), dtype=float), 1.0, 1.0
    J = np.array(jac(x), dtype=float)
    iterates = [x]
    for _ in range(max_iter):
        # Step 1
        weights = min_norm_weights(J)
        v = weights @ J
        d, theta = -v / tau, -(v @ v) / tau
        # Step 2
        if abs(theta) <= theta_tol:
            break
        # Step 3
        found = _line_search(fun, x, d, C, sigma * theta, shrink)
        if found is None:
            break
        x_new, F = found
        J_new = np.array(jac(x_new), dtype=float)
        # The next tau (section 2.2), and the next reference values (7)
        s, u = x_new - x, weights @ (J_new - J)
        tau = max(tau_min, (s @ u) / (s @ s))
        Q_new = eta * Q + 1
        C = (eta * Q * C + F) / Q_new
        x, J, Q = x_new, J_new, Q_new
        iterates.append(x)
    return iterates
