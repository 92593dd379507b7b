"""Our own pool: when it is kept, and how it starts and ends in awkward places."""

import importlib
import multiprocessing
import os
import signal
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from two_bowls import NO_MODELS, solve

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="forks, signals and reads /proc")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Importable, and beside an environment called `v`."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "v"))
    yield tmp_path
    sys.modules.pop("vehicle", None)


def value_on_workers(fun):
    return solve(fun, [0.5, 0.5], workers=2, max_evals=1, options=NO_MODELS).F[0, 0]


def test_parked_workers_follow_edits_and_reloads(folder):
    source = "mass = int(open(__file__ + '.txt').read())\nfun = lambda x: [{}, 0]"
    (folder / "vehicle.py").write_text(source.format("mass"))
    (folder / "vehicle.py.txt").write_text("1")
    vehicle = importlib.import_module("vehicle")
    assert value_on_workers(lambda x: vehicle.fun(x)) == 1
    (folder / "vehicle.py").write_text(source.format("10 * mass"))
    importlib.reload(vehicle)
    assert value_on_workers(lambda x: vehicle.fun(x)) == 10
    (folder / "vehicle.py.txt").write_text("2")
    importlib.reload(vehicle)
    assert value_on_workers(lambda x: vehicle.fun(x)) == 20


def test_workers_are_kept_until_a_module_that_only_they_import_changes(folder):
    def fun(x):
        import tyres

        return [tyres.grip, 0]

    (folder / "tyres.py").write_text("grip = 1")
    assert value_on_workers(fun) == 1 and "tyres" not in sys.modules
    workers = {child.pid for child in multiprocessing.active_children()}
    assert value_on_workers(lambda x: [os.getpid(), 0]) in workers
    (folder / "tyres.py").write_text("grip = 22")
    assert value_on_workers(fun) == 22


START = """
import os, signal, subprocess, sys, time
import moocore

def solve(workers, fun=lambda x: [x @ x, (x - 1) @ (x - 1)]):
    settings = {"max_evals": 8, "seed": 0, "options": {"surrogate": False}}
    return moocore.minimize(fun, bounds=[(-2, 2)] * 2, workers=workers, **settings).nfev
"""


def run_to_its_end(folder, program, **environment):
    """Its output. The pipes close only when every process that it started has ended."""
    path = folder / "program.py"
    path.write_text(START + textwrap.dedent(program))
    command, pipe = [sys.executable, path], subprocess.PIPE
    with subprocess.Popen(
        command, stdout=pipe, stderr=pipe, env=os.environ | environment, start_new_session=True
    ) as process:
        try:
            output, errors = process.communicate(timeout=45)  # an idle worker leaves after 60
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    assert (process.returncode, errors.decode()) == (0, "")
    return output.decode().split()


@linux_only
def test_workers_and_their_programs_are_killed_without_psutil_or_pgrep(tmp_path):
    (tmp_path / "psutil.py").write_text("raise ImportError")
    program = """
        def simulate(x, parent=os.getpid()):
            with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"]):
                os.kill(parent, signal.SIGINT)

        print(solve(2), solve(3))
        try:
            solve(3, lambda x: os._exit(1))
        except RuntimeError:
            print("crashed")
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            moocore.minimize(simulate, [0.0], max_evals=1, workers=2, options={"surrogate": False})
        except KeyboardInterrupt:
            print("interrupted")
    """
    output = run_to_its_end(tmp_path, program, PATH=str(tmp_path))
    assert output == ["8", "8", "crashed", "interrupted"]


@linux_only
def test_inside_a_pool_and_a_process_of_multiprocessing(tmp_path):
    program = """
        import multiprocessing

        def in_other_processes():
            me = os.getpid()
            count = solve(2, lambda x: [x[0], 1 / (os.getpid() != me)])
            print(count, multiprocessing.current_process().daemon, flush=True)

        context = multiprocessing.get_context("fork")
        with context.Pool(1) as pool:
            pool.apply(in_other_processes)
        process = context.Process(target=in_other_processes)
        process.start()
        process.join()
    """
    assert run_to_its_end(tmp_path, program) == ["8", "True", "8", "False"]


@linux_only
def test_whatever_the_programs_start_method(tmp_path):
    program = """
        import multiprocessing
        from joblib.externals.loky.backend.context import set_start_method

        if __name__ == "__main__":
            multiprocessing.set_start_method("forkserver")
            set_start_method("forkserver")
            print(solve(2))
    """
    assert run_to_its_end(tmp_path, program) == ["8"]


@pytest.mark.parametrize(
    ("python", "floor", "broken"),
    [("3.13", "1.3", ["1.5.0", "1.5.1"]), ("3.14", "1.5.2", ["1.3.2", "1.4.2", "1.5.0", "1.5.1"])],
)
def test_the_declared_joblib_suits_the_python(python, floor, broken):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]

    def allowed(lines):
        joblibs = [r for r in map(Requirement, lines) if r.name == "joblib"]
        (chosen,) = (r for r in joblibs if r.marker.evaluate({"python_version": python}))
        return list(chosen.specifier.filter([floor, *broken]))

    lines = project["dependencies"]
    assert allowed(lines) == allowed(line.replace(">=", "==") for line in lines) == [floor]
