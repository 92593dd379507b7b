"""Record seeded pymoo runs on the PyPI moocore, or compare with them on ours.

Run by .ci/pymoo-check, as pymoo is not among the test dependencies.
"""

import argparse

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.indicators.hv import HV
from pymoo.indicators.igd import IGD
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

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


def run_all():
    results = {}
    for seed, (name, settings) in enumerate(PROBLEMS.items()):
        problem = get_problem(name, **settings)
        for method in (NSGA2, SMSEMOA):
            algorithm = method(pop_size=40 if problem.n_obj <= 3 else 20)
            result = minimize(problem, algorithm, ("n_gen", 30), seed=seed)
            X, F = result.pop.get("X", "F")
            indicators = HV(ref_point=F.max(axis=0) + 1), IGD(0.9 * F), IGDPlus(0.9 * F)
            label = f"{method.__name__} on {name}"
            results[f"{label}: population"] = np.hstack([X, F])
            results[f"{label}: front"] = result.F
            results[f"{label}: indicators"] = [indicator(result.F) for indicator in indicators]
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
        if key.endswith("indicators"):  # sums in another order
            assert_allclose(value, recorded[key], rtol=1e-12, err_msg=key)
        else:
            assert_array_equal(value, recorded[key], err_msg=key)
    print(f"{2 * len(PROBLEMS)} seeded pymoo runs are the same on both packages")


if __name__ == "__main__":
    main()
