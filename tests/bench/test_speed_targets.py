"""Each section of the speed benchmarks on made-up measurements, and the exit status."""

import os
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from bench import MISSED
from bench.speed import __main__ as command
from bench.speed import coverage, default, growth, imports, mosqp, overhead, threads
from bench.speed._races import Lap, Race, details, summary

SMOKE = SimpleNamespace(smoke=True, all=False, seed=0)


def race(ratio, volume=1.0, nfev=1000, name="case", peer="pymoo"):
    return Race(name, Lap(1.0, volume, nfev), {peer: Lap(ratio, 1.0, 0)})


def is_met(section):
    """The verdict, which the text must agree with."""
    paragraphs, met = section.report(SMOKE)
    assert met == all("(miss)" not in paragraph for paragraph in paragraphs)
    return met


@pytest.mark.parametrize(
    ("verdicts", "flags", "status"),
    [((True, True), [], 0), ((False, True), [], MISSED), ((False, False), ["--smoke"], 0)],
)
def test_the_exit_status_follows_the_verdicts_and_not_the_text(
    monkeypatch, tmp_path, verdicts, flags, status
):
    for section, met in zip((imports, threads), verdicts, strict=True):
        monkeypatch.setattr(section, "report", lambda _, met=met: (["a (miss)" * met], met))
    monkeypatch.setattr(command, "OUT", tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr("sys.argv", ["speed", "imports", "threads", *flags])
    with pytest.raises(SystemExit) as stop:
        command.main()
    assert stop.value.code == status
    assert len([*tmp_path.iterdir()]) == (0 if flags else 2)


def test_a_loss_is_shown_and_is_no_miss():
    races = [race(0.5, name="slow"), race(8, volume=0.9), race(16, volume=0.9)]
    text, met = summary({"All": races}, {"pymoo": 3})
    assert met and text.splitlines()[2] == (
        "| All | pymoo | 4.0, target 3 | 0.5 (slow) | **1 of 3, target 0 (loss)** | "
        "**2 of 3, target 0 (loss)** |"
    )
    slow, lower = details(races).splitlines()[2:4]
    assert slow.endswith("| **0.5 (loss)** | 1.0000 |")
    assert lower.endswith("| 8.0 | **1.0000 (loss)** |")


@pytest.mark.parametrize(
    ("change", "met"),
    [
        ({}, True),
        ({"mode": 5.9}, False),
        ({"pygmo": 9.9}, False),
        ({"pymoo": 99}, False),
        ({"nfev": 3010}, False),
        ({"calls": 1001}, False),
    ],
)
def test_the_default_method_must_meet_every_target(monkeypatch, change, met):
    found = {"mode": 6.1, "pygmo": 10.1, "pymoo": 101, "nfev": 2990, "calls": 999} | change
    peers = {peer: Lap(found[peer], 1.0, 0) for peer in ("mode", "pygmo", "pymoo")}
    effort = default.Effort(Race("case", Lap(1.0, 1.0, found["nfev"]), peers), 9, found["calls"], 1)
    monkeypatch.setattr(default, "Peers", nullcontext)
    monkeypatch.setattr(default, "measure", lambda *_: effort)
    assert is_met(default) == met


@pytest.mark.parametrize(("ratio", "met"), [(10.1, True), (9.9, False)])
def test_mosqp(monkeypatch, ratio, met):
    monkeypatch.setattr(mosqp, "Peers", nullcontext)
    monkeypatch.setattr(mosqp, "race", lambda *_: race(ratio))
    assert is_met(mosqp) == met


@pytest.mark.parametrize(("gain", "met"), [(2.1, True), (1.9, False)])
def test_coverage(monkeypatch, gain, met):
    def minimize(problem, n_points, seed):
        return SimpleNamespace(F=[gain if n_points == 10 else 1.0], nfev=1, status="converged")

    monkeypatch.setattr("moocore.minimize", minimize)
    monkeypatch.setattr("bench.problems.surface_distance", lambda name, F: F[0])
    assert is_met(coverage) == met


@pytest.mark.parametrize(
    ("seconds", "megabytes", "met"),
    [(15, 500, True), (15.1, 500, False), (15, 501, False), (15, float("nan"), True)],
)
def test_growth(monkeypatch, seconds, megabytes, met):
    def solve(family, method, grown, size, seed):
        time = 1 if size == 5 else seconds
        return {"seconds": time, "megabytes": megabytes, "status": "converged", "F": []}

    monkeypatch.setattr(growth, "solve", solve)
    monkeypatch.setattr(growth, "volume", lambda *_: 1.0)
    assert is_met(growth) == met


@pytest.mark.parametrize(("added", "met"), [(b"0.049", True), (b"0.051", False)])
def test_imports(monkeypatch, added, met):
    monkeypatch.setattr("subprocess.check_output", lambda *_, env: b"0.1 " + added)
    assert is_met(imports) == met


@pytest.mark.parametrize(("ratio", "met"), [(1.49, True), (1.51, False)])
def test_overhead(monkeypatch, ratio, met):
    monkeypatch.setattr(overhead, "ten_microseconds", lambda *_: None)
    monkeypatch.setattr(overhead, "measure", lambda *_: (100, ratio, 1.0))
    assert is_met(overhead) == met


@pytest.mark.parametrize(("ratio", "met"), [(1.61, True), (1.59, False)])
def test_threads(monkeypatch, ratio, met):
    def solve_apart(name, count, **settings):
        return {"seconds": ratio if count == 1 else 1.0, "digest": ""}

    monkeypatch.setattr(threads, "solve_apart", solve_apart)
    assert is_met(threads) == met
