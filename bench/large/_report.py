"""The results in Markdown, and the targets beside them. A ratio is our time over the peer's."""

from collections import Counter
from statistics import geometric_mean
from typing import NamedTuple

from .. import headline
from ..speed._markdown import marked, table
from ._catalogue import HELD_OUT, MODELS

LEAST_SHARE = 0.999
MEAN_WITH_HESSIANS, MOST_RATIO = 0.5, 2
MOST_GROWTH, MOST_MEGABYTES = 15, 1000


class Target(NamedTuple):
    wanted: str
    measured: str
    met: bool

    def __str__(self):
        return f"- {self.wanted}: {marked(self.measured, self.met)}"


def race_table(races):
    header = ["Model", "Variables", "Peer", "Peer, s", "With Hessians, s", "Ratio"]
    header += ["Jacobians only, s", "Ratio", "Status", "Hypervolume", "Ends short"]
    return table(header, [*map(_row, races)])


def race_targets(races):
    """Held-out models count in every target, and have lines of their own as well."""
    targets = _targets(races)
    held_out = [race for race in races if race.name in HELD_OUT]
    if len(held_out) < len(races):
        targets += [t._replace(wanted=f"Held out alone. {t.wanted}") for t in _targets(held_out)]
    return targets


def headline_row(races):
    """Unlike the ratios elsewhere in this report, its figures are the peer's time over ours."""

    def gain(pairs):
        return 1 / geometric_mean(_ratios(pairs).values())

    by_peer = {}
    for race in races:
        by_peer.setdefault(race.peer.solver, []).append((race, race.best_informed))
    gains = (f"{gain(pairs):.2g} times {peer}'s ({len(pairs)})" for peer, pairs in by_peer.items())
    result = f"Speed with all derivatives: {', '.join(gains)}"
    if nonlinear := [(race, race.with_jacobians) for race, _ in by_peer.get("IPOPT", [])]:
        result += f". With Jacobians only: {gain(nonlinear):.2g} times IPOPT's"
    slower = Counter(r.peer.solver for r in races if r.best_informed.seconds > r.peer.seconds)
    losses = ", ".join(f"{peer} on {count}" for peer, count in slower.items()) or "a peer on 0"
    wrong = sum(not all(map(_is_right, _runs(race))) for race in races)
    return headline(
        f"Large and constrained ({len(races)})",
        f"A warm-started sweep with {', '.join(by_peer)}",
        result,
        f"Slower than {losses}; a front unfinished or short on {wrong}",
    )


def left_out(races):
    """What the targets' figures do not speak for."""
    skipped = len((MODELS | HELD_OUT).keys() - {race.name for race in races})
    return f"{skipped} models were not raced; `--all` races every one. " * (skipped > 0) + (
        "The tests and `bench.stress` compare the sparse solver with the dense one, and "
        "`bench.speed` times small problems."
    )


def growth_target(family, small, large):
    growth = large.seconds / small.seconds
    return Target(
        f"Ten times the variables of `{family}` cost at most {MOST_GROWTH} times the time",
        f"{growth:.1f} times, from {_sized(small)} to {_sized(large)}",
        growth <= MOST_GROWTH and small.status == large.status == "converged",
    )


def memory_target(family, run):
    return Target(
        f"`{family}` solves in under {MOST_MEGABYTES:,} MB",
        f"{run.megabytes:,.0f} MB, and {_sized(run)}",
        run.megabytes < MOST_MEGABYTES and run.status == "converged",
    )


def _sized(run):
    return f"{run.seconds:.2f} s for {run.n_var:,} variables ({run.status})"


def _row(race):
    peer, runs = race.peer, _runs(race)
    times = []
    for run in race.with_hessians, race.with_jacobians:
        times += [f"{run.seconds:.2f}", f"{run.seconds / peer.seconds:.2f}"] if run else ["-", "-"]
    return [
        race.name + " (held out)" * (race.name in HELD_OUT),
        f"{race.n_var:,}",
        peer.solver + f" ({peer.failures} failed)" * (peer.failures > 0),
        f"{peer.seconds:.2f}",
        *times,
        " / ".join(dict.fromkeys(map(_status, runs))),
        " / ".join(marked(f"{r.verdict.share:.2%}", r.verdict.share >= LEAST_SHARE) for r in runs),
        " / ".join("{:.0e}, {:.0e}".format(*run.verdict.shortfalls) for run in runs),
    ]


def _runs(race):
    return [run for run in (race.with_hessians, race.with_jacobians) if run]


def _status(run):
    if run.verdict.infeasible:
        return marked(f"{run.status}, {run.verdict.infeasible} infeasible", False)
    return marked(run.status, run.status == "converged")


def _is_right(run):
    verdict = run.verdict
    return run.status == "converged" and verdict.share >= LEAST_SHARE and not verdict.infeasible


def _targets(races):
    if not races:
        return []
    wrong = [race.name for race in races if not all(map(_is_right, _runs(race)))]
    targets = [
        Target(
            f"Every model ends `converged` with {LEAST_SHARE:.1%} of the peer's hypervolume",
            f"{len(races) - len(wrong)} of {len(races)}" + f", not {', '.join(wrong)}" * any(wrong),
            not wrong,
        )
    ]
    if nonlinear := [race for race in races if race.peer.solver == "IPOPT"]:
        exact = [(race, race.with_hessians) for race in nonlinear]
        first_order = [(race, race.with_jacobians) for race in nonlinear]
        targets += [
            _mean("With Hessians, against IPOPT", exact, MEAN_WITH_HESSIANS),
            _worst("With Hessians, against IPOPT", exact),
            _mean("With Jacobians only, against IPOPT", first_order, MOST_RATIO),
        ]
    if convex := [race for race in races if race.peer.solver in ("Clarabel", "HiGHS")]:
        pairs = [(race, race.best_informed) for race in convex]
        targets.append(_worst("On QPs and LPs, against the specialist", pairs))
    return targets


def _mean(subject, pairs, most):
    mean = geometric_mean(_ratios(pairs).values())
    wanted = f"{subject}, the geometric mean of the ratios is at most {most}"
    return _timed(wanted, f"{mean:.2f}", mean <= most, pairs)


def _worst(subject, pairs):
    ratios = _ratios(pairs)
    worst = max(ratios, key=ratios.get)
    named = [name for name in ratios if ratios[name] > MOST_RATIO] or [worst]
    measured = ", ".join(f"{ratios[name]:.2f} on {name}" for name in named)
    wanted = f"{subject}, no ratio is above {MOST_RATIO}"
    return _timed(wanted, measured, ratios[worst] <= MOST_RATIO, pairs)


def _ratios(pairs):
    return {race.name: run.seconds / race.peer.seconds for race, run in pairs}


def _timed(wanted, measured, met, pairs):
    """A run that ends early without its front has not won a race."""
    if wrong := sum(not _is_right(run) for _, run in pairs):
        return Target(wanted, f"{measured}, with {wrong} of {len(pairs)} fronts wanting", False)
    return Target(wanted, measured, met)
