"""The targets' counts, a line for each family, and each loss, as Markdown."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ... import headline
from ...peers import RUGGED_PEERS
from ._cases import Case
from ._runs import Run
from ._scores import CONTESTANTS, Score, better_peer, lead, mean

FAR_BEHIND = -0.03


@dataclass
class Row:
    """One case. `further` runs count only towards how often the global front is reached."""

    case: Case
    runs: list[Run]
    peers: dict[str, Score]
    further: list[Run]

    @property
    def ours(self):
        return mean([run.score for run in self.runs])

    @property
    def lead(self):
        return lead(self.ours, better_peer(self.peers))

    @property
    def false_stops(self):
        """How many runs said `converged` while far behind the better peer's mean."""
        peer = better_peer(self.peers)
        return sum(r.status == "converged" and lead(r.score, peer) < FAR_BEHIND for r in self.runs)

    @property
    def effort(self):
        statuses = Counter(run.status for run in self.runs)
        listed = ", ".join(f"{count} {status}" for status, count in statuses.items())
        return f"{listed}; {np.mean([run.nfev for run in self.runs]):.0f} evaluations"


def outside(rows):
    lines = ["## Outside suites", "", *_halves(rows, _targets), "", _headline_row(rows), ""]
    lines += _table(
        ["Family", "Problems", "Equal or above", "Over 3% behind", "Median lead", "Evaluations"],
        [_family(label, group) for label, group in _groups(rows, _family_label)],
    )
    losses = sorted((row for row in rows if row.lead < 0), key=lambda r: (r.case.held_out, r.lead))
    return [*lines, "", "Losses:", "", *map(_loss, losses), *_faults(rows)]


def turned(rows):
    lines = ["## Turned ripples", "", *_halves(rows, _turned_targets), ""]
    lines += _table(
        ["Copy", "Ours", *RUGGED_PEERS, "Lead", "On the global front", "Our runs"],
        [
            [
                _label(row.case.name, row),
                *map(_shown, (row.ours, *(row.peers[peer] for peer in RUGGED_PEERS))),
                f"{row.lead:+.2%}",
                _reached([row]),
                row.effort,
            ]
            for row in rows
        ],
    )
    return [*lines, *_faults(rows)]


def _headline_row(rows):
    leads = np.array([row.lead for row in rows])
    return headline(
        f"Rugged ({len(rows)})",
        "The better of pymoo's NSGA-II and MODE",
        f"Equal or ahead in hypervolume on {np.mean(leads >= 0):.0%}, with the same budget",
        f"Behind on {np.sum(leads < 0)}; by over {-FAR_BEHIND:.0%} on {np.sum(leads < FAR_BEHIND)}",
    )


def _targets(rows):
    leads = np.array([row.lead for row in rows])
    of_three = np.array([lead(row.ours, better_peer(row.peers, RUGGED_PEERS)) for row in rows])
    return {
        "Equal to the better peer, or above (target: 90%)": _share(leads >= 0),
        "More than 3% behind (target: at most 3%)": _share(leads < FAR_BEHIND),
        "The same two, with MODE's DE update as a third peer": (
            f"{_share(of_three >= 0)}; {_share(of_three < FAR_BEHIND)}"
        ),
        **_common(rows),
    }


def _turned_targets(rows):
    return {
        f"Above both {' and '.join(CONTESTANTS)} (target: all)": _share([r.lead > 0 for r in rows]),
        "Runs on the global front with four variables (target: 95%)": _reached(
            [row for row in rows if row.case.problem.n_var == 4]
        ),
        **_common(rows),
    }


def _common(rows):
    runs = [run for row in rows for run in row.runs]
    return {
        "Runs that said `converged` while more than 3% behind": (
            f"{sum(row.false_stops for row in rows)} of {len(runs)}"
        ),
        "Runs that broke a rule": sum(
            bool(r.faults) for row in rows for r in row.runs + row.further
        ),
        "Evaluations, geometric mean": _evaluations(rows),
        "CPU seconds a run, functions included": f"{np.mean([run.seconds for run in runs]):.2f}",
    }


def _family(label, rows):
    leads = np.array([row.lead for row in rows])
    counts = len(rows), np.sum(leads >= 0), np.sum(leads < FAR_BEHIND)
    return [label, *counts, f"{np.median(leads):+.2%}", _evaluations(rows)]


def _loss(row):
    name = max(CONTESTANTS, key=lambda peer: row.peers[peer] == better_peer(row.peers))
    seeds = ", ".join(_shown(run.score) for run in row.runs)
    return (
        f"- {_label(row.case.name, row)}: {row.lead:+.3%} ({seeds} against {name}'s "
        f"{_shown(row.peers[name])}); {row.effort}"
    )


def _faults(rows):
    lines = [
        f"- {_label(row.case.name, row)}, seed {seed}: {', '.join(run.faults)}"
        for row in rows
        for seed, run in enumerate(row.runs + row.further)
        if run.faults
    ]
    return ["", "Broken rules:", "", *lines] if lines else []


def _shown(score):
    if score.hypervolume:
        return f"{score.hypervolume:.4f}"
    return f"{score.distance:.3g} away" if score.found else "nothing feasible"


def _reached(rows):
    return _share([run.on_global_front for row in rows for run in row.runs + row.further])


def _share(flags):
    return f"{np.sum(flags)} of {len(flags)} ({np.mean(flags):.1%})" if len(flags) else "none run"


def _evaluations(rows):
    return f"{np.exp(np.mean([np.log(run.nfev) for row in rows for run in row.runs])):.0f}"


def _label(text, row):
    return text + " (held out)" * row.case.held_out


def _family_label(row):
    return _label(row.case.family, row)


def _groups(rows, label):
    groups = {}
    for row in sorted(rows, key=lambda row: row.case.held_out):
        groups.setdefault(label(row), []).append(row)
    return groups.items()


def _halves(rows, summarise):
    groups = _groups(rows, lambda row: "Held out" if row.case.held_out else "Tuning set")
    columns = {label: summarise(group) for label, group in groups}
    keys = next(iter(columns.values()))
    return _table(["", *columns], [[key, *(c[key] for c in columns.values())] for key in keys])


def _table(head, rows):
    return [f"| {' | '.join(map(str, row))} |" for row in (head, ["---"] * len(head), *rows)]
