"""Exceptions, Ctrl-C, and solves within and beside each other."""

import gc
import logging
import math
import os
import signal
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from two_bowls import (
    Spy,
    assert_identical,
    bowls,
    bowls_jacobian,
    budget,
    each_alone,
    every_method,
    solve,
)

import moocore

SKIP = {"on_error": "skip"}


def raises_on_the_right(x):
    if (x[..., 0] > 0.8).any():
        raise ArithmeticError("no mesh")
    return bowls(x)


@each_alone
@pytest.mark.parametrize(("vectorized", "workers"), [(False, 2), (True, 1)])
def test_a_skipped_exception_is_a_failed_point(method, vectorized, workers):
    common = {"method": method, "options": SKIP, "max_evals": budget(method, 200)}
    result = solve(raises_on_the_right, vectorized=vectorized, workers=workers, **common)
    expected = solve(lambda x: np.nan if x[0] > 0.8 else bowls(x), **common)
    assert result.nfail > 0
    assert_identical(result, expected)


def test_exceptions_in_jacobians_and_constraints_are_skipped_too():
    result = solve(
        jac=lambda x: bowls_jacobian(x) if x[1] > 0.5 else 1 / 0,
        constraints={"type": "ineq", "fun": raises_on_the_right},
        options=SKIP,
    )
    assert result.nfail and result.X[:, 0].max() <= 0.8
    assert result.converged[result.X[:, 1] < 0.5].any()


def test_a_typo_is_not_hidden_by_skipping(caplog):
    with caplog.at_level(logging.WARNING, "moocore"):
        result = solve(lambda x: x.sumn(), options=SKIP)
    assert result.status == "failed" and "sumn" in result.message
    assert len(caplog.records) == 1 and "sumn" in caplog.text


def test_ctrl_c_is_never_skipped():
    with pytest.raises(KeyboardInterrupt):
        solve(Spy(limit=20, error=KeyboardInterrupt()), options=SKIP)


@every_method
def test_an_exception_in_the_callback_carries_the_front(method):
    with pytest.raises(ZeroDivisionError) as caught:
        solve(callback=lambda snapshot: 1 / 0, method=method)
    assert len(caught.value.partial_result.X)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("workers", [1, 2, "threads"])
def test_ctrl_c_does_not_wait_for_a_long_evaluation(workers, tmp_path):
    parent, hang, release = os.getpid(), tmp_path / "hang", tmp_path / "release"

    def fun(x):
        if hang.exists():
            try:
                (tmp_path / "signalled").touch(exist_ok=False)
                os.kill(parent, signal.SIGINT)
            except FileExistsError:
                pass
            for _ in range(600):
                if release.exists():
                    return bowls(x)
                time.sleep(0.05)
            (tmp_path / "waited").touch()
        return bowls(x)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with ThreadPoolExecutor(2) as threads, pytest.raises(KeyboardInterrupt) as caught:
        try:
            workers = threads if workers == "threads" else workers
            solve(fun, workers=workers, callback=lambda snapshot: hang.touch())
        finally:
            release.touch()
            signal.signal(signal.SIGINT, previous)
    assert not (tmp_path / "waited").exists()
    assert len(caught.value.partial_result.X)


@each_alone
def test_a_solve_inside_an_objective(method):
    def with_inner_solve(x):
        # Models are slow, so only the last few inner runs fit any.
        inner = 20 if method != "surrogate" or len(fun.points) > 22 else 3
        assert solve(method=method, max_evals=inner).status == "max_evals"
        return bowls(x)

    fun, common = Spy(with_inner_solve), {"method": method, "max_evals": budget(method, 30)}
    assert_identical(solve(fun, **common), solve(**common))


@each_alone
def test_solves_on_several_threads(method):
    problem = moocore.problems.get("ZDT1", n_var=5)

    def run(seed):
        common = {"bounds": None, "n_points": 12, "max_evals": budget(method, 500)}
        return solve(problem, method=method, seed=seed, **common)

    with ThreadPoolExecutor(4) as threads:
        for seed, result in enumerate(list(threads.map(run, range(4)))):
            assert_identical(result, run(seed))


@each_alone
def test_solves_leave_no_memory_behind(method):
    most = 19 if method == "surrogate" else 80  # one round of models

    def memory_after(solves):
        for seed in range(solves):
            solve(method=method, vectorized=True, seed=seed, n_points=4, max_evals=most)
        # The interpreter keeps some thousands of the attribute names that it has looked up.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        gc.collect()
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        before = memory_after(5)
        assert memory_after(5) - before < 10_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("workers", [1, 2])
def test_the_progress_bar_counts_evaluations(workers, capsys):
    result = solve(progress=True, workers=workers, max_evals=5000)
    assert_identical(result, solve(max_evals=5000))
    out, err = capsys.readouterr()
    assert out == "" and f"{result.nfev}/5000" in err


def test_an_error_of_the_model_names_the_way_to_skip_it():
    def fragile(x):
        return [x[0], math.sqrt(x[0] - 0.5)]

    with pytest.raises(ValueError, match=r"domain|nonnegative") as caught:
        moocore.minimize(fragile, bounds=[(0, 1)], seed=0)
    assert "'on_error': 'skip'" in caught.value.__notes__[-1]
    with pytest.raises(ValueError, match="needs the key") as caught:
        moocore.minimize(lambda x: {"f": x}, bounds=[(0, 1)], seed=0)
    assert not hasattr(caught.value, "__notes__")
