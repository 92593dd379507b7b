"""Pair our timings with the peers' and write them as Markdown."""

import math
from statistics import geometric_mean
from typing import NamedTuple

from .. import headline

CORE = ("ranking", "filtering", "hypervolume")


class Case(NamedTuple):
    task: str
    shape: str
    m: int
    n: int


class Timing(NamedTuple):
    seconds: float
    answer: float


class Row(NamedTuple):
    case: Case
    peer: str
    peer_seconds: float
    seconds: tuple[float, float]  # with one thread and with two

    def ratio(self, threads: int) -> float:
        return self.peer_seconds / self.seconds[threads - 1]


Timings = dict[tuple[Case, str], Timing]


def read_timings(report: dict) -> Timings:
    """The best time of each case and library in a pytest-benchmark report."""
    timings = {}
    for entry in report["benchmarks"]:
        given = entry["params"]
        task = given.get("name", entry["name"].removeprefix("test_").partition("[")[0])
        case = Case(task, given["shape"], given["m"], given["n"])
        timing = Timing(entry["stats"]["min"], entry["extra_info"]["answer"])
        timings[case, given.get("library", "moocore")] = timing
    return timings


def pair(peers: Timings, one_thread: Timings, two_threads: Timings) -> list[Row]:
    rows = []
    for (case, library), theirs in peers.items():
        ours = one_thread[case, "moocore"], two_threads[case, "moocore"]
        tolerance = 0.05 if case.task == "hv_approx" else 1e-9 if case.task in CORE else 1e-6
        if not all(math.isclose(own.answer, theirs.answer, rel_tol=tolerance) for own in ours):
            raise SystemExit(f"{case}: {library} answers {theirs.answer}, but we have {ours}")
        peer = "PyPI moocore" if library == "moocore" else library
        rows.append(Row(case, peer, theirs.seconds, (ours[0].seconds, ours[1].seconds)))
    return rows


def summary(rows: list[Row]) -> str:
    core = [row for row in rows if row.case.task in CORE]
    groups = {("**ranking, filtering and hypervolume**", "PyPI moocore"): core} if core else {}
    for row in rows:
        groups.setdefault((row.case.task, row.peer), []).append(row)
    header = ["Task", "Peer", "Cases", "Geometric mean, 1 thread", "Worst, 1 thread"]
    header += ["Geometric mean, 2 threads", "Worst, 2 threads"]
    lines = [
        [*key, len(group), *_spread(group, 1), *_spread(group, 2)] for key, group in groups.items()
    ]
    return table(header, lines)


def headline_row(rows: list[Row]) -> str:
    """On one thread. Where several peers have a function, each case counts its fastest."""
    ratios = {row.case: row.ratio(1) for row in sorted(rows, key=lambda row: -row.ratio(1))}
    result = f"{geometric_mean(ratios.values()):.1f} times faster"
    if core := [ratio for case, ratio in ratios.items() if case.task in CORE]:
        result += f"; {geometric_mean(core):.1f} times at ranking, filtering and hypervolume"
    slower = sum(ratio < 1 for ratio in ratios.values())
    return headline(
        f"Point sets ({len(ratios)})",
        "PyPI's `moocore`; for crowding, pygmo or pymoo",
        result,
        f"Slower on {slower}; the least ratio is {min(ratios.values()):.2f}",
    )


def details(rows: list[Row]) -> str:
    header = ["Task", "Shape", "Objectives", "Points", "Peer", "Peer, ms", "Ours, ms"]
    header += ["Ratio, 1 thread", "Ratio, 2 threads"]
    lines = []
    for row in rows:
        times = [f"{1000 * seconds:.3f}" for seconds in (row.peer_seconds, row.seconds[0])]
        lines.append([*row.case, row.peer, *times, f"{row.ratio(1):.1f}", f"{row.ratio(2):.1f}"])
    return table(header, lines)


def table(header: list[str], lines: list[list]) -> str:
    lines = [header, ["---"] * len(header), *lines]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _spread(rows: list[Row], threads: int) -> tuple[str, str]:
    worst = min(rows, key=lambda row: row.ratio(threads))
    where = f"{worst.case.shape}, {worst.case.n} by {worst.case.m}"
    mean = geometric_mean(row.ratio(threads) for row in rows)
    return f"{mean:.1f}", f"{worst.ratio(threads):.1f} ({where})"
