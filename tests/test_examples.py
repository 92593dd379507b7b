import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import moocore
from bench.mixed._catalogue import case
from bench.mixed._references import enumerated

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


def test_the_portfolio_is_efficient():
    names = runpy.run_path(EXAMPLES / "portfolio.py", run_name="__main__")
    result, covariance, returns = names["result"], names["COVARIANCE"], names["RETURNS"]
    assert result.success and os.path.exists("portfolio.csv")
    np.testing.assert_allclose(result.X.sum(axis=1), 1, atol=1e-8)
    variance, mean = result.F[result.pick()]
    least = minimize(
        lambda x: x @ covariance @ x,
        np.full(6, 1 / 6),
        bounds=[(0, 1)] * 6,
        constraints={"type": "eq", "fun": lambda x: [x.sum() - 1, returns @ x - mean]},
        tol=1e-12,
    )
    assert variance == pytest.approx(least.fun, rel=1e-5)


def test_the_lightest_cantilever_is_fully_stressed(capsys):
    result = runpy.run_path(EXAMPLES / "cantilever.py", run_name="__main__")["result"]
    assert result.success and os.path.exists("cantilever.png")
    assert "held by stress" in capsys.readouterr().out


def test_the_slow_simulator_resumes():
    example = EXAMPLES / "slow_simulator.py"
    problem = runpy.run_path(example)["problem"]
    common = {"n_points": 12, "journal": "reactor.journal", "options": {"on_error": "skip"}}
    moocore.minimize(problem, max_evals=600, seed=0, callback=lambda run: run.nfev > 450, **common)
    subprocess.run([sys.executable, example], check=True, capture_output=True)
    result = moocore.load("reactor.npz")
    assert len(moocore.read_journal("reactor.journal")["X"]) == result.nfev
    assert len(result.X) > 5 and result.F[:, 0].max() > 0.8


def test_the_coil_spring_has_every_design_that_enumeration_finds():
    names = runpy.run_path(EXAMPLES / "coil_spring.py", run_name="__main__")
    front = enumerated(case("spring")) / [1, 1e3]
    assert names["result"].success and os.path.exists("coil_spring.png")
    np.testing.assert_allclose(names["result"].F, front[front[:, 0].argsort()], rtol=1e-5)
