"""A solve with a cheap per-point function, against a bare loop of as many calls."""

from statistics import median
from time import perf_counter

import numpy as np

import moocore

from ._formulas import FORMULAS
from ._markdown import Figure, all_met, milliseconds, table
from ._timing import timed, warm_up

CALL_SECONDS = 10e-6
TARGET = 1.5


def padded(formula, steps):
    def fun(x):
        for _ in range(steps):
            pass
        return formula(x.tolist())

    return fun


def bare_loop(fun, X):
    for x in X:
        fun(x)


def ten_microseconds(formula, n):
    """The formula, after an idle loop that brings a call to CALL_SECONDS."""
    X = np.random.default_rng(0).random((2000, n))

    def per_call(steps):
        return timed(lambda: bare_loop(padded(formula, steps), X))[0] / len(X)

    least, steps = per_call(0), 400
    for _ in range(3):  # the loop's time is not quite linear in its steps
        steps = max(round(steps * (CALL_SECONDS - least) / (per_call(steps) - least)), 100)
    return padded(formula, steps)


def measure(fun, bounds, method, seed, repeats):
    """Evaluations, and the median times of solves and of loops, which take turns."""
    warm_up(method)
    solves, loops = [], []
    for _ in range(repeats):
        start = perf_counter()
        nfev = moocore.minimize(fun, bounds=bounds, method=method, seed=seed).nfev
        solves.append(perf_counter() - start)
        X = np.random.default_rng(0).random((nfev, len(bounds)))
        start = perf_counter()
        bare_loop(fun, X)
        loops.append(perf_counter() - start)
    return nfev, median(solves), median(loops)


def report(arguments):
    methods = ("auto",) if arguments.smoke else ("auto", "mosqp", "ndsd", "omffm")
    lines = []
    for name, formula in FORMULAS.items():
        bounds = moocore.problems.get(name).bounds
        fun = ten_microseconds(formula, len(bounds))
        for method in methods:
            repeats = 31 if method == "auto" else 3
            nfev, solve, loop = measure(fun, bounds, method, arguments.seed, repeats)
            times = [f"{1e6 * loop / nfev:.1f}", milliseconds(loop), milliseconds(solve)]
            ratio = Figure(f"{solve / loop:.2f}", solve <= TARGET * loop)
            lines.append([name, method, f"{nfev:,}", *times, ratio])
    paragraphs = [
        "## Overhead beside a 10 µs function",
        "The function is plain Python, takes one point and has no Jacobian. The ratio is a solve's "
        f"time over that of a bare loop of as many calls; the target is at most {TARGET}.",
        table(["Problem", "Method", "Calls", "Call, µs", "Loop, ms", "Solve, ms", "Ratio"], lines),
    ]
    return paragraphs, all_met(lines)
