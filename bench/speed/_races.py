"""Our solves beside the peers': times, and the hypervolumes that those times bought."""

from functools import cache, partial
from statistics import geometric_mean
from typing import NamedTuple

import moocore

from .. import problems
from ._markdown import Figure, all_met, marked, milliseconds, table
from ._timing import clocked, in_turns, warm_up

LEGEND = (
    "A ratio is the peer's time over ours: above 1 we are faster. After a warm-up the solvers take "
    "turns with one seed, and each time is the median of five runs, or of as many as start within "
    "a second. Volume is hypervolume as a share of that of 100 even points on the true or best "
    "known front. A loss is a ratio under 1 or a volume above ours, by however little. Every "
    "solver returns at most 100 points. MODE and NSGA-II (NSGA-III in pymoo beyond three "
    "objectives) have 25,000 evaluations."
)
TITLES = {"mode": "fcmaes's MODE", "pygmo": "pygmo", "pymoo": "pymoo", "slsqp": "SLSQP"}


class Lap(NamedTuple):
    seconds: float
    volume: float
    nfev: int


class Race(NamedTuple):
    name: str
    ours: Lap
    peers: dict[str, Lap]

    def ratio(self, peer):
        return self.peers[peer].seconds / self.ours.seconds

    def front_holds(self, peer):
        return self.ours.volume >= self.peers[peer].volume


def smooth_cases(copy_stride):
    """The smooth cases with 8 to 30 variables and no local fronts, with every k-th copy."""
    cases = [c for c in problems.cases() if c.smooth and not c.local_fronts and c.mid_sized]
    copies = [case.name for case in cases if case.group == "copies"]
    return [case.name for case in cases if case.group != "copies"] + copies[::copy_stride]


def race(peers, which, name, problem, seed, method="auto", per_point=False):
    """We solve `problem`, and the peers in `which` solve the case called `name`."""

    def peer_run(peer):
        run = peers.run(peer, name, seed, per_point=per_point, lean=True)
        return run.seconds, run

    warm_up(method)
    solve = partial(moocore.minimize, problem, method=method, seed=seed)
    laps = in_turns({"ours": partial(clocked, solve)} | {p: partial(peer_run, p) for p in which})
    seconds, result = laps.pop("ours")
    theirs = {peer: Lap(time, volume(name, run.F), run.nfev) for peer, (time, run) in laps.items()}
    return Race(name, Lap(seconds, volume_of(name, result), result.nfev), theirs)


def volume_of(name, result):
    return volume(name, result.F) if result.feasible else 0.0


def volume(name, F):
    front, best = _reference(name)
    return problems.normalised_hypervolume(F, front) / best


@cache
def _reference(name):
    front = problems.reference_front(name)
    return front, problems.normalised_hypervolume(problems.even_subset(front), front)


def details(races):
    header = ["Problem", "Ours, ms", "Our evaluations", "Our volume"]
    for peer in races[0].peers:
        header += [f"{peer}, ms", f"{peer}, ratio", f"{peer}, volume"]
    lines = []
    for race in races:
        ours = race.ours
        line = [race.name, milliseconds(ours.seconds), f"{ours.nfev:,}", f"{ours.volume:.4f}"]
        for peer, lap in race.peers.items():
            line += [
                milliseconds(lap.seconds),
                marked(f"{race.ratio(peer):.1f}", race.ratio(peer) >= 1, "loss"),
                marked(f"{lap.volume:.4f}", race.front_holds(peer), "loss"),
            ]
        lines.append(line)
    return table(header, lines)


def summary(groups, targets=None):
    """A line for each group of races and each peer, and whether the ratios that `targets` wants
    by peer are all met."""
    header = ["Cases", "Peer", "Ratio, geometric mean", "Worst ratio", "Slower", "Lower volume"]
    lines = []
    for label, races in groups.items():
        for peer in races[0].peers if races else ():
            mean = geometric_mean(race.ratio(peer) for race in races)
            target = (targets or {}).get(peer)
            figure = f"{mean:.1f}" + (f", target {target}" if target else "")
            worst = min(races, key=lambda race: race.ratio(peer))
            slower = sum(race.ratio(peer) < 1 for race in races)
            lower = sum(not race.front_holds(peer) for race in races)
            none = f"of {len(races)}" + ", target 0" * bool(target)
            lines.append(
                [
                    label,
                    peer,
                    Figure(figure, mean >= (target or 0)),
                    f"{worst.ratio(peer):.1f} ({worst.name})",
                    *(marked(f"{k} {none}", k == 0, "loss") for k in (slower, lower)),
                ]
            )
    return table(header, lines), all_met(lines)
