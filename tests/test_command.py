import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import moocore
from moocore._cli import main

MODEL = """
import moocore
from model_data import CENTRE

def fun(x):
    return [x[0] ** 2, (x[0] - CENTRE) ** 2]

def fragile(x):
    return fun(x) if not 0.4 < x[0] < 0.6 else [float("no mesh"), 0]

def interrupted(x, calls=iter(range(10**6))):
    if next(calls) == 30:
        raise KeyboardInterrupt
    return fun(x)

box = {"bounds": [(-2, 2)]}
problem = moocore.Problem(fun, **box, objective_names=["cost", "mass"])
broken = moocore.Problem(fragile, **box)
stopped = moocore.Problem(interrupted, **box)
wrong_slope = moocore.Problem(fun, **box, jac=lambda x: [[1.0], [1.0]])
impossible = moocore.Problem(fun, **box, constraints={"type": "ineq", "fun": lambda x: x - 3})

if __name__ == "__main__":
    raise SystemExit("not for the command")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "model_data.py").write_text("CENTRE = 1")
    (tmp_path / "unfinished.py").write_text("def fun(:")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_a_test_problem_to_csv_and_picture(capsys):
    assert main(["solve", "ZDT1", "--out", "front.csv", "--plot", "front.png", "--seed", "1"]) == 0
    out, err = capsys.readouterr()
    table = np.genfromtxt("front.csv", delimiter=",", names=True)
    assert np.median(abs(table["f2"] - 1 + np.sqrt(table["f1"]))) < 1e-6
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    assert out.startswith("ZDT1: ") and "wrote front.csv" in out and err == ""


def test_the_picture_of_a_short_run_says_what_is_unfinished():
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert main(["solve", "DTLZ2", "--max-evals=200", "--seed=0", "--plot=front.svg"]) == 0
    picture = Path("front.svg").read_text(encoding="utf-8")
    assert ", max_evals<" in picture and ">not converged<" in picture and ">picked: row" in picture


def test_flags_reach_minimize(capsys):
    flags = "--method ndsd --n-points 7 --max-evals 1e3 --tol 1e-4 --max-time 99 --seed 3"
    flags += " --option max_iter=5 --n-var 6 --n-obj 4 --out front.npz --quiet"
    assert main(["solve", "dtlz2", *flags.split()]) == 0
    expected = moocore.minimize(
        moocore.problems.get("DTLZ2", n_var=6, n_obj=4),
        method="ndsd",
        n_points=7,
        tol=1e-4,
        seed=3,
        options={"max_iter": 5},
    )
    np.testing.assert_array_equal(moocore.load("front.npz").X, expected.X)
    assert capsys.readouterr() == ("", "")


def test_the_surrogate_method_takes_its_budget_and_batch_size(capsys):
    command = ["solve", "BNH", "--method", "surrogate", "--seed", "3", "--out", "front.npz"]
    assert main(command) != 0 and "needs max_evals" in capsys.readouterr().err
    assert main([*command, "--max-evals", "24", "--option", "batch_size=4"]) == 0
    settings = {"method": "surrogate", "max_evals": 24, "seed": 3, "options": {"batch_size": 4}}
    expected = moocore.minimize(moocore.problems.get("BNH"), **settings)
    np.testing.assert_array_equal(moocore.load("front.npz").X, expected.X)


def test_a_model_file_on_workers_with_a_journal():
    flags = ["--workers", "2", "--journal", "run", "--n-points", "5"]
    command = [sys.executable, "-m", "moocore", "solve", "model.py:problem", *flags]
    first = subprocess.run(command, capture_output=True, text=True)
    recorded = Path("run").read_bytes()
    second = subprocess.run(command, capture_output=True, text=True)
    assert (first.returncode, first.stderr) == (0, "") and "mass (min)" in first.stdout
    assert second.stdout == first.stdout and Path("run").read_bytes() == recorded


def test_a_terminal_gets_a_progress_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["solve", "model.py"]) == 0
    assert "evals" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["UPPER.PY", "UPPER.PY:problem"])
def test_a_model_file_in_capitals(name, capsys):
    Path("UPPER.PY").write_text(MODEL)
    assert main(["solve", name, "--n-points", "5", "--option", "global_search=FALSE"]) == 0
    assert "mass (min)" in capsys.readouterr().out
    assert main(["solve", name, "--out", "UPPER.PY"]) == 2
    assert Path("UPPER.PY").read_text() == MODEL


def test_the_list_of_problems(capsys):
    assert main(["problems"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert [row[0] for row in rows] == moocore.problems.names() + moocore.problems.names(
        discrete=True
    )
    assert rows[0][:4] == ["ZDT1", "30", "2", "0"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ZDT9", "Did you mean ZDT1"),
        ("missing.py:problem", "no Python file missing.py"),
        ("model.py:other", "does not define 'other'"),
        ("model.py:fun", "is not a problem"),
        ("model.py:box", "not dict"),
        ("model.py --n-var 3", "only to the test problems"),
        ("model.py:wrong_slope --check-jacobian", "of the Jacobian of F"),
        ("model.py --out model.py", "different files"),
        ("ZDT1 --out run --journal run", "different files"),
        ("ZDT1 --n-points 0", "n_points must be"),
        ("ZDT1 --option speed=9", "unknown option 'speed'"),
        ("ZDT1 --out nowhere/front.csv", "no folder nowhere"),
        ("ZDT1 --out .", "is a folder"),
        ("ZDT1 --plot front.doc", "end the name with .png"),
        ("ZDT1 --journal model.py", "not a moocore journal"),
    ],
)
def test_bad_input_takes_one_line(arguments, message, capsys):
    assert main(["solve", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert out == "" and message in err and err.count("\n") == 1


@pytest.mark.parametrize(
    "arguments", ["", "solve", "solve ZDT1 --method x", "solve ZDT1 --option x"]
)
def test_bad_usage(arguments):
    with pytest.raises(SystemExit) as caught:
        main(arguments.split())
    assert caught.value.code == 2


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("broken", 1, "in fragile"),
        ("impossible", 3, "No feasible"),
        ("stopped", 130, "interrupted"),
    ],
)
def test_a_run_that_goes_wrong_still_writes_what_it_has(name, code, message, capsys):
    assert main(["solve", f"model.py:{name}", "--out", "front.npz", "--seed", "1"]) == code
    assert message in capsys.readouterr().err and len(moocore.load("front.npz").X)


def test_exceptions_can_be_skipped():
    assert main(["solve", "model.py:broken", "--option", "on_error=skip"]) == 0


def test_a_syntax_error_in_the_model(capsys):
    assert main(["solve", "unfinished.py"]) == 1
    assert "SyntaxError" in capsys.readouterr().err
