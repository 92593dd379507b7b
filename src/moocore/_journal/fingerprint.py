"""Digests of the code and data behind a problem's functions.

They cannot prove two problems the same, nor different. They only decide whether a journal is
worth one repeated evaluation before it is trusted.
"""

import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .._arrays.sparse import is_sparse
from .._evaluation.compiled import Compiled
from .._evaluation.futures import is_future

UNKNOWN = "?"
_MOST_PARTS = 5000
_DEEPEST = 12
_MOST_BYTES = 1 << 28
_BAND_FLOATS = 1 << 18
_PLAIN = (bool, int, float, complex, str, bytes, type(None), np.generic, range, os.PathLike)
_LIBRARIES = (os.path.dirname(os.__file__) + os.sep, "<frozen")
_INSTALLED = frozenset({"site-packages", "dist-packages"})


def digest(*parts: Any) -> str:
    """A CSR matrix has the digest of its dense form, which is made a band of rows at a time."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(f"{part.dtype}{part.shape}".encode() + part.tobytes())
        elif is_sparse(part):
            hasher.update(f"{part.dtype}{part.shape}".encode())
            rows = max(_BAND_FLOATS // max(part.shape[1], 1), 1)
            for start in range(0, part.shape[0], rows):
                hasher.update(part[start : start + rows].toarray(order="C").data)
        else:
            hasher.update(repr(part).encode())
    return hasher.hexdigest()[:16]


def fingerprint(roots: dict[str, Any]) -> dict[str, str]:
    """A digest for each thing that can be reached from `roots`, under a digest of the way to it."""
    prints: dict[str, str] = {}
    try:
        for name, root in roots.items():
            _Walk(prints).visit(name, root, 0)
    except Exception:  # the user's objects may do anything when looked at
        return {"": UNKNOWN}
    return {digest(path): value for path, value in prints.items()}


class _Walk:
    def __init__(self, prints: dict[str, str]):
        self._prints = prints
        self._within: list[int] = []

    def visit(self, path: str, value: Any, depth: int) -> None:
        prints = self._prints
        # A future's key need not change with its data, which may be too large to fetch.
        hidden = isinstance(value, Compiled) or is_future(value)
        if hidden or depth > _DEEPEST or len(prints) > _MOST_PARTS:
            prints[path] = UNKNOWN
        elif isinstance(value, _PLAIN):
            prints[path] = digest(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            prints[path] = digest(np.asarray(value)) if value.nbytes <= _MOST_BYTES else UNKNOWN
        elif isinstance(value, list | tuple) and value and set(map(type, value)) <= {int, float}:
            prints[path] = digest(value)
        elif id(value) not in self._within:
            self._within.append(id(value))
            prints[path] = digest(_identity(value))
            for name, part in _parts(value):
                self.visit(f"{path}.{name}", part, depth + 1)
                if len(prints) > _MOST_PARTS:
                    prints[path] = UNKNOWN
                    break
            self._within.pop()


def _identity(value: Any) -> Any:
    if isinstance(value, FunctionType):
        return _instructions(value.__code__)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    size = len(value) if isinstance(value, list | tuple | dict) else None
    name = getattr(value, "__name__", None) if callable(value) else None
    return type(value).__qualname__, size, name, _hidden_state(value) if size is None else None


def _hidden_state(value: Any) -> str | None:
    """Objects written in C show their data only to pickle."""
    kind = type(value)
    if callable(value) or hasattr(value, "__dict__") or getattr(kind, "__slots__", None):
        return None
    try:
        return hashlib.sha256(pickle.dumps(value)).hexdigest()
    except Exception:  # a lock or an open file, which defines nothing
        return None


def _instructions(code: CodeType) -> Any:
    constants = [
        _instructions(c) if isinstance(c, CodeType) else c if isinstance(c, _PLAIN) else _sorted(c)
        for c in code.co_consts
    ]
    return code.co_code, code.co_names, constants


def _sorted(constant: Any) -> Any:
    return sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant


def _parts(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, FunctionType):
        yield from _function_parts(value)
    elif isinstance(value, MethodType):
        yield from (("function", value.__func__), ("self", value.__self__))
    elif isinstance(value, staticmethod | classmethod | property):
        yield "function", value.fget if isinstance(value, property) else value.__func__
    elif isinstance(value, functools.partial):
        yield from (("func", value.func), ("args", value.args), ("keywords", value.keywords))
    elif isinstance(value, dict):
        yield from list(value.items())
    elif isinstance(value, list | tuple):
        yield from enumerate(value)
    elif isinstance(value, type):
        for base in value.__mro__:
            if not _from_library(sys.modules.get(base.__module__)):
                for name, member in vars(base).items():
                    if name == "__call__" or not name.startswith(("__", "_abc")):
                        yield f"{base.__name__}.{name}", member
    elif not isinstance(value, ModuleType):
        yield "class", type(value)
        if hasattr(type(value), "to_numpy"):
            yield "numbers", value.to_numpy()
        yield from list(getattr(value, "__dict__", {}).items())
        for name in getattr(type(value), "__slots__", ()):
            yield name, getattr(value, name, None)


def _function_parts(function: FunctionType) -> Iterator[tuple[str, Any]]:
    code = function.__code__
    yield "defaults", (function.__defaults__, function.__kwdefaults__)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            yield name, cell.cell_contents
    if _from_library(sys.modules.get(function.__globals__.get("__name__", ""))):
        return
    names = list(dict.fromkeys(_names_in(code)))
    for name in names:
        if name not in function.__globals__:
            continue
        value = function.__globals__[name]
        yield name, value
        if isinstance(value, ModuleType) and not _from_library(value):
            yield from ((f"{name}.{k}", vars(value)[k]) for k in names if k in vars(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _from_library(module: ModuleType | None) -> bool:
    """The inner workings of Python and of installed packages are not the user's problem."""
    if module is None:
        return False
    if module.__name__ in sys.builtin_module_names:
        return True
    file = getattr(module, "__file__", None) or ""
    return file.startswith(_LIBRARIES) or not _INSTALLED.isdisjoint(file.split(os.sep))
