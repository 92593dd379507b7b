"""A large sparse model in awkward units and boxes has the front that it has in plain ones."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

import moocore
from bench.large import FAMILIES
from bench.problems import normalised_hypervolume

SIZES = {"crane": 200, "freight": 400}


def in_units(given, units):
    """The same model of y, where x is `units` times y."""
    D = sparse.diags(units)

    def restated(fun, jac, hess):
        return {
            "fun": lambda y: fun(units * y),
            "jac": lambda y: sparse.csr_array(jac(units * y)) @ D,
            "hess": lambda y, w: D @ sparse.csr_array(hess(units * y, w)) @ D,
        }

    def constraint(c):
        if isinstance(c, LinearConstraint):
            return LinearConstraint(sparse.csr_array(c.A) @ D, c.lb, c.ub)
        return NonlinearConstraint(**restated(c.fun, c.jac, c.hess), lb=c.lb, ub=c.ub)

    return restated(given["fun"], given["jac"], given["hess"]) | {
        "constraints": [*map(constraint, given["constraints"])],
        "bounds": given["bounds"] / units[:, None],
        "x0": given["x0"] / units,
    }


def by_blocks(given):
    n = len(given["x0"])
    return in_units(given, np.array([1e2, 1e-3, 1.0, 1e3, 1e-2])[np.arange(n) // (n // 5 + 1)])


def loose(given):
    return given | {"bounds": np.clip(given["bounds"], -1e6, 1e6)}


def solve(given, **options):
    return moocore.minimize(**given, n_points=10, seed=0, **options)


@pytest.mark.parametrize("disguise", [by_blocks, loose, lambda given: loose(given) | {"x0": None}])
@pytest.mark.parametrize("family", SIZES)
def test_the_front_and_the_work_are_much_the_same(family, disguise):
    given = FAMILIES[family](SIZES[family]).arguments(True)
    plain = solve(given)
    result = solve(disguise(given), max_evals=3 * plain.nfev)
    assert plain.success and result.success
    volumes = [normalised_hypervolume(F, plain.F) for F in (result.F, plain.F)]
    assert volumes[0] == pytest.approx(volumes[1], rel=3e-3)


def test_a_convex_model_spends_little_on_the_global_search():
    given = FAMILIES["dispatch"](300).arguments(True)
    searched, local = (solve(given, options={"global_search": on}) for on in (True, False))
    assert searched.njev == local.njev and searched.nfev < local.nfev + 60
