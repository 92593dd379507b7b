"""Record seeded results on the PyPI moocore, or compare with them on ours.

Run by .ci/pymoo-check, as pymoo and iohinspector are not among the test dependencies.
"""

import argparse
import itertools
import warnings

import numpy as np
import polars as pl
from iohinspector.metrics.eaf import get_eaf_diff_data, get_eaf_pareto_data
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.termination.default import DefaultMultiObjectiveTermination

import moocore

PROBLEMS = {
    "zdt1": {},
    "zdt3": {},
    "tnk": {},
    "dtlz1": {"n_obj": 3},
    "dtlz2": {"n_obj": 3},
    "wfg4": {"n_var": 12, "n_obj": 4},
    "wfg9": {"n_var": 12, "n_obj": 5},
}
SHAPES = ["simplex", "inverted-linear", "C", "X", "convex-simplex", "concave-simplex"]
EXACT = ("population", "front")  # other results are sums, in another order


def pymoo_runs():
    for seed, (name, settings) in enumerate(PROBLEMS.items()):
        problem = get_problem(name, **settings)
        for method in (NSGA2, SMSEMOA):
            algorithm = method(pop_size=40 if problem.n_obj <= 3 else 20)
            result = minimize(problem, algorithm, ("n_gen", 30), seed=seed)
            X, F = result.pop.get("X", "F")
            indicators = HV(ref_point=F.max(axis=0) + 1), IGD(0.9 * F), IGDPlus(0.9 * F)
            label = f"{method.__name__} on {name}"
            yield f"{label}: population", np.hstack([X, F])
            yield f"{label}: front", result.F
            yield f"{label}: indicators", [indicator(result.F) for indicator in indicators]


class SometimesInfinite(Problem):
    def __init__(self):
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1)

    def _evaluate(self, X, out):
        second = np.where(X[:, 0] < 0.2, np.inf, 1 - X[:, 0] + X[:, 1:].sum(axis=1))
        out["F"] = np.column_stack([X[:, 0], second])


def runs_whose_scaling_makes_nan():
    """The other package's answers for NaN are accidents, so only the ending is compared."""
    for method in (NSGA2, SMSEMOA):
        termination = DefaultMultiObjectiveTermination(n_max_gen=30)
        with warnings.catch_warnings(action="ignore"):
            result = minimize(SometimesInfinite(), method(pop_size=20), termination, seed=0)
        yield f"{method.__name__} with inf", [result.algorithm.n_gen, np.isfinite(result.F).any()]
    constant = np.column_stack([np.linspace(0, 1, 5), np.linspace(1, 0, 5), np.full(5, np.nan)])
    with warnings.catch_warnings(action="ignore"):
        worst = moocore.hv_contributions(constant, ref=[1.1] * 3).argmin()
    yield "DESDEO's SMS-EMOA with a constant objective", worst


