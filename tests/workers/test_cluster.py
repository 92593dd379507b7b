"""Dask clusters on loopback, whose workers are threads of this process and so start at once."""

import threading
import time
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pytest
import ring
from distributed import Client, LocalCluster, get_worker
from two_bowls import NO_MODELS, assert_identical, bowls, bowls_jacobian, solve

import moocore

# Functions of this module reach the workers by name, so they share these.
calls, release = [], threading.Event()


@contextmanager
def open_client(workers):
    calls.clear()
    release.clear()
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        try:
            yield client
        finally:
            release.set()


@pytest.fixture(scope="module")
def client():
    with open_client(2) as client:
        yield client


def slow_while_alone(x):
    calls.append(get_worker().address)
    if len(set(calls)) == 1:
        time.sleep(0.3)
    return bowls(x)


@pytest.mark.parametrize("case", ["journal", "max_time", "vectorized"])
def test_an_adaptive_cluster_grows(case, tmp_path):
    arguments = {case: {"journal": tmp_path / "run", "max_time": 600, "vectorized": True}[case]}
    with open_client(1) as client:
        pace = {"interval": "50ms", "target_duration": "100ms", "wait_count": 10_000}
        client.cluster.adapt(minimum=1, maximum=2, **pace)
        result = solve(
            slow_while_alone, workers=client, max_evals=60, options=NO_MODELS, **arguments
        )
    assert len(set(calls)) > 1
    assert_identical(result, solve(max_evals=60, options=NO_MODELS))


def noted(x):
    calls.append(x)
    return bowls(x)


def hold():
    calls.append("held")
    return release.wait(10)


def test_an_empty_cluster_is_not_waited_for_past_max_time():
    with open_client(0) as client:
        latecomer = threading.Timer(10, client.cluster.scale, [1])
        latecomer.start()
        result = solve(noted, workers=client, max_time=0.2)
        latecomer.cancel()
        client.cluster.scale(1)
        client.submit(int, priority=-1).result(60)
    assert (result.status, result.nfev, calls) == ("max_time", 0, [])


def test_a_busy_cluster_is_not_waited_for_past_max_time():
    with open_client(1) as client:
        other_work = client.submit(hold)
        result = solve(noted, workers=client, max_time=0.2)
        release.set()
        assert other_work.result(60)
        client.submit(int, priority=-1).result(60)
    assert (result.status, result.nfev, calls) == ("max_time", 0, ["held"])


def outlasting(x):
    calls.append(x)
    time.sleep(1.2)
    return bowls(x)


def test_what_began_before_max_time_is_kept(tmp_path):
    with open_client(1) as client:
        result = solve(outlasting, workers=client, max_time=1, journal=tmp_path / "run")
    assert result.nfev == len(calls) == 1
    np.testing.assert_array_equal(result.X, calls)
    np.testing.assert_array_equal(moocore.read_journal(tmp_path / "run")["X"], calls)


def failing_second(x):
    calls.append(x)
    if len(calls) == 2:
        raise KeyError("mesh")
    release.wait(10 * (len(calls) > 2))
    return bowls(x)


def test_an_exception_cancels_the_backlog(tmp_path):
    common = {"journal": tmp_path / "run", "method": "ndsd", "n_points": 50}
    with open_client(1) as client:
        with pytest.raises(KeyError, match="mesh"):
            solve(failing_second, np.linspace([0, 0], [1, 1], 50), workers=client, **common)
        scheduler, worker = client.cluster.scheduler, client.cluster.workers[0]
        for _ in range(500):  # Dask passes a cancellation on in its own time
            time.sleep(0.01 * bool(scheduler.queued or worker.state.ready))
        release.set()
        client.submit(int, priority=-1).result(60)
    assert len(calls) <= 3


@dataclass
class Tables:
    shift: object


def test_futures_in_args_arrive_as_data(client):
    def arguments(shift, limit):
        return {
            "fun": lambda x, a, more: bowls(x - a - more["tables"][0].shift),
            "jac": lambda x, a, more: bowls_jacobian(x - a - more["tables"][0].shift),
            "args": (shift, {"tables": [Tables(shift)], "ballast": np.ones(20_000)}),
            "constraints": {"type": "ineq", "fun": lambda x, b: b - x[0], "args": limit},
            "max_evals": 30,
        }

    shift = np.array([0.1, 0.2])
    remote = arguments(client.scatter(shift), client.submit(float, "0.7"))
    assert_identical(solve(workers=client, **remote), solve(**arguments(shift, 0.7)))


def test_a_hessian_gets_the_data_too(client):
    def hess(x, w, factor):
        calls.append(factor)
        return factor * ring.bowls_hessian(x, w)

    arguments = {
        "fun": lambda x, factor: factor * bowls(x),
        "jac": lambda x, factor: factor * bowls_jacobian(x),
        "hess": hess,
        "max_evals": 80,
    }
    expected = solve(args=2.0, **arguments)
    assert 2.0 in [call for call in calls if isinstance(call, float)]
    assert_identical(solve(args=client.scatter(2.0), workers=client, **arguments), expected)


def test_a_journal_does_not_trust_the_key_of_a_future(tmp_path):
    with open_client(1) as client:
        future = client.scatter(np.array([0.25]))
        common = {"args": future, "journal": tmp_path / "run", "max_evals": 10, "workers": client}
        first = solve(lambda x, a: bowls(x - a), **common)
        assert_identical(solve(lambda x, a: bowls(x - a), **common), first)
        client.submit(np.copyto, future, 0.5).result(60)
        with pytest.raises(ValueError, match="different problem"):
            solve(lambda x, a: bowls(x - a), **common)


def where(x):
    calls.append(get_worker().name)
    return bowls(x)


def test_a_clients_executor_keeps_its_options(client):
    calls.clear()
    solve(where, workers=client.get_executor(workers=[1]), max_evals=20)
    assert calls == [1] * 20


def test_a_lost_future_is_explained(client):
    future = client.scatter(np.arange(3.0))
    future.cancel()
    with pytest.raises(CancelledError, match="a future in args"):
        solve(lambda x, a: bowls(x), args=(future,), workers=client)
