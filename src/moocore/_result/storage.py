"""Results as .npz files: plain arrays, no pickle. docs/file-formats.md describes them."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._arrays.caller import warn_caller
from .archive import Archive, Header
from .files import replacing

FilePath = str | os.PathLike[str]

_FORMAT, _VERSION = "moocore result", 1
# The kind of each array, and its shape in points, variables, objectives and constraints.
_ARRAYS = {
    "X": ("f", "Nn"),
    "F": ("f", "Nm"),
    "violation": ("f", "N"),
    "stationarity": ("f", "N"),
    "converged": ("b", "N"),
    "weights": ("f", "Nm"),
    "active": ("b", "Nk"),
    "active_bounds": ("i", "Nn"),
    "local_front": ("f", "Lm"),
    "maximize": ("b", "m"),
    "variable_names": ("U", "n"),
    "objective_names": ("U", "m"),
    "constraint_names": ("U", "k"),
    **dict.fromkeys(["success", "feasible"], ("b", "")),
    **dict.fromkeys(["status", "message", "method"], ("U", "")),
    **dict.fromkeys(["nfev", "njev", "nfail", "nit"], ("i", "")),
    "tol": ("f", ""),
}
_TYPES = {"f": np.float64, "b": np.bool_, "i": None, "U": np.str_}
_FREE_BYTES, _GROWTH = 64_000_000, 10  # of arrays: for any file, and for each of its bytes
_FREE_NAMES, _NAME_BYTES = 500_000, 4  # and one more name for so many bytes, the least it takes
_TEXT_COPIES = 4  # on its way to a Python string
_LABEL_BYTES = 1000  # the most for `format` or `version`


def write_fields(fields: Mapping[str, Any], path: FilePath) -> None:
    """Write beside the target and rename, so that no reader ever sees half a file."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise ValueError(f"cannot save to {path}: it is not a regular file; give a file name")
    arrays = _arrays_of(fields)
    try:
        with replacing(target) as file:
            np.savez(file, format=_FORMAT, version=_VERSION, **arrays)
    except OSError as error:
        raise OSError(error.errno, f"cannot save to {path}: {error.strerror}") from None
    try:
        _check_layout({name: Header(array.shape, array.dtype) for name, array in arrays.items()})
    except ValueError as error:
        warn_caller(f"moocore.load will refuse {path}, though numpy.load opens it: {error}")


def _arrays_of(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: np.asarray(value, _TYPES[kind])
        for name, (kind, _) in _ARRAYS.items()
        if (value := fields[name]) is not None
    }


def read_fields(path: FilePath) -> dict[str, Any]:
    with open(os.fspath(path), "rb") as file:
        try:
            archive = Archive(file)
            _check_format(archive)
            headers = {name: header for name in _ARRAYS if (header := archive.header(name))}
            _check_layout(headers)
            _check_size(headers, archive.size)
            return {name: _field(name, archive.read(name)) for name in headers}
        except Exception as error:  # a damaged archive fails in many ways
            raise ValueError(f"cannot load {path} as a moocore result: {error}") from error


def _check_format(archive: Archive) -> None:
    if _label(archive, "format") != _FORMAT:
        raise ValueError("it was not written by Result.save")
    if (version := _label(archive, "version")) != str(_VERSION):
        raise ValueError(
            f"it has format version {version} and this moocore reads version {_VERSION}; "
            "upgrade moocore"
        )


def _label(archive: Archive, name: str) -> str | None:
    header = archive.header(name)
    if header is None or header.shape or header.dtype.itemsize > _LABEL_BYTES:
        return None
    return str(archive.read(name))


def _check_layout(headers: Mapping[str, Header]) -> None:
    lengths: dict[str, int] = {}
    for name, (kind, axes) in _ARRAYS.items():
        header = headers.get(name)
        if header is None and name == "local_front":
            continue
        if header is None or (header.dtype.kind, len(header.shape)) != (kind, len(axes)):
            raise ValueError(f"its {name!r} is missing or of the wrong type")
        shape = header.shape
        if shape != tuple(map(lengths.setdefault, axes, shape)):
            raise ValueError(f"its {name!r} has shape {shape}, which does not fit the rest")


def _check_size(headers: Mapping[str, Header], size: int) -> None:
    """Only a compressed file can fail, and `save` does not compress."""
    needed = names = 0
    for shape, dtype in headers.values():
        count = math.prod(max(length, 1) for length in shape)  # an empty axis hides no other
        is_text = dtype.kind == "U"
        needed += count * dtype.itemsize * (_TEXT_COPIES if is_text else 1)
        names += count * is_text
    for what, amount, limit in (
        ("bytes of memory", needed, _FREE_BYTES + _GROWTH * size),
        ("names", names, _FREE_NAMES + size // _NAME_BYTES),
    ):
        if amount > limit:
            raise ValueError(
                f"it unpacks to {amount:,} {what}, and the limit for a file of its size is "
                f"{limit:,}. If you trust it, store it without compression: "
                "numpy.savez(new, **numpy.load(old))"
            )


def _field(name: str, array: np.ndarray) -> Any:
    if _ARRAYS[name][1].startswith(("N", "L")):
        return array
    return tuple(array.tolist()) if array.ndim else array.item()
