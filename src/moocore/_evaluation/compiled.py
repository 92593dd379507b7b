"""Functions given as C pointers: numba's cfunc, ctypes, cffi and SciPy's LowLevelCallable."""

import ctypes
import math
import re
import sys
from dataclasses import dataclass
from types import FunctionType
from typing import Any, NoReturn

import numpy as np

from .._arrays import Floats
from .._kernels.evaluation.compiled import call_compiled, open_capsule

SIGNATURE = "int fun(int n, const double *x, double *out, void *user_data)"
MOST_VALUES = 1024

_BARE_SIGNATURE = "int(int,double*,double*,void*)"
_QUALIFIERS = re.compile(r"\b(const|volatile|(__)?restrict(__)?|__cdecl)\b")
_NUMPY_PREFIX = re.compile(r"^(npy_|__pyx_t_5numpy_)")  # in C, and as Cython writes it
_WORDS = re.compile(r"\w+( +\w+)*")
# Names of signed integers, without "signed" and a final "int". On Windows ctypes calls int "long".
_INTEGERS = {
    "": "c_int",
    "intc": "c_int",
    "long": "c_long",
    "int32": "c_int32",
    "int32_t": "c_int32",
}
_DOUBLES = ctypes.POINTER(ctypes.c_double)
_CTYPES = (ctypes.c_int, ctypes.c_int, _DOUBLES, _DOUBLES, ctypes.c_void_p)
_CTYPES_FUNCTION = ctypes.CFUNCTYPE(None).__mro__[1]
_NEEDS_GIL = ctypes.PYFUNCTYPE(None)._flags_ & ~ctypes.CFUNCTYPE(None)._flags_


@dataclass(frozen=True)
class Compiled:
    """A C function that can be called on one point or on many. `owner` keeps it alive."""

    owner: Any
    address: int
    data: int
    name: str
    jacobian: bool

    def __call__(self, x: Floats) -> Floats | float:
        """A lone NaN if every point failed, since then the shape is unknown."""
        n = x.shape[-1]
        per_value = n if self.jacobian else 1
        room = MOST_VALUES * per_value
        rows, wrong = call_compiled(self.address, self.data, np.atleast_2d(x), room)
        if wrong or rows.shape[1] % per_value:
            raise ValueError(
                f"{self.name} says it wrote {wrong or rows.shape[1]} numbers; it must return the "
                f"same count every time: {per_value} for each value, and at most {room}"
            )
        if rows.size == 0:
            return math.nan
        return rows.reshape(*x.shape[:-1], -1, *([n] if self.jacobian else []))

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"{self.name} is a C pointer, which is valid only in this process")


def adopt(function: Any, name: str, args: tuple[Any, ...], *, jacobian: bool = False) -> Any:
    """A `Compiled` in place of a C pointer; anything else as it is."""
    pointer = _read_pointer(function, name)
    if pointer is None:
        return function
    if pointer[0] == 0:
        raise ValueError(f"{name} is a null pointer")
    if args:
        raise ValueError(
            f"{name} is compiled and cannot take args; pass its data as the user_data of a "
            "scipy.LowLevelCallable"
        )
    return Compiled(function, *pointer, name, jacobian)


def _read_pointer(function: Any, name: str) -> tuple[int, int] | None:
    # The libraries are known by their types' modules, so that none has to be imported.
    if function is None or isinstance(function, FunctionType):
        return None
    library = type(function).__module__.partition(".")[0]
    if library == "numba" and hasattr(function, "address"):
        function = function.ctypes
    if isinstance(function, _CTYPES_FUNCTION):
        return _ctypes_address(function, name), 0
    if library == "_cffi_backend":
        ffi = sys.modules[library].FFI()
        _check_signature(ffi.typeof(function).cname, name)
        return int(ffi.cast("uintptr_t", function)), 0
    if library == "scipy" and type(function).__name__ == "LowLevelCallable":
        _check_signature(function.signature, name)
        return open_capsule(tuple.__getitem__(function, 0))
    return None


def _ctypes_address(function: Any, name: str) -> int:
    if function.argtypes is None:
        _refuse(name, "no declared argtypes")
    types = (function.restype, *function.argtypes)
    if types != _CTYPES:
        result, *arguments = (getattr(kind, "__name__", "void") for kind in types)
        _refuse(name, f"the signature {result}({', '.join(arguments)})")
    if function._flags_ & _NEEDS_GIL:
        raise TypeError(f"{name} is declared to need the GIL; use ctypes.CDLL or CFUNCTYPE")
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def _check_signature(signature: str | None, name: str) -> None:
    plain = _WORDS.sub(_plain_type, _QUALIFIERS.sub("", signature or ""))
    if "".join(plain.split()).replace("(*)", "") != _BARE_SIGNATURE:
        _refuse(name, f"the signature {signature}")


def _plain_type(match: re.Match[str]) -> str:
    """Any signed integer of the size of an int becomes "int", and a double "double"."""
    words = [_NUMPY_PREFIX.sub("", word) for word in match[0].split()]
    if words in (["double"], ["float64"], ["float64_t"]):
        return "double"
    kind = _INTEGERS.get(" ".join(word for word in words if word not in ("signed", "int")))
    fits = kind and ctypes.sizeof(getattr(ctypes, kind)) == ctypes.sizeof(ctypes.c_int)
    return "int" if fits else match[0]


def _refuse(name: str, found: str) -> NoReturn:
    raise TypeError(
        f"{name} has {found}; a compiled function must be `{SIGNATURE}` and return how many "
        "numbers it wrote to out"
    )
