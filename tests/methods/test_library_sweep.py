"""Every method that converges, on every library problem that it supports."""

import numpy as np
import pytest
from scipy.optimize import nnls

import moocore
from moocore._methods import CONVERGING

BOUNDS_ONLY = {"ndsd", "dsd"}
NEAR = 1e-4  # of a variable's range, or a constraint's
# The front lies on a kink, where these converge at no point.
UNCHECKED = {("mosqp", "TwoBarTrussMax"), ("mosqp-l1", "TwoBarTrussMax")}
BY_CHANCE = ("auto", "TwoBarTrussMax")  # at one end or nowhere, depending on the seed
# On one seed in ten, six points leave the scales unsettled, and the run says so.
MAY_NOT_SETTLE = {("mosqp", "DTLZ4")}
CASES = [
    (method, name)
    for name in moocore.problems.names()
    for method in CONVERGING
    if not (method in BOUNDS_ONLY and moocore.problems.get(name).n_constraints)
]


def kkt_residuals(problem, X):
    """The shortest combination of scaled gradients and active normals, found by SciPy."""
    lower, upper = problem.bounds.T
    width, n = upper - lower, problem.n_var
    sample = np.random.default_rng(0).uniform(lower, upper, (200, n))
    sizes = np.ptp(np.vstack([problem.fun(sample), problem.fun(X)]), axis=0)
    for x in X:
        J = problem.jac(x) * width / sizes[:, None]
        # An infinite slope that holds a variable on its lower bound needs no balancing.
        held = (x == lower) & (np.inf == J).any(axis=0) & (-np.inf != J).all(axis=0)
        J[:, held] = 0
        if not np.isfinite(J).all():
            continue
        at_lower, at_upper = x - lower <= NEAR * width, upper - x <= NEAR * width
        inner = (lower < x) & (x < upper)
        J /= np.maximum(np.linalg.norm(J[:, inner], axis=1, keepdims=True), 1)
        normals = [-np.eye(n)[at_lower], np.eye(n)[at_upper]]
        for constraint in problem.constraints:
            slopes = constraint["jac"](x) * width
            lengths = np.linalg.norm(slopes, axis=1)
            active = constraint["fun"](x) < NEAR * lengths
            normals.append(-slopes[active] / lengths[active, None])
        vectors = np.vstack([J, *normals])
        is_objective = np.arange(len(vectors)) < len(J)
        yield nnls(np.vstack([vectors.T, is_objective]), np.eye(n + 1)[n], maxiter=10_000)[1]


@pytest.mark.parametrize(("method", "name"), CASES)
def test_it_finishes_with_a_sound_front(method, name):
    problem = moocore.problems.get(name)
    result = moocore.minimize(problem, method=method, n_points=6, seed=0)
    X, F = result.X, result.F
    assert result.status in ("converged", "stalled")
    assert 1 <= len(X) <= 6
    assert np.isfinite(F).all() and not np.isnan(result.stationarity).any()
    assert (problem.bounds[:, 0] <= X).all() and (problem.bounds[:, 1] >= X).all()
    np.testing.assert_allclose(F, problem.fun(X), rtol=1e-12, atol=1e-12)
    assert moocore.is_nondominated(F).all()
    for constraint in problem.constraints:
        slopes = np.abs(constraint["jac"](X)) @ np.ptp(problem.bounds, axis=1)
        assert (constraint["fun"](X) >= -1e-7 * np.maximum(slopes, 1)).all()
    unsettled = (method, name) in MAY_NOT_SETTLE and "did not settle" in result.message
    assert result.success == (result.converged.mean() >= 0.9 and not unsettled)
    residuals = list(kkt_residuals(problem, X[result.converged]))
    assert max(residuals, default=0) < 1e-4
    if (method, name) != BY_CHANCE:
        assert bool(residuals) == ((method, name) not in UNCHECKED)
