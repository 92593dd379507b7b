"""Large MOSQP solves on two threads against one."""

from ._markdown import Figure, all_met, milliseconds, table
from ._timing import solve_apart

TARGET = 1.6
TURNS = 3
SOLVES = (
    ("Quadratic(n_var=100,condition=100,seed=1)", 200),
    ("DTLZ2(n_var=100)+tilt1", 1000),
    ("ZDT1(n_var=1000)", 200),
)


def report(arguments):
    lines = []
    for name, n_points in [("DTLZ2", 100)] if arguments.smoke else SOLVES:
        settings = {"method": "mosqp", "n_points": n_points, "seed": arguments.seed}
        turns = 1 if arguments.smoke else TURNS
        runs = [solve_apart(name, threads, **settings) for threads in (1, 2) * turns]
        if len({run["digest"] for run in runs}) > 1:
            raise SystemExit(f"the result on {name} depends on the number of threads")
        one, two = (min(run["seconds"] for run in runs[first::2]) for first in (0, 1))
        ratio = Figure(f"{one / two:.2f}", one / two >= TARGET)
        lines.append([name, n_points, milliseconds(one), milliseconds(two), ratio])
    paragraphs = [
        "## Threads",
        "MOSQP with Jacobians. The problem's own functions run on one thread throughout, and both "
        f"runs give the same points. They take turns, and each time is the best of {TURNS}. "
        f"The target is a ratio of at least {TARGET}.",
        table(["Problem", "Points", "One thread, ms", "Two threads, ms", "Ratio"], lines),
    ]
    return paragraphs, all_met(lines)
