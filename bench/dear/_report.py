"""The tables, and the figures beside their targets."""

from dataclasses import dataclass
from fractions import Fraction
from statistics import geometric_mean
from typing import NamedTuple

from .. import headline
from ..speed._markdown import marked, table
from ._catalogue import HELD_OUT

TIE = 1e-3  # of hypervolume
NEAR = 0.99  # of the reference
AGAINST_CHEAP_PEERS, AGAINST_GP = Fraction(9, 10), Fraction(2, 3)
NEAR_REFERENCE = {100: Fraction(2, 3), 300: Fraction(85, 100)}
LESS_WORK, GROWTH = 40, 3
HEADLINE_BUDGET = 100  # the only one at which every peer runs

LEGEND = f"""\
Median hypervolume over the seeds, in the true front's ranges. Ours is of the points returned, and a
peer's of all that it evaluated. A lead is over the best peer in its row, and a loss is one below
-{TIE}. The reference is NSGA-II's last population after 25,000 evaluations, and "all" is everything
that it evaluated. Own work is CPU time outside the problem's function."""


@dataclass(frozen=True)
class Row:
    """One problem at one budget. Scores are medians, and `seconds` and `calls` our means a run."""

    name: str
    budget: int
    ours: float
    peers: dict
    reference: float
    everything: float
    seconds: float
    calls: float


class Figure(NamedTuple):
    measured: str
    met: bool


def budget_table(rows):
    header = ["Problem", "Ours", "TPE", "NSGA-II", "GP sampler", "Lead", "Reference", "Share"]
    header += ["Reference, all", "Share of all", "Calls", "Own work, ms a point"]
    return table(header, [*map(_cells, rows)])


def _cells(row):
    lead = row.ours - max(row.peers.values())
    near = row.budget not in NEAR_REFERENCE or row.ours >= NEAR * row.reference
    return [
        row.name,
        f"{row.ours:.4f}",
        *(f"{row.peers[peer]:.4f}" if peer in row.peers else "" for peer in ("tpe", "nsga2", "gp")),
        marked(f"{lead:+.4f}", lead >= -TIE, "loss"),
        f"{row.reference:.4f}",
        marked(f"{row.ours / row.reference:.1%}", near, "short"),
        f"{row.everything:.4f}",
        f"{row.ours / row.everything:.1%}",
        f"{row.calls:.0f}",
        f"{1e3 * row.seconds / row.calls:.2f}",
    ]


def targets(rows, timings, timed_afresh):
    """Yields what is wanted, a measurement for each problem, and what makes a figure of those.

    `timings` has the sampler's own work and ours, in seconds a run, for some problems.
    """
    budgets = sorted({row.budget for row in rows})
    at = {budget: {row.name: row for row in rows if row.budget == budget} for budget in budgets}
    for budget in budgets:
        wanted = f"1. With {budget}, equals or beats both TPE and NSGA-II on 90%"
        yield wanted, _duels(at[budget], "tpe", "nsga2"), _wins(AGAINST_CHEAP_PEERS)
    wanted = "1. With 100, equals or beats the GP sampler on two thirds"
    yield wanted, _duels(at.get(100, {}), "gp"), _wins(AGAINST_GP)
    for budget, share in NEAR_REFERENCE.items():
        wanted = f"2. With {budget}, within 1% of the reference on {float(share):.0%}"
        yield wanted, at.get(budget, {}), _nearness(share)
    source = "timed in this run" if timed_afresh else "its stored times, so only a guide"
    ratios = {name: theirs / ours for name, (theirs, ours) in timings.items()}
    yield f"3. Own work {LESS_WORK} times less than the sampler's ({source})", ratios, _saving
    short, long = (
        {name: row.seconds / row.calls for name, row in at.get(budget, {}).items()}
        for budget in (100, 1000)
    )
    ratios = {name: long[name] / short[name] for name in long if name in short}
    yield f"3. Own work a point with 1000 at most {GROWTH} times that with 100", ratios, _growth


def _duels(rows, *peers):
    return {
        name: (row.ours, max(row.peers[peer] for peer in peers))
        for name, row in rows.items()
        if row.peers.keys() >= set(peers)
    }


def _wins(share):
    def figure(duels):
        level = sum(ours >= theirs - TIE for ours, theirs in duels)
        above = sum(ours > theirs for ours, theirs in duels)
        blank = sum(ours == 0 and theirs <= TIE for ours, theirs in duels)
        text = f"{level} of {len(duels)}; {above} strictly above"
        return Figure(text + f"; {blank} tied at zero" * bool(blank), level >= share * len(duels))

    return figure


def _nearness(share):
    def figure(rows):
        near = sum(row.ours >= NEAR * row.reference for row in rows)
        near_all = sum(row.ours >= NEAR * row.everything for row in rows)
        return Figure(f'{near} of {len(rows)}; {near_all} against "all"', near >= share * len(rows))

    return figure


def _saving(ratios):
    mean = geometric_mean(ratios)
    return Figure(
        f"{mean:.1f} times over {len(ratios)}; least {min(ratios):.1f}", mean >= LESS_WORK
    )


def _growth(ratios):
    mean = geometric_mean(ratios)
    return Figure(f"{mean:.2f} times over {len(ratios)}; most {max(ratios):.2f}", mean <= GROWTH)


def headline_row(rows):
    rows = [row for row in rows if row.budget == HEADLINE_BUDGET]
    behind = sum(row.ours < max(row.peers.values()) - TIE for row in rows)
    near = sum(row.ours >= NEAR * row.reference for row in rows)
    least = min(row.ours / row.reference for row in rows)
    sampled = sum("gp" in row.peers for row in rows)
    return headline(
        f"Dear ({len(rows)})",
        f"The best of Optuna's TPE, its GP sampler (on {sampled}) and NSGA-II",
        f"With {HEADLINE_BUDGET} evaluations, equal or ahead on {len(rows) - behind}, and within "
        f"{1 - NEAR:.0%} of NSGA-II's 25,000 on {near}",
        f"Behind on {behind}; at worst {least:.0%} of the hypervolume of those 25,000",
    )


def target_table(rows, timings, timed_afresh):
    """The table, and whether every target that was measured is met over all the problems run."""
    groups = {"Open": {False}, "Held out": {True}, "All": {False, True}}
    lines, met = [], True
    for wanted, measured, judge in targets(rows, timings, timed_afresh):
        parts = [
            [value for name, value in measured.items() if (name in HELD_OUT) in group]
            for group in groups.values()
        ]
        lines.append([wanted, *(marked(*judge(part)) if part else "not run" for part in parts)])
        met &= not measured or judge(parts[-1]).met
    return table(["Target", *groups], lines), met
