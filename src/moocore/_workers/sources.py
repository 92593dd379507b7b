"""Whether the code that a worker has imported is still the code on the disk.

No folder is taken to be constant: a package can be upgraded in a running session, and a model can
lie anywhere. Workers name their own files, since a model may import what its caller never does.
"""

import os
import sys
import time
from collections.abc import Iterable
from types import ModuleType
from typing import Any

Stamp = tuple[int, int, int] | None


class Imports:
    """In a worker, the files that it has yet to report."""

    def __init__(self) -> None:
        self._count = 0
        self._reported: set[str] = set()

    def news(self) -> list[str]:
        if self._count == len(sys.modules):
            return []
        self._count = len(sys.modules)
        files = set(filter(None, map(_file, _namespaces().values()))) - self._reported
        self._reported |= files
        return list(files)


class Sources:
    """In the caller, the files behind the workers that start from now on."""

    def __init__(self) -> None:
        self._started = time.time_ns()
        self._stamps: dict[str, Stamp] = {}
        self._specs: dict[str, Any] = {}
        self.doubtful = False

    def add(self, files: Iterable[str]) -> None:
        for file in files:
            if file not in self._stamps:
                stamp = self._stamps[file] = _stamp(file)
                # It may have been saved between the worker's reading and this look.
                self.doubtful |= stamp is not None and self._started <= stamp[0] <= time.time_ns()

    def note_own_modules(self) -> None:
        self._specs = _specs() | self._specs

    def current(self) -> bool:
        """A module that was reloaded here counts as changed, for it may read data as it loads."""
        specs = _specs()
        return (
            not self.doubtful
            and all(specs.get(name, spec) is spec for name, spec in self._specs.items())
            and all(_stamp(file) == stamp for file, stamp in self._stamps.items())
        )


def _namespaces() -> dict[str, dict[str, Any]]:
    """Asking a lazy module for an attribute would load it."""
    return {
        name: object.__getattribute__(module, "__dict__")
        for name, module in sys.modules.copy().items()
        if issubclass(type(module), ModuleType)
    }


def _specs() -> dict[str, Any]:
    """Each import or reload makes a new one."""
    return {name: namespace.get("__spec__") for name, namespace in _namespaces().items()}


def _file(namespace: dict[str, Any]) -> str | None:
    file = getattr(namespace.get("__loader__"), "archive", None) or namespace.get("__file__")
    return file if isinstance(file, str) else None


def _stamp(file: str) -> Stamp:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size
