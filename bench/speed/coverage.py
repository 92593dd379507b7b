"""Whether more points cover a surface better. Nothing here is timed."""

import moocore

from .. import problems
from ._markdown import Figure, all_met, table

SIZES, LEAST_GAIN = (400, 2000), 2


def line(name, jacobians, sizes, seed):
    problem = problems.problem(name)
    problem = problem if jacobians else problems.without_jacobians(problem)
    results = [moocore.minimize(problem, n_points=size, seed=seed) for size in sizes]
    coarse, fine = (problems.surface_distance(name, result.F) for result in results)
    return [
        *(name, "given" if jacobians else "none", f"{coarse:.5f}", f"{fine:.5f}"),
        Figure(f"{coarse / fine:.2f}, target {LEAST_GAIN}", coarse >= LEAST_GAIN * fine),
        " / ".join(f"{len(result.F):,}" for result in results),
        " / ".join(f"{result.nfev:,}" for result in results),
        " / ".join(result.status for result in results),
    ]


def report(arguments):
    sizes = (10, 50) if arguments.smoke else SIZES
    header = ["Problem", "Jacobians", *(f"Distance at {size:,}" for size in sizes), "Ratio"]
    lines = [
        line(name, jacobians, sizes, arguments.seed)
        for name in problems.SURFACES
        for jacobians in (False, True)
    ]
    paragraphs = [
        "## Covering a surface",
        "The mean distance from the true front to the default method's nearest point, in the true "
        "front's ranges. The front is sampled evenly by area, without our solver. Evenly spread "
        f"points on a wide surface would give a ratio of {(sizes[1] / sizes[0]) ** 0.5:.2f}.",
        table([*header, "Points", "Evaluations", "Status"], lines),
    ]
    return paragraphs, all_met(lines)
