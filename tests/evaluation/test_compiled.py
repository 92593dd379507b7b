import ctypes
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import cffi
import numba
import numpy as np
import pytest
from numba import types
from scipy import LowLevelCallable
from scipy.optimize import NonlinearConstraint
from two_bowls import assert_identical, assert_on_pareto_set, budget, every_method, solve

import moocore
from moocore._evaluation.compiled import adopt

DOUBLES = ctypes.POINTER(ctypes.c_double)
AS_C = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, DOUBLES, DOUBLES, ctypes.c_void_p)
NUMBA_DOUBLES = types.CPointer(types.float64)
SIGNATURE = types.intc(types.intc, NUMBA_DOUBLES, NUMBA_DOUBLES, types.voidptr)


def values(n, x, out, data):
    out[0] = x[0] * x[0] + x[1] * x[1]
    out[1] = (x[0] - 1) * (x[0] - 1) + (x[1] - 1) * (x[1] - 1)
    x[0] = 99.0  # must not reach the solver
    return 2


def slopes(n, x, out, data):
    for j in range(n):
        out[j], out[n + j] = 2 * x[j], 2 * (x[j] - 1)
    return 2 * n


def in_python(function, *shape):
    def call(x):
        out = np.empty(shape)
        function(len(x), x, out.ravel(), None)
        return out

    return call


@pytest.fixture(scope="module")
def native():
    return numba.cfunc(SIGNATURE)(values)


def test_every_kind_of_pointer(native):
    from_cffi = cffi.FFI().cast("int (*)(int, const double *, double *, void *)", native.address)
    expected = solve(in_python(values, 2))
    for pointer in (native, native.ctypes, from_cffi, LowLevelCallable(native.ctypes)):
        assert_identical(solve(pointer), expected)


@every_method
@pytest.mark.parametrize("workers", [1, 3])
def test_with_a_compiled_jacobian(native, method, workers):
    common = {"method": method, "max_evals": budget(method, 300)}
    expected = solve(in_python(values, 2), jac=in_python(slopes, 2, 2), **common)
    assert_identical(solve(native, jac=AS_C(slopes), workers=workers, **common), expected)


@pytest.mark.parametrize("vectorized", [False, True])
def test_beside_python_functions(native, vectorized):
    result = solve(
        native,
        constraints=[
            NonlinearConstraint(lambda x: x[..., 0], -np.inf, 0.9),
            NonlinearConstraint(native, -np.inf, [9, 0.5], jac=AS_C(slopes)),
        ],
        vectorized=vectorized,
    )
    assert (
        result.success and result.F[:, 1].max() <= 0.5 + 1e-8 and result.X[:, 0].max() <= 0.9 + 1e-8
    )


def test_user_data_is_passed():
    @AS_C
    def shifted(n, x, out, data):
        x[0] -= ctypes.cast(data, DOUBLES)[0]
        return values(n, x, out, None)

    shift = ctypes.c_double(0.5)
    result = solve(LowLevelCallable(shifted, ctypes.c_void_p(ctypes.addressof(shift))))
    assert_on_pareto_set(result.X - [0.5, 0])


def test_a_count_below_one_is_a_failed_point():
    result = solve(AS_C(lambda n, x, out, data: -1 if x[0] > 0.8 else values(n, x, out, data)))
    assert result.nfail and result.X[:, 0].max() <= 0.8
    assert solve(AS_C(lambda *_: 0)).status == "failed"


@pytest.mark.skipif(sys.platform == "win32", reason="calls usleep")
def test_the_gil_is_released():
    pause = ctypes.CDLL(None).usleep
    pause.argtypes = [ctypes.c_uint]

    @numba.cfunc(SIGNATURE)
    def wait_for_flag(n, x, out, data):
        flags = numba.carray(data, 2, np.float64)
        flags[0] = 1.0
        while flags[1] == 0.0 and flags[0] < 1e5:
            flags[0] += 1.0
            pause(100)
        out[0] = flags[1]
        return 1

    flags = np.zeros(2)
    fun = LowLevelCallable(wait_for_flag.ctypes, ctypes.c_void_p(flags.ctypes.data))
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(solve, fun, max_evals=1)
        while flags[0] == 0 and not running.done():
            pass
        flags[1] = 1.0
    assert running.result().F.tolist() == [[1.0]]


def test_workers_are_threads():
    names = set()

    @AS_C
    def fun(n, x, out, data):
        names.add(threading.current_thread().name)
        return values(n, x, out, data)

    solve(fun, workers=2)
    assert any(name.startswith("moocore") for name in names)


def test_a_journal_checks_a_compiled_function(native, tmp_path):
    first = solve(native, journal=tmp_path / "run")
    assert_identical(solve(native, journal=tmp_path / "run"), first)
    assert len(moocore.read_journal(tmp_path / "run")["X"]) == first.nfev
    with pytest.raises(ValueError, match="different problem"):
        solve(AS_C(slopes), journal=tmp_path / "run")


def test_a_wrong_signature_is_refused():
    scalar = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(abs)
    for pointer in (
        scalar,
        LowLevelCallable(scalar),
        numba.cfunc("float64(float64)")(lambda x: x),
        cffi.FFI().callback("void(int, double *, double *, void *)", values),
        ctypes.pythonapi["Py_IsInitialized"],
    ):
        with pytest.raises(TypeError, match=r"fun has .* must be `int fun\(int n, const double"):
            solve(pointer)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fun": AS_C()}, "null pointer"),
        ({"args": (1,)}, "cannot take args"),
        ({"jac": True}, "cannot be True or 'cs'"),
        ({"jac": "cs"}, "cannot be True or 'cs'"),
        ({"jac": AS_C(lambda *_: 3)}, "jac says it wrote 3 numbers"),
        ({"fun": AS_C(lambda *_: 10**6)}, "at most 1024"),
        ({"fun": AS_C(lambda n, x, *_: 2 + (x[0] > 0))}, "same (count|shape) every time"),
    ],
)
def test_misuse_is_explained(native, arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**{"fun": native} | arguments)


def test_a_pointer_cannot_leave_the_process(native):
    with pytest.raises(TypeError, match="valid only in this process"):
        pickle.dumps(adopt(native, "fun", ()))
