"""The default method, without Jacobians, against pymoo and pygmo."""

from .. import problems
from ..peers import Peers
from ._races import LEGEND, Race, details, our_lap, peer_laps, smooth_cases, summary


def report(arguments):
    races, seed = [], arguments.seed
    with Peers() as peers:
        for name in smooth_cases(1 if arguments.all else 2)[: 1 if arguments.smoke else None]:
            ours = our_lap(name, problems.without_jacobians(problems.problem(name)), seed)
            races.append(Race(name, ours, peer_laps(peers, ["pymoo", "pygmo"], name, seed)))
    held_out = {case.name for case in problems.cases() if case.held_out}
    groups = {"All": races, "Held out": [race for race in races if race.name in held_out]}
    copies = "every copy" if arguments.all else "every second copy"
    return [
        "## The default method against NSGA-II",
        "The cases are smooth, with 8 to 30 variables and no local fronts: every such library "
        f"problem and {copies}. All solvers call the same vectorised NumPy functions, and none has "
        f"a Jacobian. {LEGEND}",
        summary(groups, {"pymoo": 30, "pygmo": 3}),
        details(races),
    ]
