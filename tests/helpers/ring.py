"""Two bowls in n variables, each pair of neighbours in a ring held within a circle.

The Pareto set is x = (t, ..., t) for t in [0, RADIUS]. From 64 variables on, the Jacobian of the
constraints is large enough for the sparse solver.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint
from two_bowls import bowls, bowls_jacobian

import moocore

N, RADIUS = 65, 0.6


def bowls_hessian(x, w):
    return sparse.csr_array(2 * np.sum(w) * sparse.eye(len(x)))


def circles(x):
    return x**2 + np.roll(x, -1, axis=-1) ** 2 - 2 * RADIUS**2


def circles_jacobian(x):
    n = len(x)
    columns = (np.arange(n)[:, None] + [0, 1]).ravel() % n
    return sparse.csr_array((2 * x[columns], columns, 2 * np.arange(n + 1)), (n, n))


def circles_hessian(x, v):
    places = np.arange(len(x) + 1)
    return sparse.csr_array((2 * (v + np.roll(v, 1)), places[:-1], places))


def constraint(**changes):
    given = {"jac": circles_jacobian, "hess": circles_hessian} | changes
    return NonlinearConstraint(given.pop("fun", circles), -np.inf, 0, **given)


def mapping(x):
    return {"F": bowls(x), "G": circles(x)}


def mapping_jacobian(x):
    if x.ndim == 2:
        return {"F": bowls_jacobian(x), "G": [*map(circles_jacobian, x)]}
    return {"F": bowls_jacobian(x), "G": circles_jacobian(x)}


def mapping_hessian(x, w):
    return bowls_hessian(x, w["F"]) + circles_hessian(x, w["G"])


def pair(x):
    return mapping(x), mapping_jacobian(x)


def described(n=N, **changes):
    parts = {"fun": bowls, "jac": bowls_jacobian, "constraints": constraint()}
    return parts | {"bounds": [(-2.0, 2.0)] * n} | changes


def solve(n=N, **changes):
    return moocore.minimize(**{"n_points": 5, "seed": 0} | described(n, **changes))


def assert_whole_front(result, atol=1e-4):
    assert result.success, result.message
    t = np.sort(result.X.mean(axis=1))
    assert np.ptp(result.X, axis=1).max() < atol
    np.testing.assert_allclose(t[[0, -1]], [0, RADIUS], atol=20 * atol)
    assert np.diff(t).max() < RADIUS / 2


def as_recorded():
    """The problem of the sample `version1-sparse.journal`."""
    rows = [LinearConstraint(sparse.eye(N, k=1), ub=1), LinearConstraint(-np.eye(N), ub=1)]
    return described(fun=pair, jac=True, constraints=rows, x0=np.full(N, 0.5))
