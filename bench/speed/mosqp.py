"""MOSQP against pymoo's NSGA-II."""

from .. import problems
from ..peers import Peers
from ._races import LEGEND, Race, details, our_lap, peer_laps, summary


def report(arguments):
    given, differenced, seed = [], [], arguments.seed
    with Peers() as peers:
        for name in problems.MOSQP_PROBLEMS[: 1 if arguments.smoke else None]:
            problem, theirs = problems.problem(name), peer_laps(peers, ["pymoo"], name, seed)
            given.append(Race(name, our_lap(name, problem, seed, "mosqp"), theirs))
            problem = problems.without_jacobians(problem)
            differenced.append(Race(name, our_lap(name, problem, seed, "mosqp"), theirs))
    return [
        "## MOSQP against NSGA-II",
        f"Both call the same vectorised NumPy functions. {LEGEND}",
        summary({"No Jacobians": differenced, "Given Jacobians": given}, {"pymoo": 10}),
        "### No Jacobians",
        details(differenced),
        "### Given Jacobians",
        details(given),
    ]
