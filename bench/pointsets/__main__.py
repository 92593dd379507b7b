"""Time the point-set functions here and in the peers' environment, and write the ratios."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from ._report import Timings, details, headline_row, pair, read_timings, summary, table

ROOT = Path(__file__).resolve().parents[2]
OUT = ROOT / "out" / "pointsets"


def run_timings(label: str, python: str, environment: dict[str, str], selection: str) -> Timings:
    print(f"Timing {label}...", file=sys.stderr)
    report = OUT / f"{label}.json"
    command = [python, "-m", "pytest", "bench/pointsets/timings.py", "-q", "-k", selection]
    command += ["--benchmark-max-time=0.1", "--benchmark-min-rounds=3", "--benchmark-quiet"]
    command += ["--tb=line", "--benchmark-disable-gc", f"--benchmark-json={report}"]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"Timing {label} failed:\n{done.stdout}{done.stderr}")
    return read_timings(json.loads(report.read_text()))


def best_of(turns: tuple[Timings, ...]) -> Timings:
    """A shared machine has slow spells that outlast one turn."""
    return {key: min(turn[key] for turn in turns) for key in turns[0]}


def environment(threads: int, *, peer: bool = False) -> dict[str, str]:
    variables = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    if peer:  # or our moocore could hide theirs
        variables.pop("PYTHONPATH", None)
    return variables


def memory_table() -> str:
    if sys.platform != "linux":
        return "Memory is measured on Linux only."
    lines = []
    for shape in ("cloud", "front"):
        command = [sys.executable, "-m", "bench.pointsets.memory", shape]
        peaks = [subprocess.check_output(command, cwd=ROOT, env=environment(k)) for k in (1, 2)]
        lines.append([shape, *(f"{float(peak):.0f}" for peak in peaks)])
    return table(["Shape", "MB, 1 thread", "MB, 2 threads"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.pointsets", description=__doc__)
    parser.add_argument("-k", default="", help="run only the cases that match, as in pytest")
    parser.add_argument("--rounds", type=int, default=1, help="take the best of so many turns each")
    arguments = parser.parse_args()
    peer = os.environ.get("MOOCORE_PEER_PYTHON", str(ROOT / ".venv-peers" / "bin" / "python"))
    if not Path(peer).exists():
        raise SystemExit(
            f"{peer} does not exist. Make a virtual environment with pymoo, pygmo and "
            "pytest-benchmark, and point MOOCORE_PEER_PYTHON at its python."
        )
    OUT.mkdir(parents=True, exist_ok=True)
    runners = [
        ("peers", os.path.abspath(peer), environment(1, peer=True)),
        ("one-thread", sys.executable, environment(1)),
        ("two-threads", sys.executable, environment(2)),
    ]
    rounds = [
        [run_timings(*runner, arguments.k) for runner in runners]
        for _ in range(max(arguments.rounds, 1))
    ]
    rows = pair(*map(best_of, zip(*rounds, strict=True)))
    sections = [
        "# Point-set functions",
        "A ratio is the peer's best time over ours: above 1 we are faster. Peers use one thread.",
        summary(rows),
        headline_row(rows),
        "## Memory beyond the input, ranking a million points in three objectives",
        memory_table(),
        "## Every case",
        details(rows),
    ]
    text = "\n\n".join(sections) + "\n"
    (OUT / "report.md").write_text(text)
    print(text)


if __name__ == "__main__":
    main()
