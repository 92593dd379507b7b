"""The peers are set up well enough to find an easy front, and their cache is used."""

import os
import subprocess
from pathlib import Path

import pytest

from bench import problems
from bench.peers import Peers

PYTHON = os.environ.get("MOOCORE_PEER_PYTHON", Path(__file__).parents[2] / ".venv-peers/bin/python")
needs_peers = pytest.mark.skipif(not Path(PYTHON).exists(), reason="the peers are not installed")


@pytest.fixture
def fcmaes():
    if subprocess.run([PYTHON, "-c", "import fcmaes"], capture_output=True).returncode:
        pytest.skip("the peers' environment lacks fcmaes")


@needs_peers
def test_peers_solve_a_badly_scaled_constrained_problem(tmp_path, monkeypatch):
    monkeypatch.setenv("MOOCORE_BENCH_CACHE", str(tmp_path))
    name = "SRN+shift1+units1"
    problem, front = problems.problem(name), problems.reference_front(name)
    with Peers() as peers:
        runs = {peer: peers.front(peer, name) for peer in ("pygmo", "slsqp")}
        timed = peers.run("slsqp", name, per_point=True)
    assert timed.seconds > 0
    assert (timed.X == runs["slsqp"].X).all()
    for run in runs.values():
        best = problems.normalised_hypervolume(problems.even_subset(front), front)
        assert 0.99 < problems.normalised_hypervolume(run.F, front) / best < 1.002
        assert (problem.fun(run.X) == run.F).all()
    assert (runs["pygmo"].nfev, runs["pygmo"].njev) == (25_000, 0)

    monkeypatch.setenv("MOOCORE_PEER_PYTHON", str(tmp_path / "absent"))
    assert (Peers(tmp_path).front("pygmo", name).X == runs["pygmo"].X).all()


@needs_peers
def test_mode_solves_it_too_and_repeats_itself(fcmaes, tmp_path):
    name = "SRN+shift1+units1"
    front = problems.reference_front(name)
    best = problems.normalised_hypervolume(problems.even_subset(front), front)
    with Peers(tmp_path) as peers:
        first, again, other = (peers.run(peer, name) for peer in ("mode", "mode", "mode-de"))
    assert first.X.tolist() == again.X.tolist() != other.X.tolist()
    for run in (first, other):
        assert 90 < len(run.X) <= 100
        assert run.nfev == 25_000
        assert 0.99 < problems.normalised_hypervolume(run.F, front) / best < 1.002


@needs_peers
@pytest.mark.parametrize("peer", ["mode", "pygmo"])
def test_a_lean_run_loses_nothing_without_scaling(peer, fcmaes, tmp_path):
    name = "ZDT2(n_var=8)+shift1+units1"
    front = problems.reference_front(name)
    with Peers(tmp_path) as peers:
        runs = [peers.run(peer, name, lean=lean) for lean in (False, True)]
    scaled, lean = (problems.normalised_hypervolume(run.F, front) for run in runs)
    assert runs[1].nfev == 25_000 and runs[0].X.tolist() != runs[1].X.tolist()
    assert lean == pytest.approx(scaled, rel=2e-3)


def test_a_missing_environment_or_an_unknown_peer_is_explained(tmp_path, monkeypatch):
    monkeypatch.setenv("MOOCORE_PEER_PYTHON", str(tmp_path / "absent"))
    with pytest.raises(FileNotFoundError, match="MOOCORE_PEER_PYTHON"):
        Peers(tmp_path).run("pymoo", "ZDT1")
    with pytest.raises(ValueError, match="unknown peer 'deap'"):
        Peers(tmp_path).run("deap", "ZDT1")
