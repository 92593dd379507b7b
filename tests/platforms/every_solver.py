"""Small runs through every method and both local solvers, for `narrow_integers` to watch."""

import numpy as np
import ring
from two_bowls import bowls, bowls_jacobian, budget

import moocore
from moocore._kernels.search.sparse import factor
from moocore._methods import NAMES


def three_bowls(x):
    return np.square(x - np.eye(3)).sum(axis=1)


def ripples(x):
    return bowls(x) + 2 * np.sin(5 * x).sum()


def undefined_slope(x):
    slopes = ring.circles_jacobian(x).tocsr()
    slopes.data[0] = np.nan
    return slopes


def solve(fun, n, **arguments):
    result = moocore.minimize(fun, bounds=[(-2, 2)] * n, n_points=12, seed=0, **arguments)
    assert len(result.X), result.message


def main():
    assert (
        factor.np.arange(1).dtype == np.int32
        and "_narrow_call" in moocore.minimize.__code__.co_names
    )
    for method in NAMES:
        common = {"method": method, "max_evals": budget(method)}
        solve(three_bowls, 3, **common)
        solve(ripples, 2, **common)
        solve(bowls, 2, jac=bowls_jacobian, hess=ring.bowls_hessian, **common)
    for method in ("mosqp", "ndsd", "omffm"):
        solve(ripples, 2, method=method, options={"variant": "paper"}, max_evals=2000)
    pattern = ring.circles_jacobian(np.ones(ring.N))
    for constraints in (
        ring.constraint(),
        ring.constraint(jac=undefined_slope),
        ring.constraint(jac="2-point", finite_diff_jac_sparsity=pattern),
    ):
        assert len(ring.solve(constraints=constraints).X)
    for method in ("mosqp", "omffm"):
        assert len(ring.solve(method=method, hess=ring.bowls_hessian).X)
