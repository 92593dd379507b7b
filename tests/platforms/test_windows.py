"""The sizes of Windows' integers, mocked."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import LowLevelCallable, sparse
from two_bowls import assert_identical, solve

from moocore._arrays.matrices import _compressed

HERE = Path(__file__).parent
DOUBLES = ctypes.POINTER(ctypes.c_double)


def test_every_method_solves_with_a_default_integer_of_32_bits():
    path = os.pathsep.join([str(HERE.parent / "helpers"), *filter(None, sys.path)])
    command = [sys.executable, "-c", "import narrow_integers, every_solver; every_solver.main()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(HERE), path])}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, DOUBLES, DOUBLES, ctypes.c_void_p)
def compiled(n, x, out, data):
    out[0], out[1] = x[0] ** 2 + x[1] ** 2, (x[0] - 1) ** 2 + x[1] ** 2
    return 2


def declared(integer, real="double"):
    return LowLevelCallable(compiled, signature=f"{integer} ({integer}, {real} *, {real}*, void *)")


@pytest.mark.parametrize("name", ["long", "long int", "signed long", "npy_long"])
def test_long_is_accepted_where_it_is_the_size_of_int(monkeypatch, name):
    monkeypatch.setattr(ctypes, "c_long", ctypes.c_int32)
    assert_identical(solve(declared(name), max_evals=20), solve(compiled, max_evals=20))
    monkeypatch.setattr(ctypes, "c_long", ctypes.c_int64)
    with pytest.raises(TypeError, match="must be `int fun"):
        solve(declared(name))


@pytest.mark.parametrize(
    "types",
    [
        ("int32_t",),
        ("signed int", "double const"),
        ("npy_int32", "npy_float64"),
        ("__pyx_t_5numpy_int32_t", "__pyx_t_5numpy_float64_t"),
    ],
)
def test_other_names_for_the_same_types(types):
    assert_identical(solve(declared(*types), max_evals=20), solve(compiled, max_evals=20))


@pytest.mark.parametrize(
    "types", [("long long",), ("short",), ("unsigned int",), ("float",), ("int", "long double")]
)
def test_other_types_are_refused(monkeypatch, types):
    monkeypatch.setattr(ctypes, "c_long", ctypes.c_int32)
    with pytest.raises(TypeError, match="must be `int fun"):
        solve(declared(*types))


def test_the_keys_of_a_large_sparse_matrix_do_not_overflow():
    """NumPy 1 keeps 32 bits for a product with a 64-bit scalar, on every system."""
    size, last = 70_000, np.array([69_999], np.int32)
    matrix = _compressed(sparse.coo_array(([2.0], (last, last)), (size, size)))
    assert matrix[[size - 1], [size - 1]] == 2
