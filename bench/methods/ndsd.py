"""Table 1 and the JOS1 fronts of Yang, Tan and Zhao (2023): `python -m bench.methods.ndsd`."""

import argparse

import numpy as np

import moocore

from ._output import new_figure, write_figure, write_table
from .plain_ndsd import race

N_STARTS = 100
METHODS, VARIANTS = ("dsd", "ndsd"), ("paper", "scaled")
PRINTED = {"variant": "paper", "theta_tol": 1e-6}  # the scan leaves the exponent illegible
# The paper's row: our problem, n, the box of the starts, and its mean iterations for DSD and NDSD.
ROWS = {
    "PNR": ("PNR", 2, (-2, 2), "9.94 / 9.91"),
    "SP": ("SP1", 2, (-2, 2), "2.04 / 1.95"),
    "SD": ("SD", 4, None, "9.16 / 9.13"),
    "Binh(1)": ("BK1", 2, (-5, 10), "24.88 / 24.10"),
    "JOS1(a)": ("JOS1", 10, (0, 1), "2.01 / 1.98"),
    "JOS1(b)": ("JOS1", 30, (0, 1), "2.01 / 1.67"),
    "JOS1(c)": ("JOS1", 50, (0, 1), "1.98 / 1.88"),
    "JOS1(d)": ("JOS1", 50, (-10, 10), "1.85 / 1.77"),
    "JOS1(f)": ("JOS1", 100, (-50, 50), "2.00 / 1.55"),
    "JOS1(g)": ("JOS1", 100, (-100, 100), "2.00 / 1.68"),
}


def solve(row, method, variant, seed, callback=None):
    """The box only supplies the starts, as in the paper; SD has poles outside its own."""
    name, n, box, _ = ROWS[row]
    problem = moocore.problems.get(name, n_var=n)
    starts = np.random.default_rng(seed).uniform(*(box or problem.bounds.T), (N_STARTS, n))
    return moocore.minimize(
        problem.fun,
        starts,
        jac=problem.jac,
        bounds=None if box else problem.bounds,
        vectorized=True,
        method=method,
        seed=seed,
        callback=callback,
        options=PRINTED if variant == "paper" else None,
    )


def mean_iterations(row, method, variant, seed):
    """Each start takes one Jacobian, and one more for each iteration. Those that check the answer
    come after the last round."""
    by_round = {}

    def note(now):
        by_round.setdefault(now.nit, now.njev)

    solve(row, method, variant, seed, note)
    return by_round[max(by_round)] / N_STARTS - 1


def table(seed):
    rows = []
    for row, (_, n, _, printed) in ROWS.items():
        iterations = [
            _pair(mean_iterations(row, method, variant, seed) for method in METHODS)
            for variant in VARIANTS
        ]
        values = _pair(solve(row, method, "paper", seed).F.sum(axis=1).mean() for method in METHODS)
        rows.append([row, n, printed, *iterations, values])
    header = ["Row", "n", "Printed", 'Ours, "paper"', "Ours, default", 'Mean f1 + f2, "paper"']
    write_table("ndsd", header, rows, f"DSD / NDSD, mean iterations from {N_STARTS} starts.")


def _pair(numbers):
    return " / ".join(f"{number:.2f}" for number in numbers)


def fronts(seed):
    figure, axes = new_figure(2, 2, size=(4, 3), sharex=True, sharey=True)
    front = moocore.problems.get("JOS1").pareto_front(200)
    for pair, row in zip(axes, ("JOS1(c)", "JOS1(d)"), strict=True):
        for ax, method in zip(pair, METHODS, strict=True):
            F = solve(row, method, "paper", seed).F
            ax.plot(*front.T, color="0.7", label="true front")
            ax.plot(*F.T, ".", label=f"{len(F)} distinct points")
            ax.set(title=f"{method.upper()} on {row}", xlabel="f1", ylabel="f2")
            ax.legend()
    write_figure("ndsd-jos1", figure)


def speed():
    rows = []
    for name, starts in (("JOS1", 100), ("JOS1", 1000), ("ellipsoids", 100)):
        seconds = race(name, starts)
        ratios = [
            " / ".join(f"{seconds[peer] / seconds[form]:.1f}" for peer in ("plain", "plain paper"))
            for form in ("vectorised", "per point")
        ]
        rows.append([name, starts, f"{1e3 * seconds['vectorised']:.1f}", *ratios])
    header = ["Problem", "Starts", "Ours, ms", "Vectorised fun", "Per-point fun"]
    note = "Speed-up at n = 30 over plain NumPy versions of the default / the printed algorithm."
    write_table("ndsd-speed", header, rows, note)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    table(seed)
    fronts(seed)
    speed()
