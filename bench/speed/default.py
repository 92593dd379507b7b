"""The default method, without Jacobians, against MODE, pygmo and pymoo, and the calls it makes."""

from statistics import geometric_mean
from typing import NamedTuple

import moocore

from .. import headline, problems
from ..peers import Peers
from ._markdown import Figure, all_met, marked, table
from ._races import LEGEND, TITLES, Race, details, race, smooth_cases, summary, volume_of

LEAST_RATIOS = {"mode": 6, "pygmo": 10, "pymoo": 100}
MOST_EXCESS, MOST_CALLS = 3, 1000
N_POINTS = 100


class Effort(NamedTuple):
    """`calls` and `volume` are those of a further solve, which is given the Jacobians."""

    race: Race
    n_var: int
    calls: int
    volume: float

    @property
    def excess(self):
        """Evaluations without Jacobians, over those of one differenced gradient at each point."""
        return self.race.ours.nfev / (N_POINTS * (self.n_var + 1))

    @property
    def front_holds(self):
        return all(self.volume >= lap.volume for lap in self.race.peers.values())


def measure(peers, name, seed):
    problem = problems.problem(name)
    timed = race(peers, LEAST_RATIOS, name, problems.without_jacobians(problem), seed)
    given = moocore.minimize(problem, seed=seed)
    return Effort(timed, problem.n_var, given.nfev + given.njev, volume_of(name, given))


def effort_targets(groups):
    lines = []
    for label, efforts in groups.items():
        if not efforts:
            continue
        excess = geometric_mean(effort.excess for effort in efforts)
        calls = geometric_mean(effort.calls for effort in efforts)
        lower = sum(not effort.front_holds for effort in efforts)
        lines.append(
            [
                label,
                Figure(f"{excess:.2f}, target {MOST_EXCESS}", excess <= MOST_EXCESS),
                Figure(f"{calls:,.0f}, target {MOST_CALLS:,}", calls <= MOST_CALLS),
                marked(f"{lower} of {len(efforts)}, target 0", lower == 0, "loss"),
            ]
        )
    header = ["Cases", f"Evaluations over {N_POINTS} (n + 1)", "With Jacobians: nfev + njev"]
    return table([*header, "With Jacobians: lower volume than some peer"], lines), all_met(lines)


def effort_details(efforts):
    header = ["Problem", "Variables", f"Evaluations over {N_POINTS} (n + 1)"]
    lines = [
        [
            *(effort.race.name, effort.n_var, f"{effort.excess:.2f}", f"{effort.calls:,}"),
            marked(f"{effort.volume:.4f}", effort.front_holds, "loss"),
        ]
        for effort in efforts
    ]
    return table([*header, "With Jacobians: nfev + njev", "With Jacobians: volume"], lines)


def headline_row(races):
    means = {peer: geometric_mean(race.ratio(peer) for race in races) for peer in races[0].peers}
    best, *others = sorted(means, key=means.get)
    rest = ", ".join(f"{means[peer]:.0f} times {TITLES[peer]}" for peer in others)
    slower = sum(any(race.ratio(peer) < 1 for peer in means) for race in races)
    lower = sum(not all(map(race.front_holds, means)) for race in races)
    return headline(
        f"Small and smooth ({len(races)})",
        TITLES[best],
        f"{means[best]:.1f} times faster ({rest})",
        f"Slower than some peer on {slower}; a lower hypervolume on {lower}",
    )


def report(arguments):
    names = smooth_cases(1 if arguments.all else 2)[: 1 if arguments.smoke else None]
    with Peers() as peers:
        efforts = [measure(peers, name, arguments.seed) for name in names]
    held_out = {case.name for case in problems.cases() if case.held_out}
    groups = {"All": efforts, "Held out": [e for e in efforts if e.race.name in held_out]}
    races = {label: [effort.race for effort in group] for label, group in groups.items()}
    copies = "every copy" if arguments.all else "every second copy"
    ratios, fast = summary(races, LEAST_RATIOS)
    calls, frugal = effort_targets(groups)
    paragraphs = [
        "## The default method against MODE and NSGA-II",
        "The cases are smooth, with 8 to 30 variables and no local fronts: every such library "
        f"problem and {copies}. All solvers call the same vectorised NumPy functions, and none has "
        f"a Jacobian. {LEGEND}",
        ratios,
        "Our calls on the same cases, in geometric mean. A target is the most that is allowed.",
        calls,
        details(races["All"]),
        effort_details(efforts),
        headline_row(races["All"]),
    ]
    return paragraphs, fast and frugal