def tied_runs(rng, m, count):
    """Rows of objectives and a set, on a coarse grid and in order of the set."""
    F = rng.random((8 * count, m))
    F = np.ceil(16 * F / F.sum(axis=1, keepdims=True) * rng.uniform(0.7, 1, (len(F), 1))) / 16
    return np.column_stack([F, np.arange(len(F)) // 8 + 1])


def iohinspector_tables():
    rng, names = np.random.default_rng(0), ["cost", "mass", "data_id"]
    x, y = (pl.DataFrame(tied_runs(rng, 2, 5), schema=names) for _ in range(2))
    yield "iohinspector's surfaces", get_eaf_pareto_data(x, "cost", "mass").to_numpy()
    yield "iohinspector's differences", get_eaf_diff_data(x, y, "cost", "mass").to_numpy()


def in_order(rows):
    return rows[np.lexsort(rows.T)]


def attainment(rng, count):
    x, y, z = (tied_runs(rng, 2, count) for _ in range(3))
    for data, order in ((x, np.asarray), (tied_runs(rng, 3, count), in_order)):
        F, sets = data[:, :-1], data[:, -1]
        yield order(moocore.eaf(F, sets))
        yield order(moocore.eaf(F, sets, percentiles=[0, 33.3, 50, 100]))
        found = moocore.vorob_t(F, sets, ref=1.25)
        yield [found["threshold"], found["avg_hyp"], moocore.vorob_dev(F, sets, ref=1.25)]
        yield order(found["ve"])
    for rectangles, intervals, sense in itertools.product([False, True], [None, 2], [0, [1, 0]]):
        yield moocore.eafdiff(x, y, rectangles=rectangles, intervals=intervals, maximise=sense)
    yield np.hstack(moocore.largest_eafdiff([x, y, z], ref=1.25))


def preferences(rng, count):
    x, y = tied_runs(rng, 2, count), tied_runs(rng, 2, count)
    F, seed = x[:, :2], int(rng.integers(2**32))
    yield moocore.r2_exact(F, 0), moocore.r2_exact(F, 1, maximise=True)
    for dist, mu in (("uniform", None), ("point", [0.3, 0.6]), ("exponential", 0.2)):
        box = {"ref": [1.1, 1.3], "ideal": 0, "nsamples": 9001, "dist": dist, "mu": mu}
        yield [moocore.whv_hype(F, seed=s, **box) for s in (seed, np.random.default_rng(seed))]
    # The other package errs on dominated points, and on one level with the lowest rectangle's base.
    front, rectangles = moocore.filter_dominated(F), moocore.eafdiff(x, y, rectangles=True)
    front[:, 1] += 1 / 64
    yield [
        f(front, rectangles.copy(), ref=1.25) for f in (moocore.whv_rect, moocore.total_whv_rect)
    ]


def other_functions(rng, count):
    data = rng.permutation(tied_runs(rng, 3, count))
    F, sets, sense = data[:, :-1], data[:, -1], [True, False, False]
    for keep in (False, True):
        yield [moocore.any_dominated(F[:rows], keep_weakly=keep) for rows in range(1, len(F))]
        yield moocore.is_nondominated_within_sets(F, sets, keep_weakly=keep, maximise=sense)
        yield moocore.filter_dominated_within_sets(data, keep_weakly=keep)
    for func in (np.negative, np.max, lambda A: [A.min(axis=0)], moocore.pareto_rank):
        yield moocore.apply_within_sets(F, sets, func)
    yield moocore.normalise(F, (1, 2), maximise=sense)
    yield moocore.normalise(F, lower=[0, np.nan, 2], upper=2)
    yield [moocore.avg_hausdorff_dist(F[:5], F[5:], p=p, maximise=sense) for p in (1, 2, 3)]
    yield moocore.RelativeHypervolume([0, 2, 2], F[5:], sense)(F[:5])
    for shape, integer in itertools.product(SHAPES, [False, True]):
        yield moocore.generate_ndset(9 * count, count, shape, seed=count, integer=integer)
    yield moocore.Hypervolume([0, 0, 0], True)(F), moocore.hypervolume(F, [[1], [2], [3]])
    yield moocore.hv_contributions(F, [0, 0, 0], True)
    yield moocore.igd_plus(F, [(np.inf, 0, 0), (0, 0, 0)])


def run_all():
    results = dict([*pymoo_runs(), *runs_whose_scaling_makes_nan(), *iohinspector_tables()])
    for family, seed in itertools.product((attainment, preferences, other_functions), range(40)):
        for step, value in enumerate(family(np.random.default_rng(seed), 4 + seed % 9)):
            results[f"{family.__name__}, seed {seed}, step {step}"] = value
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file")
    arguments = parser.parse_args()
    if hasattr(moocore, "crowding_distance") != (arguments.action == "compare"):
        raise SystemExit(f"cannot {arguments.action} with the moocore at {moocore.__file__}")
    results = run_all()
    if arguments.action == "record":
        np.savez(arguments.file, **results)
        return
    recorded = np.load(arguments.file)
    for key, value in results.items():
        expected = recorded[key]
        assert np.shape(value) == expected.shape, key
        if key.endswith(EXACT):
            assert_array_equal(value, expected, err_msg=key)
        else:
            assert_allclose(np.asarray(value, float), expected, rtol=1e-10, err_msg=key)
    print(f"{len(results):,} seeded results are the same on both packages")


if __name__ == "__main__":
    main()
