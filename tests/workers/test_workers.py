import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster
from two_bowls import (
    FEW,
    NO_MODELS,
    Spy,
    assert_identical,
    bowls,
    bowls_jacobian,
    budget,
    each_alone,
    solve,
)

import moocore


class Immediate(Executor):
    """The least that an executor can be."""

    def submit(self, function, /, *args):
        future = Future()
        future.set_result(function(*args))
        return future


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module", params=["count", "threads", "processes", "plain", "dask"])
def workers(request):
    if request.param == "threads":
        with ThreadPoolExecutor(5) as executor:
            yield executor
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
            yield executor
    elif request.param == "dask":
        yield request.getfixturevalue("client")
    else:
        yield 2 if request.param == "count" else Immediate()


@pytest.mark.parametrize(
    "arguments",
    [
        {"fun": lambda x: bowls(x) if x[0] < 0.8 else np.nan},
        {"jac": bowls_jacobian, "constraints": {"type": "ineq", "fun": lambda x: x[0] - 0.5}},
        {"jac": "cs", "vectorized": True},
        {"fun": lambda x: bowls(x) if x[0] < 0.8 else np.nan, "max_evals": FEW, "options": None},
    ],
)
def test_results_do_not_depend_on_the_workers(workers, arguments):
    common = {"n_points": 6, "max_evals": 90, "options": NO_MODELS} | arguments
    assert_identical(solve(workers=workers, **common), solve(**common))


def test_heavy_arguments(workers):
    common = {"args": (np.ones(50_000),), "max_evals": 60, "options": NO_MODELS}

    def fun(x, table):
        return bowls(x) * table[-1]

    assert_identical(solve(fun, workers=workers, **common), solve(fun, **common))


class MeshError(Exception):
    """Plain pickling cannot rebuild this."""

    def __init__(self, code, place):
        super().__init__(f"code {code} at {place}")
        self.code = code


def test_the_users_own_exception_comes_back(workers):
    def fun(x):
        if abs(x[0] - x[1]) < 1e-3:
            raise MeshError(7, x)
        return bowls(x)

    with pytest.raises(MeshError) as serial:
        solve(fun)
    with pytest.raises(MeshError) as parallel:
        solve(fun, workers=workers)
    assert str(parallel.value) == str(serial.value) and parallel.value.code == 7
    np.testing.assert_array_equal(parallel.value.partial_result.F, serial.value.partial_result.F)


def test_a_changing_shape_is_named(workers):
    with pytest.raises(ValueError, match="but had shape"):
        solve(lambda x: np.ones(2 + (x[0] > 0)), workers=workers)


def test_a_journal_moves_between_workers(workers, tmp_path):
    common = {"journal": tmp_path / "run", "max_evals": 60, "options": NO_MODELS}
    first = solve(workers=workers, **common)
    assert_identical(solve(**common), first)
    assert len(moocore.read_journal(tmp_path / "run")["X"]) == first.nfev


@each_alone
def test_a_vectorised_matrix_product_is_cut_without_changing_a_bit(method):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(7, 7)), rng.normal(size=7)

    def fun(X):
        return np.column_stack([((X @ A) ** 2).sum(axis=1), X @ b])

    common = {"bounds": [(-1, 1)] * 7, "vectorized": True, "method": method}
    common["max_evals"] = budget(method, 1500)
    with ThreadPoolExecutor(3) as threads:
        assert_identical(solve(fun, workers=threads, **common), solve(fun, **common))


def test_a_batch_occupies_all_the_workers_at_once():
    together = threading.Barrier(32)

    def fun(x):
        together.wait(timeout=60)
        return bowls(x)

    with ThreadPoolExecutor(32) as threads:
        starts = np.linspace([0, 0], [1, 1], 32)
        result = solve(fun, starts, max_evals=32, workers=threads, options=NO_MODELS)
    assert result.nfev == 32 and not together.broken


def test_the_default_methods_batches_are_wide_enough_for_a_cluster():
    widths, curvatures = [], np.linspace(1, 4, 20)

    def fun(X):
        widths.append(len(X))
        return np.column_stack([X**2 @ curvatures, (X - 1) ** 2 @ curvatures[::-1]])

    moocore.minimize(fun, bounds=[(-2, 2)] * 20, vectorized=True, seed=0)
    assert sum(widths) / np.ceil(np.divide(widths, 32)).sum() > 20


def test_a_count_of_workers_means_other_processes():
    parent = os.getpid()
    assert solve(lambda x: bowls(x) if os.getpid() != parent else None, workers=2).success


def test_max_time_stops_the_workers():
    fun = Spy(lambda x: time.sleep(0.1) or bowls(x))
    with ThreadPoolExecutor(2) as threads:
        result = solve(fun, workers=threads, max_time=0.15)
    assert result.status == "max_time" and result.nfev == len(fun.points) <= 4


def test_what_cannot_be_pickled_is_explained():
    with pytest.raises(TypeError, match=r"cannot be sent to other processes.*Use threads"):
        solve(lambda x, lock: bowls(x), args=(threading.Lock(),), workers=2)


def test_a_crashed_process_is_an_error_and_the_next_solve_works():
    with pytest.raises(RuntimeError, match="terminated") as caught:
        solve(lambda x: os._exit(1) if abs(x[0] - x[1]) < 1e-3 else bowls(x), workers=2)
    assert len(caught.value.partial_result.X)
    assert solve(workers=2).success


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_killing_a_dask_worker_changes_nothing(client, tmp_path):
    def fun(x):
        if abs(x[0] - x[1]) < 1e-3:
            try:
                (tmp_path / "killed").touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            except FileExistsError:
                pass
        return bowls(x)

    common = {"n_points": 6, "method": "ndsd"}
    assert_identical(solve(fun, workers=client, **common), solve(**common))
    assert (tmp_path / "killed").exists()
