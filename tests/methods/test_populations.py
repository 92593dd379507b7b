"""Methods move whole populations: in kernels, and with the same result on any number of threads."""

import os
import subprocess
import sys

import pytest

import moocore
from moocore._methods import CONVERGING

SOLVES = """
import hashlib, os, signal
import moocore

def digest():
    problem = moocore.problems.get("DTLZ2", n_var=30)
    results = [
        moocore.minimize(problem, method=method, n_points=100, seed=0)
        for method in ("mosqp", "auto")
    ]
    results.append(moocore.minimize(problem, method="surrogate", max_evals=50, seed=0))
    return hashlib.sha256(b"".join(result.X.tobytes() for result in results)).hexdigest()

print(digest(), len(os.listdir("/proc/self/task")), flush=True)
if os.fork() == 0:
    signal.alarm(120)
    print(digest(), flush=True)
    os._exit(0)
os.wait()
"""


@pytest.fixture(scope="module")
def threaded_runs():
    """By OMP_NUM_THREADS: a digest of some fronts, the threads in use, and a child's digest."""
    if sys.platform != "linux":
        pytest.skip("forks, and counts threads in /proc")
    quiet = {"OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "passive"}
    return {
        threads: subprocess.check_output(
            [sys.executable, "-c", SOLVES],
            env=os.environ | quiet | {"OMP_NUM_THREADS": str(threads)},
            text=True,
        ).split()
        for threads in (1, 2)
    }


def test_threads_follow_the_environment_and_do_not_change_the_result(threaded_runs):
    (serial, one, *_), (parallel, two, *_) = threaded_runs.values()
    assert parallel == serial
    assert (one, two) == ("1", "1" if os.environ.get("MOOCORE_OPENMP") == "0" else "2")


def test_a_child_forked_after_a_threaded_solve_finishes_with_the_same_result(threaded_runs):
    parent, _, *child = threaded_runs[2]
    assert child == [parent]


def calls_per_round(problem, **arguments):
    """Calls made from Python, by the round since the slowest of more points takes more rounds."""
    calls = 0

    def count(frame, event, argument):
        nonlocal calls
        calls += event in ("call", "c_call")

    previous = sys.getprofile()
    sys.setprofile(count)
    try:
        result = moocore.minimize(problem, seed=0, **arguments)
    finally:
        sys.setprofile(previous)
    return calls / result.nit, result


@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("method", CONVERGING)
def test_python_does_not_loop_over_points(method, n_obj):
    problem = moocore.problems.get("DTLZ2", n_var=5, n_obj=n_obj)
    moocore.minimize(problem, method=method, n_points=5, seed=0)  # imports the method
    few, _ = calls_per_round(problem, method=method, n_points=30)
    many, result = calls_per_round(problem, method=method, n_points=600)
    assert len(result.X) > 200
    assert many < 2 * few
