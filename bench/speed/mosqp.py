"""MOSQP against pymoo's NSGA-II."""

from .. import problems
from ..peers import Peers
from ._races import LEGEND, details, race, summary


def report(arguments):
    given, differenced, seed = [], [], arguments.seed
    with Peers() as peers:
        for name in problems.MOSQP_PROBLEMS[: 1 if arguments.smoke else None]:
            problem = problems.problem(name)
            given.append(race(peers, ["pymoo"], name, problem, seed, "mosqp"))
            alone = race(peers, [], name, problems.without_jacobians(problem), seed, "mosqp")
            differenced.append(alone._replace(peers=given[-1].peers))
    overview, met = summary({"No Jacobians": differenced, "Given Jacobians": given}, {"pymoo": 10})
    paragraphs = [
        "## MOSQP against NSGA-II",
        f"Both call the same vectorised NumPy functions. {LEGEND}",
        overview,
        "### No Jacobians",
        details(differenced),
        "### Given Jacobians",
        details(given),
    ]
    return paragraphs, met
