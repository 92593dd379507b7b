"""Time and memory as the variables or the points grow tenfold."""

from itertools import product

from ._markdown import Figure, all_met, milliseconds, table
from ._races import volume
from ._timing import solve_apart

MOST_GROWTH, MOST_MEGABYTES = 15, 500
MOST_SECONDS = 8
PROBLEMS = {"ZDT1": 2, "DTLZ2": 3}  # with their objectives
METHODS = ("auto", "mosqp", "ndsd", "omffm")


def solve(family, method, grown, size, seed):
    n_var, n_points = (size, 100) if grown == "variables" else (30, size)
    name = f"{family}(n_var={n_var})+shift1"
    return solve_apart(name, method=method, n_points=n_points, seed=seed, max_time=MOST_SECONDS)


def report(arguments):
    methods, sizes = METHODS + ("mosqp-l1", "dsd") * arguments.all, (200, 2000)
    if arguments.smoke:
        methods, sizes = methods[:1], (5, 50)
    lines = []
    for method, family, grown in product(methods, PROBLEMS, ("variables", "points")):
        small, large = runs = [solve(family, method, grown, n, arguments.seed) for n in sizes]
        growth, megabytes = large["seconds"] / small["seconds"], large["megabytes"]
        finished = all(run["status"] != "max_time" for run in runs)
        lines.append(
            [
                *(method, f"{family}, {PROBLEMS[family]} objectives", grown),
                *(milliseconds(run["seconds"]) for run in runs),
                Figure(f"{growth:.1f}", growth <= MOST_GROWTH) if finished else "**cut short**",
                Figure(f"{megabytes:.0f}", not megabytes > MOST_MEGABYTES),
                " / ".join(f"{volume(family, run['F']):.3f}" for run in runs),
                " / ".join(run["status"] for run in runs),
            ]
        )
    header = ["Method", "Problem", "Growing", *(f"At {size:,}, ms" for size in sizes), "Ratio"]
    paragraphs = [
        "## Growth",
        "Shifted problems with Jacobians, at 100 points as the variables grow and 30 variables as "
        f"the points do. The default method's targets are a ratio of at most {MOST_GROWTH} and "
        f"{MOST_MEGABYTES} MB for the whole process. A run is cut short after {MOST_SECONDS} s. "
        "Volume is a share of that of 100 even points on the true front.",
        table([*header, "Peak, MB", "Volume", "Status"], lines),
    ]
    return paragraphs, all_met(lines)
