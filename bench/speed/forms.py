"""The default method with the other ways to give a problem, and against the SLSQP sweep."""

from dataclasses import replace

import numba
import numpy as np

from .. import problems
from ..peers import Peers
from ._formulas import FORMULAS
from ._races import LEGEND, details, race, smooth_cases, summary

EVOLUTIONARY = ("mode", "pygmo", "pymoo")
PER_POINT, JACOBIANS, COMPILED = "Per-point functions", "Given Jacobians", "Compiled objectives"
NOTES = {
    PER_POINT: "Every solver calls the NumPy functions on one point at a time, with no Jacobians.",
    JACOBIANS: "We and the SLSQP sweep have exact Jacobians. The sweep calls one point at a time, "
    "as SciPy does; the others call vectorised functions.",
    COMPILED: "We call a numba `cfunc`, with no Jacobian and not counting its compilation. The "
    "peers call vectorised NumPy functions, so they do not have the same advantage.",
}


def compiled(name):
    """The library problem, with a C function that is checked against its own."""
    formula, doubles = numba.njit(FORMULAS[name]), numba.types.CPointer(numba.float64)

    @numba.cfunc(numba.intc(numba.intc, doubles, doubles, numba.types.voidptr))
    def fun(n, x, out, user_data):
        values = formula(numba.carray(x, n))
        for i, value in enumerate(values):
            out[i] = value
        return len(values)

    problem = problems.problem(name)
    x = np.random.default_rng(0).random(problem.n_var)
    np.testing.assert_allclose(FORMULAS[name](x), problem.fun(x))
    return replace(problem, fun=fun, jac=None, vectorized=False)


def report(arguments):
    races, seed = {form: [] for form in NOTES}, arguments.seed
    first = slice(1 if arguments.smoke else None)
    with Peers() as peers:

        def enter(form, name, problem, which, per_point=False):
            races[form].append(race(peers, which, name, problem, seed, per_point=per_point))

        for name in smooth_cases(1)[:: 1 if arguments.all else 9][first]:
            problem = problems.problem(name)
            plain = replace(problems.without_jacobians(problem), vectorized=False)
            enter(PER_POINT, name, plain, EVOLUTIONARY, per_point=True)
            enter(JACOBIANS, name, problem, (*EVOLUTIONARY, "slsqp"))
        for name in list(FORMULAS)[first]:
            enter(COMPILED, name, compiled(name), EVOLUTIONARY)
    overview, met = summary(races)
    paragraphs = [
        "## Other forms of problem",
        f"The default method on {'all' if arguments.all else 'every ninth'} of the smooth cases "
        f"with 8 to 30 variables and no local fronts. {LEGEND}",
        overview,
    ]
    for form, note in NOTES.items():
        paragraphs += [f"### {form}", note, details(races[form])]
    return paragraphs, met
