"""The script behind `make bench`, with a stand-in for the interpreter."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bench import MISSED, headline

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the script needs bash")
PARTS = ["speed", "large", "pointsets", "workers", "ndsd", "rugged", "dear", "mixed"]


@pytest.fixture
def run(tmp_path):
    """Runs the script. Each suite prints a row, and `bench.large` exits with the status given."""
    (tmp_path / "bench").mkdir()
    script = shutil.copy(Path(__file__).parents[2] / "bench" / "run", tmp_path / "bench")
    python = tmp_path / "python"
    python.write_text(
        f'#!/bin/sh\necho "$*"\necho "{headline("$3", "peer", "result", "losses")}"\n'
        '[ "$3" != bench.large ] || exit "$STATUS"\n'
    )
    python.chmod(0o755)

    def run(*parts, status=0):
        variables = os.environ | {"PYTHON": str(python), "STATUS": str(status)}
        return subprocess.run(
            ["bash", script, *parts], env=variables, capture_output=True, text=True
        )

    return run


def kinds(folder):
    rows = (folder / "out" / "bench" / "headline.md").read_text().splitlines()[2:]
    return [row.split("|")[1].strip().removeprefix("bench.") for row in rows]


def test_a_missed_target_stops_nothing(run, tmp_path):
    done = run(status=MISSED)
    assert done.returncode == 0
    assert "large.md: finished, with a missed target" in done.stdout
    assert kinds(tmp_path) == ["speed", "large", "quality", "dear", "mixed", "pointsets"]
    assert done.stdout.endswith((tmp_path / "out" / "bench" / "headline.md").read_text())
    kept = {part: (tmp_path / "out" / "bench" / f"{part}.md").read_text() for part in PARTS}
    assert all("--held-out" in kept[part] for part in ("rugged", "dear", "mixed"))


def test_a_crash_fails_the_run_once_the_other_parts_are_done(run, tmp_path):
    done = run(status=1)
    assert (done.returncode, done.stderr) == (1, "crashed: large\n")
    assert kinds(tmp_path)[1:] == [
        "The part `large` crashed",
        "quality",
        "dear",
        "mixed",
        "pointsets",
    ]


def test_the_table_takes_nothing_from_an_earlier_run(run, tmp_path):
    run()
    assert run("mixed").returncode == 0
    assert kinds(tmp_path) == ["mixed"]


def test_an_unknown_part_is_refused_before_any_work(run, tmp_path):
    done = run("speed", "lrage")
    assert done.returncode == 2 and "choose from speed large" in done.stderr
    assert not (tmp_path / "out").exists()
